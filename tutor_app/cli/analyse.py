"""`woodshed analyse`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tutor_app.cli import terminal


def analyse(
    song: Annotated[Path, typer.Argument(metavar="SONG", help="A recording, stems or a score.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Find a song's beats, bars, key and chords."""
    from tutor_app.practice.songs.song_summary import summarise_song

    with terminal.progress_bar("Listening") as progress:
        summary = summarise_song(song, progress)
    for warning in summary.warnings:
        terminal.warn(warning)
    print(json.dumps(summary.as_json()) if as_json else summary.as_text())
