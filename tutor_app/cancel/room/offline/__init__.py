"""Fitting the room to a finished take."""
