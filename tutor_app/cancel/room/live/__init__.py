"""Learning the room frame by frame, while the musician plays."""
