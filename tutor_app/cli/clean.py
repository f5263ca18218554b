"""`woodshed clean`."""

import json
import math
from pathlib import Path
from typing import Annotated

import typer

from tutor_app.cli import terminal
from tutor_app.cli.terminal import BEST_METHOD, USUAL_SPACING_CM, Method, MicSpacing


def clean(
    mic: Annotated[Path, typer.Argument(metavar="MIC", help="You, with the backing behind you.")],
    backing: Annotated[Path, typer.Argument(metavar="BACKING", help="The song that was playing.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="OUT", help="A .wav, .flac, .mp3 or .ogg.")
    ],
    method: Method = BEST_METHOD,
    mic_spacing: MicSpacing = USUAL_SPACING_CM,
    mics: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=2, help="1 or 2, if it is not to be detected."),
    ] = None,
    bits: Annotated[
        int | None, typer.Option(metavar="N", help="16 or 24, or for WAV the default, 32 (float).")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Remove the backing from a recording."""
    from tutor_app.cancel.options import Options
    from tutor_app.practice.clean_file import clean_file

    options = Options(mics=mics, mic_spacing_cm=mic_spacing)
    with terminal.progress_bar("Cleaning") as progress:
        result = clean_file(
            mic, backing, output, method=method, options=options, bits=bits, progress=progress
        )
    for warning in result.warnings:
        terminal.warn(warning)
    if as_json:
        names = ("delay_ms", "drift_ppm", "angle_deg", "removed_db")
        figures = {name: _number(getattr(result, name)) for name in names}
        print(json.dumps({**figures, "warnings": result.warnings}))
    else:
        print(f"Wrote {output}.{terminal.removal(_number(result.removed_db))}")


def _number(value: float | None) -> float | None:
    return round(float(value), 3) if value is not None and math.isfinite(value) else None
