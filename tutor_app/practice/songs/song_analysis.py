"""A song's beats and tuning. The analysis is imported late, so that the window opens fast."""

from tutor_app.dsp.arrays import Signal
from tutor_app.dsp.signals import cut
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.practice.songs.song import Song

LONGEST_SEARCH_S = 20 * 60
"""It bounds the search's memory. Beyond it the beats go on at the last tempo."""
TUNING_FROM_S = 600
"""A song's tuning is measured in at most this much of it."""


def song_beats(song: Song) -> BeatGrid | None:
    from tutor_app.analysis.backing.beats import find_beats

    return find_beats(_opening(song, LONGEST_SEARCH_S), song.rate)


def song_tuning_cents(song: Song) -> float | None:
    from tutor_app.analysis.backing.harmony import backing_tuning

    if song.view.is_metronome:
        return None
    return backing_tuning(_opening(song, TUNING_FROM_S), song.rate)


def _opening(song: Song, seconds: int) -> Signal:
    return cut(song.audio, 0, min(song.audio.shape[1], seconds * song.rate))
