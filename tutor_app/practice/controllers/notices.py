"""The banners: what the user is being told just now."""

import math
import threading
import time
from pathlib import Path

from tutor_app.errors import WoodshedError, library_fault
from tutor_app.practice.snapshot import Banner, Remedy, Severity
from tutor_app.storage.log import log_error

SHOWN_S = {Severity.INFO: 12.0, Severity.WARNING: 30.0, Severity.ERROR: math.inf}
"""How long the answer to a command stays. A lasting condition stays until it is over."""
UNEXPECTED = "Something unexpected went wrong. Your takes are safe, and the log has the details."


class Notices:
    """Any thread may use it."""

    def __init__(self, log_path: Path) -> None:
        self.log_path = log_path
        self._lock = threading.RLock()
        self._shown: dict[str, tuple[Banner, float]] = {}
        self._conditions: dict[str, str] = {}
        self._banners: tuple[Banner, ...] = ()

    def banners(self) -> tuple[Banner, ...]:
        """Most severe first, then newest first."""
        with self._lock:
            now = time.monotonic()
            current = [banner for banner, until in reversed(self._shown.values()) if now < until]
            current.sort(key=lambda banner: -banner.severity.value)
            if tuple(current) != self._banners:
                self._banners = tuple(current)
            return self._banners

    def show(self, key: str, severity: Severity, text: str, remedy: Remedy | None = None) -> None:
        self._put(Banner(key, severity, text, remedy), time.monotonic() + SHOWN_S[severity])

    def warn(self, key: str, *texts: str) -> None:
        """Show the warnings about a subject, which may be none, in place of its earlier ones."""
        if texts:
            self.show(key, Severity.WARNING, " ".join(texts))
        else:
            self.dismiss(key)

    def hold(
        self,
        key: str,
        text: str | None,
        severity: Severity = Severity.WARNING,
        remedy: Remedy | None = None,
    ) -> None:
        """Follow a lasting condition. Once dismissed, it shows again only when its text changes."""
        with self._lock:
            if not text:
                self._conditions.pop(key, None)
                self.dismiss(key)
            elif self._conditions.get(key) != text:
                self._conditions[key] = text
                self._put(Banner(key, severity, text, remedy), math.inf)

    def dismiss(self, key: str) -> None:
        with self._lock:
            self._shown.pop(key, None)

    def report(self, error: BaseException, key: str = "error") -> None:
        if isinstance(error, WoodshedError):
            self.show(key, Severity.ERROR, str(error))
        else:
            log_error(self.log_path, error)
            text = UNEXPECTED
            if isinstance(error, ImportError):
                text = library_fault("A library that Woodshed needs", error)
            self.show("unexpected", Severity.ERROR, text, Remedy.OPEN_LOG)

    def _put(self, banner: Banner, until: float) -> None:
        with self._lock:
            self.dismiss(banner.key)  # so that it counts as the newest
            self._shown[banner.key] = banner, until
