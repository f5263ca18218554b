"""Opening a song, and analysing it."""
