"""From the mic to a take on disk, and on to its cleaning and export."""
