"""The static site that `coastrel book` makes from the executed notebooks, with Sphinx."""
