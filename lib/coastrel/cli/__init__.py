"""What the `coastrel` command runs. No notebook imports any of it."""
