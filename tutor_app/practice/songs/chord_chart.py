"""A song's chords and key as the player reads them."""

from bisect import bisect_right
from dataclasses import dataclass

from tutor_app.music.chords import SURE, ChordSpan, Harmony, Key
from tutor_app.music.song_state import SongState

NO_CHORD = "N.C."
_EDGE_S = 0.15
"""A chord that reaches less far than this past a beat or into a loop is not counted there."""


@dataclass(frozen=True)
class ChartChord:
    start_s: float
    stop_s: float
    symbol: str
    root: int | None
    """As written. None where no chord sounds."""
    doubtful: bool
    corrected: bool

    @property
    def label(self) -> str:
        return self.symbol + "?" * self.doubtful


@dataclass(frozen=True, eq=False)
class ChordChart:
    """Times are the song's own. Names are as written for the instrument, after transposing."""

    harmony: Harmony
    chords: tuple[ChartChord, ...]
    duration_s: float
    written_above: int = 0
    """The semitones by which the instrument is written above its sound."""

    @classmethod
    def of(
        cls,
        written: Harmony,
        duration_s: float,
        corrections: tuple[ChordSpan, ...] = (),
        written_above: int = 0,
    ) -> "ChordChart":
        chords = []
        for span in written.chords:
            found = written.key_at(middle_s := (span.start_s + span.stop_s) / 2)
            chords.append(
                ChartChord(
                    span.start_s,
                    span.stop_s,
                    span.chord.symbol(found.key if found else None) if span.chord else NO_CHORD,
                    span.chord.root if span.chord else None,
                    doubtful=bool(span.chord) and span.confidence < SURE,
                    corrected=any(one.start_s <= middle_s < one.stop_s for one in corrections),
                )
            )
        return cls(written, tuple(chords), duration_s, written_above)

    def at(self, time_s: float) -> ChartChord | None:
        index = self._index(time_s)
        return self.chords[index] if index >= 0 and time_s < self.chords[index].stop_s else None

    def next_change(
        self, time_s: float, loop_s: tuple[float, float] | None = None
    ) -> tuple[ChartChord, float] | None:
        """Return the next different chord, and the song's seconds until it. A loop goes round."""
        present = self.at(time_s)
        stretches = [(time_s, float("inf"), 0.0)]
        if loop_s and time_s < loop_s[1]:
            stretches = [(time_s, loop_s[1], 0.0), (*loop_s, loop_s[1] - time_s)]
        for start_s, stop_s, after_s in stretches:
            for chord in self.chords[max(self._index(start_s), 0) :]:
                if chord.start_s >= stop_s:
                    break
                heard_s = min(chord.stop_s, stop_s) - max(chord.start_s, start_s)
                at_edge = heard_s < min(_EDGE_S, chord.stop_s - chord.start_s)
                if not at_edge and not (present and present.symbol == chord.symbol):
                    return chord, after_s + max(chord.start_s - start_s, 0)
        return None

    def places(self, time_s: float, state: SongState) -> dict[str, list[tuple[float, float]]]:
        """Return the stretches that a correction made at a time can go to, by their names."""
        places, from_s = {}, state.snapped(time_s)
        if chord := self.at(time_s):
            places["This chord"] = [(chord.start_s, chord.stop_s)]
            if chord.start_s + _EDGE_S < from_s < chord.stop_s - _EDGE_S:
                places["From the playhead to the next change"] = [(from_s, chord.stop_s)]
            same = [(one.start_s, one.stop_s) for one in self.chords if one.symbol == chord.symbol]
            if len(same) > 1:
                places[f"Every {chord.symbol} in the song"] = same
        else:
            later_s = (one.start_s for one in self.chords if one.start_s > time_s)
            stop_s = next(later_s, max(self.duration_s, time_s + _EDGE_S))
            places["From the playhead on"] = [(min(from_s, time_s), stop_s)]
        if state.loop:
            places["The loop"] = [(state.loop.start_s, state.loop.stop_s)]
        return places

    def key_at(self, time_s: float) -> Key | None:
        span = self.harmony.key_at(time_s)
        return span.key if span else None

    def key_label(self, time_s: float) -> str:
        """Such as "A major?", or "A major (sounds G)" for a transposing instrument."""
        if not (span := self.harmony.key_at(time_s)):
            return ""
        concert = span.key.transposed(-self.written_above)
        sounds = f" (sounds {concert.spell(concert.tonic)})" * (concert != span.key)
        return span.key.name + "?" * (span.confidence < SURE) + sounds

    def _index(self, time_s: float) -> int:
        return bisect_right(self.chords, time_s, key=lambda chord: chord.start_s) - 1
