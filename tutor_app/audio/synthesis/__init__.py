"""Playing a score, from a sound bank or from built-in tones."""
