"""`woodshed lab`. The lab itself is imported inside the commands, so that others start quickly."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tutor_app.cli.options import require_number
from tutor_app.cli.terminal import progress_bar, warn

app = typer.Typer(
    help="Measure the methods, and repeat the paper's experiments.", no_args_is_help=True
)

_SHORTEST_S, _LONGEST_S, _LATEST_START_S = 1, 600, 86_400


Output = Annotated[
    Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where the results go.")
]
SongsFolder = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER",
        help="Songs to use: each is a folder with files named solo.* and backing.*.",
    ),
]
Seconds = Annotated[
    float,
    typer.Option(
        min=_SHORTEST_S,
        max=_LONGEST_S,
        callback=require_number,
        help="How much of each song to use.",
    ),
]
Start = Annotated[
    float,
    typer.Option(
        min=0, max=_LATEST_START_S, callback=require_number, help="Seconds to skip in each song."
    ),
]
MicResponse = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A mic's impulse response, in place of the simulated one."),
]


@app.command()
def score(
    reference: Annotated[Path, typer.Argument(help="The solo alone, as the mic would hear it.")],
    test: Annotated[Path, typer.Argument(help="The cleaned recording, lined up with it.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    run_seconds: Annotated[
        float | None,
        typer.Option(
            min=0, callback=require_number, help="How long the cleaning took. Adds the RTF."
        ),
    ] = None,
) -> None:
    """Score a cleaned recording against the true solo."""
    from tutor_app.lab.file_scores import score_files
    from tutor_app.lab.tables import COLUMNS, formatted

    figures = score_files(reference, test, run_s=run_seconds, warn=warn)
    if as_json:
        typer.echo(json.dumps(figures, allow_nan=False))
        return
    for column, value in figures.items():
        typer.echo(f"{COLUMNS[column][0]:10}{formatted(column, value):>8}")


@app.command()
def compare(
    solo: Annotated[Path | None, typer.Argument(help="A solo with no backing in it.")] = None,
    backing: Annotated[Path | None, typer.Argument(help="A backing track.")] = None,
    output: Output = Path("woodshed-comparison"),
    songs: SongsFolder = None,
    methods: Annotated[
        list[str] | None,
        typer.Option("--method", "-m", help="Run only this method. It may be repeated."),
    ] = None,
    start: Start = 0,
    seconds: Seconds = 20,
    mic_response: MicResponse = None,
) -> None:
    """Score every method in the paper's simulated scene. With no files, use the demo tune."""
    if solo and not backing:
        raise typer.BadParameter("Give a BACKING too, or neither file.")
    if solo and songs:
        raise typer.BadParameter("Give either SOLO and BACKING or --songs, not both.")
    from tutor_app.lab.compare import choose_entries
    from tutor_app.lab.inputs import Inputs
    from tutor_app.lab.reports import report_comparison
    from tutor_app.lab.tables import comparison_text

    entries, inputs = choose_entries(methods or ()), Inputs(warn)
    if solo and backing:
        chosen = [inputs.song(solo.stem, solo, backing, seconds, start_s=start)]
    else:
        chosen = inputs.songs(songs, seconds, start_s=start)
    response = inputs.mic_response(mic_response)
    with progress_bar("Comparing") as progress:
        means = report_comparison(
            output, chosen, entries, mic_response=response, inputs=inputs, progress=progress
        )
    typer.echo(comparison_text(means))
    typer.echo(f"\nThe results are in {typer.format_filename(output)}")


@app.command()
def sweep(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="The experiments to run. The default is all."),
    ] = None,
    output: Output = Path("woodshed-sweep"),
    songs: SongsFolder = None,
    start: Start = 0,
    seconds: Seconds = 20,
    mic_response: MicResponse = None,
) -> None:
    """Repeat the paper's experiments on SBW. With no songs, use the demo tune.

    \b
    The experiments: fft-size, window-shape, bands, wiener-exponent,
    subtraction-exponent, solo-level, delay-mismatch, mic-spacing, angle-mismatch.
    """
    from tutor_app.lab.inputs import Inputs
    from tutor_app.lab.reports import report_sweep
    from tutor_app.lab.sweep import choose_experiments
    from tutor_app.lab.tables import sweep_text

    experiments, inputs = choose_experiments(names or ()), Inputs(warn)
    chosen = inputs.songs(songs, seconds, start_s=start)
    response = inputs.mic_response(mic_response)
    with progress_bar("Sweeping") as progress:
        points = report_sweep(
            output, chosen, experiments, mic_response=response, inputs=inputs, progress=progress
        )
    for name in experiments:
        typer.echo(sweep_text(name, points) + "\n")
    typer.echo(f"The results are in {typer.format_filename(output)}")
