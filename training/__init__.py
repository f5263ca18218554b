"""Makes Woodshed's own models. Nothing here is needed to run it."""
