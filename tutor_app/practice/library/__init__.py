"""The library of songs: finding them, recognising them, and what is shown of each."""
