"""Models of whole populations, as differential equations."""
