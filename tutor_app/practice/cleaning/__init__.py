"""Cleaning recordings that are in files."""
