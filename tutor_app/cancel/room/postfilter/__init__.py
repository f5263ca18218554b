"""Residual echo suppression and diagnosis, shared by the live and offline room models."""
