"""A session's parts, which all run on its control thread."""
