"""What the studies share: their inputs, measures and random numbers."""
