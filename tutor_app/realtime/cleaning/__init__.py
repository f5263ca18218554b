"""Cleaning the mic as it is played, for the monitor, the views and the tuner."""
