"""`woodshed notes`."""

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
    backing: Annotated[
        Path | None,
        typer.Option(
            "--backing",
            metavar="BACKING",
            help="The take's backing.wav: its tuning and beats are used, and its residue ignored.",
        ),
    ] = None,
) -> None:
    """Write down the notes of a recording."""
    from tutor_app.analysis.backing.beats import find_beats
    from tutor_app.analysis.backing.harmony import backing_tuning
    from tutor_app.analysis.solo.notes import transcribe
    from tutor_app.audio.atomic import refuse_to_overwrite, replacing
    from tutor_app.audio.files import open_audio
    from tutor_app.dsp.signals import resampled
    from tutor_app.judging import tables
    from tutor_app.judging.judge import judge
    from tutor_app.music.note_names import Naming
    from tutor_app.music.passes import Pass
    from tutor_app.scores import midi
    from tutor_app.storage.takes.files import refuse_take_file

    if pitch and pitch.resolve() == output.resolve():
        raise typer.BadParameter("The notes and the pitch need a file each.")
    for path in filter(None, (output, pitch)):
        refuse_to_overwrite(path, *filter(None, (audio, backing)))
        refuse_take_file(path)
    take = open_audio(audio)
    played, grid, tuning_cents, warnings = None, None, None, take.warnings
    if backing:
        song = open_audio(backing, stereo=True)
        played, warnings = resampled(song.audio, song.rate, take.rate), warnings + song.warnings
        grid = find_beats(song.audio, song.rate)
        tuning_cents = backing_tuning(song.audio, song.rate)
    with terminal.progress_bar("Listening") as progress:
        heard = transcribe(take.audio, take.rate, backing=played, progress=progress)
    passes = [Pass(0.0, take.audio.shape[1] / take.rate).on(grid)] if grid else []
    result = judge(heard, passes, tuning_cents=tuning_cents)

    if output.suffix.lower() in _MIDI_SUFFIXES:
        data = midi.write(
            heard.notes, bpm=grid.bpm if grid else 120, tuning_cents=result.tuning_cents
        )
    else:
        data = tables.notes_csv(result.notes, Naming()).encode()
    with replacing(output) as partial:
        partial.write_bytes(data)
    if pitch:
        with replacing(pitch) as partial:
            partial.write_bytes(tables.pitch_csv(heard.pitch).encode())
    for warning in warnings:
        terminal.warn(warning)
    count = len(heard.notes)
    print(f"Wrote {count or 'no'} note{'' if count == 1 else 's'} to {output}.")
    for advice in result.advice if backing else ():
        print(advice.text)
