"""The first screen: the songs, their set lists, and where the user stopped."""
