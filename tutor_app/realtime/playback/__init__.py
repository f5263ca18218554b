"""From a song to what the speakers play: loop, speed, key and click."""
