"""Metrics, the comparison of methods and the parameter sweeps. See docs/lab.md."""
