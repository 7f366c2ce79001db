"""Each study chooses runs of the village model, and reads their results."""
