"""Charts as plain data. `svg/` draws them for a page, and `figures.py` with matplotlib."""
