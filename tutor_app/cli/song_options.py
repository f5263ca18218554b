"""The options of `woodshed record` that loop, slow, transpose, mix and count in the song."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from tutor_app.cli import terminal
from tutor_app.errors import WoodshedError

if TYPE_CHECKING:
    from tutor_app.music.song_state import SongState
    from tutor_app.practice.songs.song import Song

Speed = Annotated[float, typer.Option(metavar="X", help="From 0.25 to 1.5, at the same pitch.")]
Transpose = Annotated[
    float, typer.Option(metavar="SEMITONES", help="From -12 to 12. 0.3 is 30 cents.")
]
LoopText = Annotated[
    str | None,
    typer.Option(
        "--loop", metavar="START_S:END_S", help="Repeat this passage until --seconds or Ctrl-C."
    ),
]
CountIn = Annotated[int, typer.Option(metavar="BEATS", min=0, help="Clicks before the song.")]
Mute = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A track, or a stem without its suffix. It can be repeated."),
]


def parse(speed: float, transpose: float, loop: str | None, count_in: int) -> "SongState":
    from tutor_app.music.song_state import Loop, SongState
    from tutor_app.practice.songs.song_settings import transposed

    with _as_usage_error("--speed"):
        state = SongState(speed=speed)
    with _as_usage_error("--transpose"):
        state = transposed(state, transpose)
    with _as_usage_error("--count-in"):
        state = replace(state, count_in=count_in > 0, count_in_beats=count_in)
    if loop is None:
        return state
    with _as_usage_error("--loop"):
        try:
            start_s, stop_s = map(float, loop.split(":"))
        except ValueError:
            raise WoodshedError("Give its start and end in seconds, as in 12.5:20.") from None
        return replace(state, loop=Loop(start_s, stop_s), looping=True)


def fit_to_song(state: "SongState", song: "Song", muted: Sequence[str]) -> "SongState":
    """Check the loop and the tracks against the song, and find the beats if they are needed."""
    from tutor_app.practice.songs.song_analysis import song_beats
    from tutor_app.practice.songs.song_settings import with_loop_inside, with_tracks_muted
    from tutor_app.realtime.playback.clicks import GUESSED_BPM

    with _as_usage_error("--loop"):
        state = with_loop_inside(state, song)
    with _as_usage_error("--mute"):
        state = with_tracks_muted(state, song, muted)
    if state.count_in:
        state = replace(state, grid=song_beats(song))
        if not state.grid:
            terminal.warn(f"No beat was found in the song, so it is counted in at {GUESSED_BPM}.")
    return state


@contextmanager
def _as_usage_error(option: str) -> Iterator[None]:
    try:
        yield
    except WoodshedError as error:
        raise typer.BadParameter(str(error), param_hint=f"'{option}'") from None
