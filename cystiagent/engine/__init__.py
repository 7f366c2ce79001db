"""One run of the model. Start at `week.py`."""
