"""The networks that find the onsets of notes and strums."""
