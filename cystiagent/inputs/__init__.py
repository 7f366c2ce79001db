"""Reading what users type and save: names, numbers, text, TOML and tables."""
