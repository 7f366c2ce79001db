"""Line charts and maps as SVG, which spares a `run` the time that matplotlib takes."""
