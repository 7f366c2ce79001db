"""Names, numbers and sizes as users type them, checked."""
