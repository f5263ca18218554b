"""Today's practice in the window."""
