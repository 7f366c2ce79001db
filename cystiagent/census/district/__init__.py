"""A census of several villages, and tables with a row for each."""
