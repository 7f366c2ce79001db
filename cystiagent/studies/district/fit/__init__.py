"""One fit for all the villages of a district."""
