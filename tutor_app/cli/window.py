"""`woodshed [BACKING]`."""

import gc
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from tutor_app.errors import WoodshedError


def has_screen() -> bool:
    names = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in names)


def open_window(
    backing: Annotated[Path | None, typer.Argument(help="A song to open.")] = None,
) -> None:
    """Open the window."""
    if backing and not os.path.lexists(backing):
        raise WoodshedError(f"{backing} does not exist.")
    if not has_screen():
        raise WoodshedError("There is no screen for the window; 'woodshed demo' works without one.")
    show_window(backing, demo=False)


def show_window(backing: Path | None, *, demo: bool) -> None:
    gc.disable()  # loading Qt makes many objects and no garbage
    try:
        from tutor_app.ui.app import run
    except ImportError as error:
        raise WoodshedError(f"The window needs a library that is missing ({error}).") from error
    finally:
        gc.freeze()
        gc.enable()
    if run(backing, demo=demo):
        raise WoodshedError("The window ended with an error.")
