"""Small controls that know nothing of Woodshed's session."""
