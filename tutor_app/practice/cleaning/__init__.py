"""Cleaning recordings that are on disk: one file, a batch of files, or a take."""
