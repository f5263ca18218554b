"""Woodshed: a practice tutor that removes the backing track from the microphone.

The names in `__all__` are the whole public library, described in docs/python.md. They load on
first use, so that the command and the window start quickly.
"""

from typing import TYPE_CHECKING

from tutor_app import telemetry as _telemetry

if TYPE_CHECKING:
    from tutor_app.api import Cleaned, Note, WoodshedError, clean, read_notes

__all__ = ["Cleaned", "Note", "WoodshedError", "clean", "read_notes"]

# Every entry point and worker imports this package first.
_telemetry.switch_off_telemetry()


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from tutor_app import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
