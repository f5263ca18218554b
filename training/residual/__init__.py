"""Trains the learned residual stage: first `collect`, then `train`."""
