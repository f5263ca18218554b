"""The room model: learning the path from the speakers to the mics, and subtracting its output."""
