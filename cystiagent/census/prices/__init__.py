"""A small table of prices, as an accountant makes it."""
