"""Starting and ending the application."""

import signal
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEvent, QTimer
from PySide6.QtWidgets import QApplication

from tutor_app.practice.session import Session
from tutor_app.ui import theme
from tutor_app.ui.window import MainWindow

QUIT_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")
FIRST_PAINT_MS = 100
"""The session's threads load large libraries, so the window is drawn before they begin."""
SWITCH_INTERVAL_S = 0.0002
"""Many calls into Qt give up the interpreter's lock, and then wait this long for a busy thread to
hand it back. Python's own 5 ms stalls the window whenever something loads in the background."""
WINDOWS_SWITCH_INTERVAL_S = 0.001
"""Windows rounds a wait down to whole milliseconds, and threads that wait for 0 ms spin."""


def run(backing: Path | None, *, demo: bool) -> int:
    """Show the window until the user or a signal ends it, and return the exit status."""
    app = application()
    with _quitting_on_signals(app):
        session = Session(demo=demo, held=True)
        try:
            if backing is not None:
                session.open_song(backing)
            with shown_window(session) as window, reporting_errors(session):
                if demo:
                    window.commands.give_demo_lesson()
                elif backing is None:
                    window.commands.begin_in_library()
                QTimer.singleShot(FIRST_PAINT_MS, session.begin)
                return app.exec()
        finally:
            session.close()


@contextmanager
def shown_window(session: Session) -> Iterator[MainWindow]:
    """Show the window, and destroy it afterwards.

    Left to the garbage collector it could be destroyed on an audio thread, which crashes Qt.
    """
    window = MainWindow(session)
    try:
        window.show()
        yield window
    finally:
        window.close()
        window.deleteLater()
        QApplication.sendPostedEvents(window, QEvent.Type.DeferredDelete)


def application() -> QApplication:
    """Return Qt's application, named and styled as Woodshed."""
    app = QApplication.instance()
    if not isinstance(app, QApplication):
        app = QApplication(["woodshed"])
    app.setApplicationName("Woodshed")
    app.setDesktopFileName("woodshed")
    theme.apply(app)
    sys.setswitchinterval(
        WINDOWS_SWITCH_INTERVAL_S if sys.platform == "win32" else SWITCH_INTERVAL_S
    )
    return app


@contextmanager
def reporting_errors(session: Session) -> Iterator[None]:
    """Send errors in the window's own code to the log and a banner, and carry on."""
    last_reported = ""

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        nonlocal last_reported
        # A fault in painting comes back with every frame, and would fill the disk.
        place = f"{kind}{traceback.format_tb(trace)}"
        if place != last_reported:
            last_reported = place
            session.report(error)

    previous, sys.excepthook = sys.excepthook, report
    try:
        yield
    finally:
        sys.excepthook = previous


@contextmanager
def _quitting_on_signals(app: QApplication) -> Iterator[None]:
    """Turn Ctrl-C and its kin into an orderly quit, which a second one cannot cut short.

    Python runs handlers between its own statements, and the frame timer supplies those, even
    while the window is idle or minimised.
    """
    numbers = [getattr(signal, name) for name in QUIT_SIGNALS if hasattr(signal, name)]
    previous = {
        number: signal.signal(number, lambda *_: QTimer.singleShot(0, app.exit))
        for number in numbers
    }
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
