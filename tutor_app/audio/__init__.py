"""Sound cards, the demo room, and reading and writing audio files."""
