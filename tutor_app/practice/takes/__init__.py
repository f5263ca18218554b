"""Preparing, importing, finishing and exporting a take, and lining it up with its song."""
