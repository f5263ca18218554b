"""Keeping today's plan, and running it."""
