"""Every stored format, and the folders that hold them."""
