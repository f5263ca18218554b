"""The `woodshed` command. Each command imports what it needs, so that all of them start quickly."""

from tutor_app.cli.entry import main

__all__ = ["main"]
