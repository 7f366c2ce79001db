"""GIS files, read as sheets with a position for each row."""
