"""The Python side of the engine: villages and scenarios in, counts and tables out."""
