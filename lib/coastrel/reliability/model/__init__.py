"""What a problem is made of: distributions, dependence, a limit state, batches and systems."""
