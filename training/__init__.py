"""Generated takes, and what is fitted to them. Nothing here is needed to run Woodshed."""
