"""Feedback on a take or a pass: its notes, its target and its report."""
