"""`woodshed notes`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from tutor_app.cli import terminal

_MIDI_SUFFIXES = (".mid", ".midi")


def _notes_file(path: Path) -> Path:
    if path.suffix.lower() not in (".csv", *_MIDI_SUFFIXES):
        raise typer.BadParameter("Its name must end in .csv or .mid.")
    return path


def notes(
    audio: Annotated[Path, typer.Argument(metavar="AUDIO", help="One instrument or voice.")],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="NOTES", callback=_notes_file, help="A .csv or .mid."
        ),
    ],
    pitch: Annotated[
        Path | None, typer.Option(metavar="PITCH.csv", help="Also write the pitch every 16 ms.")
    ] = None,
    chords: Annotated[
        Path | None,
        typer.Option(metavar="CHORDS.csv", help="Also write each strum or struck chord."),
    ] = None,
    backing: Annotated[
        Path | None,
        typer.Option(
            "--backing",
            metavar="BACKING",
            help="A recording, stems or a score that starts when AUDIO does, to judge it by.",
        ),
    ] = None,
    target: Annotated[
        Path | None, typer.Option(metavar="PART", help="A score or a recording to be held to.")
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print the score and the advice as JSON.")
    ] = False,
) -> None:
    """Write down the notes of a recording, and say how it was played."""
    from tutor_app.judging import wording
    from tutor_app.practice.feedback.note_files import write_notes

    if pitch and pitch.resolve() == output.resolve():
        raise typer.BadParameter("The notes and the pitch need a file each.")
    if chords and chords.resolve() in (path.resolve() for path in (output, pitch) if path):
        raise typer.BadParameter("The chords need a file of their own.")
    as_midi = output.suffix.lower() in _MIDI_SUFFIXES
    with terminal.progress_bar("Listening") as progress:
        written = write_notes(
            audio,
            output,
            as_midi=as_midi,
            pitch_output=pitch,
            chords_output=chords,
            backing=backing,
            target=target,
            progress=progress,
        )
    for warning in written.warnings:
        terminal.warn(warning)
    if as_json:
        print(json.dumps(wording.as_json(written.feedback) | {"warnings": written.warnings}))
        return
    count = len(written.feedback.notes)
    print(f"Wrote {count or 'no'} note{'' if count == 1 else 's'} to {output}.")
    if backing or target:
        print(*wording.as_lines(written.feedback), sep="\n")
