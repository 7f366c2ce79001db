"""The pages of a district."""
