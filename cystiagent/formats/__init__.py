"""Text, tables, TOML and GIS files as people save them, and figures as they read them."""
