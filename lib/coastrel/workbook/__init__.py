"""What a notebook imports: figures, text, the comparison, sliders and exercises."""
