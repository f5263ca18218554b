"""Scores and note lists, as bytes and text. Whoever calls these opens the files."""
