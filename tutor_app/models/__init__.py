"""Finding and running learned models."""
