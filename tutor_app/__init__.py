"""Woodshed: a practice tutor that removes the backing track from the microphone."""
