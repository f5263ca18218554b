"""The readers. Each turns one kind of file into a `Sheet`."""
