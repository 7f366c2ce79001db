"""A strategy for each village of a district."""
