"""What the commands share: messages, progress, signals and options."""

import math
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

_QUIT_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP")


def say(text: str) -> None:
    print(text, file=sys.stderr)


def warn(text: str) -> None:
    say(f"Warning: {text}")


def removal(removed_db: float | None) -> str:
    return "" if removed_db is None else f" About {removed_db:.0f} dB of backing was removed."


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that is told the share done. Only a terminal shows it."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(title, total=1)
        yield lambda share: bar.update(task, completed=share)


@contextmanager
def handling_signals(handler: Callable[[int, Any], object]) -> Iterator[None]:
    """Give Ctrl-C, a polite kill and a closed terminal to `handler`, unless they are ignored."""
    numbers = [getattr(signal, name) for name in _QUIT_SIGNALS if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        numbers.remove(signal.SIGHUP)  # nohup
    previous = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


def finite(value: float | None) -> float | None:
    if value is not None and not math.isfinite(value):
        raise typer.BadParameter("It must be a number.")
    return value


def _known_method(method: str) -> str:
    from tutor_app.cancel.methods import METHODS

    if method not in METHODS:
        raise typer.BadParameter(f"Choose from {', '.join(METHODS)}.")
    return method


Method = Annotated[
    str,
    typer.Option(
        metavar="M",
        callback=_known_method,
        help="offline (the best), live, sbw, anc, anc-whitened, maw or maw-spectral.",
    ),
]
MicSpacing = Annotated[
    float,
    typer.Option(
        metavar="CM", min=0.1, max=200, callback=finite, help="Between two mics, centre to centre."
    ),
]
BEST_METHOD, USUAL_SPACING_CM = "offline", 2.14
