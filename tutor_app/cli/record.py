"""`woodshed record`."""

from pathlib import Path
from typing import Annotated

import typer

from tutor_app.cli import song_options, terminal
from tutor_app.cli.options import (
    BEST_METHOD,
    USUAL_SPACING_CM,
    Method,
    MicSpacing,
    Seconds,
    require_number,
)
from tutor_app.cli.take_progress import record_and_clean


def record(
    backing: Annotated[
        Path, typer.Argument(metavar="BACKING", help="A recording, a score or a folder of stems.")
    ],
    folder: Annotated[Path, typer.Option("-o", metavar="FOLDER", help="Where the take goes.")],
    input: Annotated[
        str | None, typer.Option(metavar="NAME", help="The mic's name, or a part of it.")
    ] = None,
    output: Annotated[
        str | None, typer.Option(metavar="NAME", help="The speakers' name, or a part of it.")
    ] = None,
    seconds: Seconds = None,
    method: Method = BEST_METHOD,
    channel: Annotated[
        list[int] | None,
        typer.Option(metavar="N", min=1, help="The input to use, from 1. Twice makes a pair."),
    ] = None,
    volume: Annotated[
        float,
        typer.Option(metavar="DB", min=-60, max=0, callback=require_number, help="Of the backing."),
    ] = 0,
    mic_spacing: MicSpacing = USUAL_SPACING_CM,
    speed: song_options.Speed = 1.0,
    transpose: song_options.Transpose = 0.0,
    loop: song_options.LoopText = None,
    count_in: song_options.CountIn = 0,
    mute: song_options.Mute = None,
    sound_bank: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An .sf2 or .sf3 to play a score from.")
    ] = None,
) -> None:
    """Play a song, record a take, and clean it. Ctrl-C ends the take."""
    from tutor_app.practice.songs.song import load_song
    from tutor_app.practice.takes.preparing import prepare_take
    from tutor_app.storage.takes.folder import check_unused

    chosen = tuple(dict.fromkeys(number - 1 for number in channel or ()))
    if len(chosen) > 2:
        raise typer.BadParameter("Choose one input or two.", param_hint="'--channel'")
    state = song_options.parse(speed, transpose, loop, count_in)
    check_unused(folder)
    song = load_song(backing, sound_bank=sound_bank)
    state = song_options.fit_to_song(state, song, mute or ())
    for warning in song.warnings:
        terminal.warn(warning)
    prepared = prepare_take(
        folder,
        song,
        state,
        input_name=input,
        output_name=output,
        channels=chosen,
        volume_db=volume,
        mic_spacing_cm=mic_spacing,
    )
    terminal.say(f"Recording from {prepared.mic_name}. Press Ctrl-C to finish.")
    record_and_clean(prepared, seconds, method)
