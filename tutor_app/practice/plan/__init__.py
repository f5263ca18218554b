"""Today's practice: what to play, worked out from the history."""
