"""Woodshed's own files: where they are, their versioned format, and the settings."""
