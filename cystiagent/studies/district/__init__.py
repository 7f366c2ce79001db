"""Many linked villages: one fit, linked runs, and one budget."""
