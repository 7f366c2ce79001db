"""The seven steps of a week, a file for each."""
