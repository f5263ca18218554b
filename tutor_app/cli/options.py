"""The options that several commands share."""

import math
from typing import Annotated

import typer

BEST_METHOD, USUAL_SPACING_CM = "offline", 2.14
"""The defaults of `cancel`, repeated here because importing it would slow every command's start."""


def require_number(value: float | None) -> float | None:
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
        metavar="CM",
        min=0.1,
        max=200,
        callback=require_number,
        help="Between two mics, centre to centre.",
    ),
]
Seconds = Annotated[
    float | None,
    typer.Option(
        metavar="N",
        min=0.1,
        callback=require_number,
        help="Stop after this long, not at the song's end.",
    ),
]
