"""Where the households are."""
