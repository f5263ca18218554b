"""Pitches, beats, parts and practice settings, as plain values."""
