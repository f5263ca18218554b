"""Finding where a song plays each bar of a part."""
