"""The causal room model: frequency-domain Kalman filters that adapt during constant double talk.

Start at `canceller`. It runs a `supervisor`, which runs a `subtractor`, and then a `postfilter`.
"""
