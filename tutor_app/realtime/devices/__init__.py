"""Sound cards and their streams."""
