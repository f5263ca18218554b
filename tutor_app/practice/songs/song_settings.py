"""Making a song's practice settings from plain figures, as a command gives them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from tutor_app.errors import WoodshedError
from tutor_app.music.mix import with_muted
from tutor_app.music.song_state import MOST_SEMITONES, SongState
from tutor_app.practice.songs.song import Song

ROUNDING_S = 0.1
"""A loop may end this far past the song, whose length is given to one decimal."""


def transposed(state: SongState, semitones: float) -> SongState:
    """The fraction of a semitone becomes the fine tuning."""
    if not abs(semitones) <= MOST_SEMITONES:
        raise WoodshedError(f"The key can move by at most {MOST_SEMITONES} semitones.")
    whole = round(semitones)
    return replace(state, semitones=whole, cents=round(100 * (semitones - whole), 4))


def with_tracks_muted(state: SongState, song: Song, names: Sequence[str]) -> SongState:
    """Start from the whole band."""
    if names and not song.tracks:
        raise WoodshedError(f"{song.title} is one recording, so it has no tracks to mute.")
    return replace(state, mix=reduce(with_muted, names, song.tracks))


def with_loop_inside(state: SongState, song: Song) -> SongState:
    """Trim the loop to the song, or refuse one that is really outside it."""
    if not state.loop:
        return state
    duration_s = song.view.duration_s
    loop = state.loop.within(duration_s)
    if state.loop.stop_s > duration_s + ROUNDING_S:
        raise WoodshedError(f"The loop ends after the song does, at {duration_s:.1f} s.")
    return replace(state, loop=loop)
