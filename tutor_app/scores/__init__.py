"""Reading and writing written music."""
