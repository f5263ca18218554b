"""Seeded, simulated takes whose solo is known. Start at `takes.make_take`."""
