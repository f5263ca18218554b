"""`woodshed clean`."""

import json
import math
import os
from contextlib import closing
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tutor_app.cli import terminal
from tutor_app.cli.options import BEST_METHOD, USUAL_SPACING_CM, Method, MicSpacing
from tutor_app.errors import WoodshedError

if TYPE_CHECKING:
    from tutor_app.practice.cleaning.batch import Batch, Outcome
    from tutor_app.practice.cleaning.clean_file import CleaningReport


class Format(StrEnum):
    wav = "wav"
    flac = "flac"
    mp3 = "mp3"
    ogg = "ogg"


def clean(
    recordings: Annotated[
        list[Path], typer.Argument(metavar="MIC...", help="You, with the backing behind you.")
    ],
    backing: Annotated[Path, typer.Argument(metavar="BACKING", help="The song that was playing.")],
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="OUT",
            help="A .wav, .flac, .mp3 or .ogg, or a folder/ for several recordings.",
        ),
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
    kind: Annotated[
        Format | None,
        typer.Option("--format", help="Of the files in a folder. The default is wav."),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="How many at once. The default is one a core."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Remove the backing from one recording or several."""
    from tutor_app.cancel.options import Options
    from tutor_app.practice.cleaning.batch import Batch
    from tutor_app.practice.cleaning.clean_file import clean_file

    options, target = Options(mics=mics, mic_spacing_cm=mic_spacing), Path(output)
    into_folder = output.endswith(("/", os.sep))
    if len(recordings) > 1 and not into_folder and target.suffix[1:].lower() in list(Format):
        raise typer.BadParameter("Several recordings need a folder, not a file.", param_hint="'-o'")
    if into_folder or len(recordings) > 1:
        suffix = f".{kind or Format.wav}"
        batch = Batch(tuple(recordings), backing, target, suffix, method, options, bits)
        _clean_several(batch, jobs, as_json)
        return
    if kind and target.suffix.lower() != f".{kind}":
        raise typer.BadParameter("A single file's name sets its format.", param_hint="'--format'")
    with terminal.progress_bar("Cleaning") as progress:
        report = clean_file(
            recordings[0],
            backing,
            target,
            method=method,
            options=options,
            bits=bits,
            progress=progress,
        )
    for warning in report.warnings:
        terminal.warn(warning)
    print(json.dumps(_figures(report)) if as_json else _wrote(target, report))


def _clean_several(batch: "Batch", jobs: int | None, as_json: bool) -> None:
    from tutor_app.practice.cleaning.batch import clean_batch

    outcomes = []
    with (
        terminal.progress_bar("Cleaning") as progress,
        closing(clean_batch(batch, jobs=jobs, progress=progress)) as coming,
    ):
        for outcome in coming:
            outcomes.append(outcome)
            if not outcome.report:
                terminal.say(f"{outcome.mic} was not cleaned. {outcome.error}")
                continue
            for warning in outcome.report.warnings:
                terminal.warn(f"{outcome.mic}: {warning}")
            if not as_json:
                print(_wrote(outcome.output, outcome.report), flush=True)
    if as_json:
        print(json.dumps({"results": [_entry(outcome) for outcome in outcomes]}))
    if failed := sum(not outcome.report for outcome in outcomes):
        raise WoodshedError(f"{failed} of {len(outcomes)} could not be cleaned.")


def _entry(outcome: "Outcome") -> dict[str, object]:
    from tutor_app.practice.cleaning.clean_file import CleaningReport

    output = str(outcome.output) if outcome.report else None
    figures = _figures(outcome.report or CleaningReport())
    return {"mic": str(outcome.mic), "output": output, "error": outcome.error, **figures}


def _wrote(output: Path, report: "CleaningReport") -> str:
    return f"Wrote {output}.{terminal.removal(_number(report.removed_db))}"


def _figures(report: "CleaningReport") -> dict[str, object]:
    names = ("delay_ms", "drift_ppm", "angle_deg", "removed_db")
    return {name: _number(getattr(report, name)) for name in names} | {"warnings": report.warnings}


def _number(value: float | None) -> float | None:
    return round(float(value), 3) if value is not None and math.isfinite(value) else None
