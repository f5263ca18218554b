"""Pictures of sound. Each is cheap to paint, so that the audio never waits for it."""
