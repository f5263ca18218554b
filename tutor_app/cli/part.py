"""`woodshed part`."""

import json
from pathlib import Path
from typing import Annotated

import typer


def part(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="MusicXML, MIDI, karaoke or Guitar Pro.")
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print every note and bar.")] = False,
) -> None:
    """Show what Woodshed reads from a score."""
    from tutor_app.scores.reading import open_score
    from tutor_app.scores.summary import as_lines, as_values

    score = open_score(file)
    print(json.dumps(as_values(score)) if as_json else "\n".join(as_lines(score)))
