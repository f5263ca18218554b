"""How a take's time relates to the song's."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from tutor_app.music.beat_grid import BeatGrid

EARLY_S = 0.12
"""A note this long before a pass or a passage is its first note, played early. Longer would take
the last note of the one before."""
WHOLE_PASS_SHARE = 0.85
"""Of a passage, for a pass to count as covering it. Lower credits a pass that was cut short."""


@dataclass(frozen=True)
class Beat:
    time_s: float
    """In the take, as the player heard it."""
    song_s: float
    bar: int
    beat: int
    bar_index: int = 0
    """It rises by one with each bar that is played, where `bar` may come again in a repeat."""
    confidence: float = 1.0


@dataclass(frozen=True)
class Pass:
    """A stretch of a take in which the song ran on at one speed and in one key."""

    start_s: float
    stop_s: float
    song_start_s: float = 0.0
    speed: float = 1.0
    semitones: float = 0.0
    """Including any fine tuning."""
    beats: tuple[Beat, ...] = ()
    """In order. With fewer than two, timing is judged only against a target."""

    @property
    def fine_semitones(self) -> float:
        """The fine tuning alone, from -0.5 to 0.5."""
        return self.semitones - round(self.semitones)

    def song_s(self, time_s: float) -> float:
        return self.song_start_s + (time_s - self.start_s) * self.speed

    def time_s(self, song_s: float) -> float:
        return self.start_s + (song_s - self.song_start_s) / self.speed

    def on(self, grid: BeatGrid) -> "Pass":
        """Return this pass with the song's beats, and one more at each end."""
        inside = grid.between(self.song_start_s, self.song_s(self.stop_s))
        beats = []
        for index in range(inside.start - 1, inside.stop + 1):
            song_s, (bar, beat) = grid.time_s(index), grid.bar_and_beat(index)
            bar_index, confidence = grid.bar_index(index), grid.confidence_at(song_s)
            beats.append(Beat(self.time_s(song_s), song_s, bar, beat, bar_index, confidence))
        return replace(self, beats=tuple(beats))


def pass_at(passes: Sequence[Pass], onset_s: float) -> int | None:
    """Return the index of the pass that a note belongs to, or None in a pause or a count-in."""
    for index in reversed(range(len(passes))):
        one = passes[index]
        if one.start_s - EARLY_S <= onset_s < one.stop_s:
            return index
    return None
