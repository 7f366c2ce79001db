"""A census with a row for each household."""
