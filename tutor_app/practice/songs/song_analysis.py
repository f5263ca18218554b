"""The analysers that run on every song."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from tutor_app.analysis.analyser import Analyser, Result, Sound
from tutor_app.analysis.analysers import ATTACKS, BEATS, HARMONY, TUNING
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.dsp.signals import cut
from tutor_app.music.bars import grid_of
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Harmony
from tutor_app.music.parts import PartNote, Score, in_order
from tutor_app.practice.songs.song import Song
from tutor_app.storage.analyses import SongCache

LONGEST_SEARCH_S = 20 * 60
"""It bounds the analysers' memory. Beyond it the beats go on at the last tempo, with no chords."""
_STRAY_SHARE = 0.05
"""Of a line's notes, which may be double stops."""
_VOICING_FROM = 48
"""A chord symbol counts towards the key as its notes would, in the octave from this C."""

SONG_ANALYSERS: tuple[Analyser[Any], ...] = (BEATS, TUNING, HARMONY, ATTACKS)
"""In the order that they run."""


def analyse_song(
    analyser: Analyser[Result],
    song: Song,
    progress: Progress | None = None,
    *,
    cache_folder: Path | None = None,
) -> Result | None:
    """Return None for the metronome, whose song is silence. A score need not be heard."""
    if song.view.is_metronome:
        return None
    if song.score and analyser in _FROM_SCORE:
        return _FROM_SCORE[analyser](song.score)
    sound = Sound(_searched(song), song.rate)
    cache = SongCache(cache_folder, song.id, analyser.name) if cache_folder else None
    return analyser.run(sound, progress=progress, cache=cache)


def song_beats(song: Song) -> BeatGrid | None:
    return analyse_song(BEATS, song)


def tapped_beats(song: Song, taps_s: Sequence[float], progress: Progress) -> BeatGrid | None:
    from tutor_app.analysis.backing.beats import follow_taps  # scipy is slow to load

    return follow_taps(_searched(song), song.rate, taps_s, progress=progress)


def _written_harmony(score: Score) -> Harmony:
    """The score's chord symbols hold, and the notes give the key and the other chords."""
    from tutor_app.analysis.backing.chords import harmony_of  # scipy is slow to load
    from tutor_app.analysis.backing.chroma import chroma_of_notes

    length_s = min(score.bars[-1].stop_s, LONGEST_SEARCH_S)
    named = [span for span in score.chords if span.start_s < length_s]
    notes = [note for track in score.tracks for note in track.notes]
    notes += [
        PartNote(span.start_s, span.stop_s, _VOICING_FROM + pitch_class)
        for span in named
        for pitch_class in (span.chord.pitch_classes if span.chord else ())
    ]
    found = harmony_of(chroma_of_notes(notes, length_s), length_s)
    return (replace(found, chords=()) if _is_one_line(score) else found).corrected(named)


def _is_one_line(score: Score) -> bool:
    """Whether notes hardly ever sound together, so that any chords would be made up."""
    notes = in_order(note for track in score.tracks for note in track.notes)
    together = sum(2 * b.start_s < a.start_s + a.stop_s for a, b in pairwise(notes))
    return together <= _STRAY_SHARE * len(notes)


_FROM_SCORE: dict[Analyser[Any], Callable[[Score], Any]] = {
    BEATS: lambda score: grid_of(score.bars),
    TUNING: lambda score: 0.0,
    HARMONY: _written_harmony,
    ATTACKS: lambda score: None,  # its beats are all sure
}


def _searched(song: Song) -> Signal:
    return cut(song.audio, 0, min(song.audio.shape[1], LONGEST_SEARCH_S * song.rate))
