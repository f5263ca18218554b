"""The Tuner, Feedback and Progress tabs. Each is loaded when it is first shown."""
