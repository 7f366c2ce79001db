"""Charts as SVG, which spares a report the time that matplotlib takes."""
