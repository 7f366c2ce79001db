"""The pages of the aggregate models."""
