"""The tuner, feedback on takes, target parts and progress."""
