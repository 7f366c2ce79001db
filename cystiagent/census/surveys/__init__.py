"""Tables of survey results."""
