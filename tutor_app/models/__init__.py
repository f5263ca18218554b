"""Finding, fetching and running learned models."""
