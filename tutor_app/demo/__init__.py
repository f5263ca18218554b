"""The simulated room, sound card and player, and the tune that they play."""
