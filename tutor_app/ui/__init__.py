"""The window. It shows the session's snapshots and passes on commands, and computes nothing."""
