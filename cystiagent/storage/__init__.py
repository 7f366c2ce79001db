"""Writing results safely, and reading them back."""
