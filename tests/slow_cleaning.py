"""A cleaning that is certain to be under way when a test acts."""

import threading
import time

from tutor_app.cancel.take import clean


def hold_first_cleaning(monkeypatch):
    """Make the next cleaning last until it is cancelled. Return an event for its start."""
    begun = threading.Event()

    def held(*arguments, progress, **keywords):
        if begun.is_set():
            return clean(*arguments, progress=progress, **keywords)
        begun.set()
        while True:
            progress(0)
            time.sleep(0.01)

    monkeypatch.setattr("tutor_app.cancel.take.clean", held)
    return begun
