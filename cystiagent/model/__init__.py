"""What the user gives, checked once: parameters, village, surveys and scenarios."""
