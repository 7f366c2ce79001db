"""Finding a table in a sheet, and what its words and codes mean."""
