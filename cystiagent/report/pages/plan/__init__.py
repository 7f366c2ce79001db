"""The page of a village's plan."""
