"""All that is found in a song, as plain values for a script and as text for a person."""

from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from tutor_app.analysis.analysers import BEATS, HARMONY, TUNING
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import stage
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import NO_CHORD, ChordSpan, Harmony
from tutor_app.music.note_names import a4_hz
from tutor_app.music.times import minutes_and_seconds
from tutor_app.practice.songs.chord_chart import ChordChart
from tutor_app.practice.songs.song import load_song
from tutor_app.practice.songs.song_analysis import LONGEST_SEARCH_S, analyse_song

_BARS_PER_LINE = 4


@dataclass(frozen=True)
class SongSummary:
    title: str
    duration_s: float
    grid: BeatGrid | None
    harmony: Harmony
    tuning_cents: float | None
    warnings: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        grid, harmony, key = self.grid, self.harmony, self.harmony.main_key
        beats = list(enumerate(grid.times_s)) if grid else []
        return {
            "title": self.title,
            "duration_s": round(self.duration_s, 3),
            "key": key.key.harte if key else None,
            "key_confidence": key.confidence if key else None,
            "keys": [
                [round(span.start_s, 3), round(span.stop_s, 3), span.key.harte, span.confidence]
                for span in harmony.keys
            ],
            "a4_hz": None if self.tuning_cents is None else round(a4_hz(self.tuning_cents), 1),
            "bpm": round(grid.bpm, 2) if grid else None,
            "beats_per_bar": grid.beats_per_bar if grid else None,
            "bar_confidence": grid.bar_confidence if grid else None,
            "beats": [[round(t, 4), grid.bar_and_beat(i)[1]] for i, t in beats if grid],
            "beat_confidence": [round(grid.confidence_at(t), 2) for _, t in beats if grid],
            "chords": [
                [round(span.start_s, 3), round(span.stop_s, 3), self._harte(span)]
                for span in harmony.chords
            ],
            "chord_confidence": [span.confidence for span in harmony.chords],
            "warnings": list(self.warnings),
        }

    def as_text(self) -> str:
        chart = ChordChart.of(self.harmony, self.duration_s)
        keys = (
            chart.key_label(span.start_s)
            + f" from {minutes_and_seconds(span.start_s)}" * (index > 0)
            for index, span in enumerate(self.harmony.keys)
        )
        lines = [self.title, f"Key: {', '.join(keys) or 'none found'}"]
        if self.tuning_cents is not None:
            lines.append(f"Tuning: A4 = {a4_hz(self.tuning_cents):.1f} Hz")
        lines.append(f"Beat: {_beat_words(self.grid) if self.grid else 'none found'}")
        if chart.chords and self.grid:
            lines += ["", *_bar_lines(chart, self.grid)]
        elif chart.chords:
            lines += [
                "",
                *(f"{minutes_and_seconds(one.start_s):>5}  {one.label}" for one in chart.chords),
            ]
        if any("?" in line for line in lines[1:]):
            lines += ["", "A question mark means that Woodshed is not sure."]
        return "\n".join(lines)

    def _harte(self, span: ChordSpan) -> str:
        found = self.harmony.key_at((span.start_s + span.stop_s) / 2)
        return span.chord.harte(found.key if found else None) if span.chord else NO_CHORD


def summarise_song(path: Path, progress: Progress | None = None) -> SongSummary:
    song = load_song(path, stage(progress, 0, 0.2))
    grid = analyse_song(BEATS, song, stage(progress, 0.2, 0.6))
    if song.score and grid and len(grid.times_s) > 2:  # its last beat is the final bar line
        grid = replace(grid, times_s=grid.times_s[:-1], counts=grid.counts[:-1])
    tuning_cents = analyse_song(TUNING, song, stage(progress, 0.6, 0.7))
    harmony = analyse_song(HARMONY, song, stage(progress, 0.7, 1)) or Harmony()
    warnings = song.warnings
    if song.view.duration_s > LONGEST_SEARCH_S:
        warnings += (f"Only the first {LONGEST_SEARCH_S // 60} minutes were analysed.",)
    return SongSummary(
        song.title, song.view.duration_s, grid, harmony.on_beats(grid), tuning_cents, warnings
    )


def _beat_words(grid: BeatGrid) -> str:
    unsure, (tempo, metre) = grid.doubtful_share, grid.doubt_marks
    words = f"{grid.bpm:.0f} a minute{tempo}, {grid.beats_per_bar} in a bar{metre}"
    return words + f" ({unsure:.0%} of the beats are unsure)" * (unsure >= 0.05)


def _bar_lines(chart: ChordChart, grid: BeatGrid) -> list[str]:
    """Lay the chords out as a chart, each on the beat that it fills the middle of."""
    bars = []
    for number, beats in groupby(range(len(grid.times_s)), lambda i: grid.bar_and_beat(i)[0]):
        indices = list(beats)
        chords = (chart.at(grid.time_s(index + 0.5)) for index in indices)
        labels = (label for label, _ in groupby(chord.label for chord in chords if chord))
        bars.append((number, grid.times_s[indices[0]], " ".join(labels)))
    pickup = int(bars[0][0] < 1)
    rows = [bars[:pickup]] * pickup
    rows += [bars[i : i + _BARS_PER_LINE] for i in range(pickup, len(bars), _BARS_PER_LINE)]
    width = min(max(len(text) for _, _, text in bars), 15)
    return [
        f"{row[0][0]:>3} {minutes_and_seconds(row[0][1]):>5}  | "
        + " ".join(f"{text:{width}} |" for _, _, text in row)
        for row in rows
    ]
