"""Laying a part on a player who has no song or click, and so sets the tempo."""

from collections.abc import Sequence

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.music.notes import Note
from tutor_app.music.parts import PartNote, Target, top_line

_STRETCHES = np.geomspace(0.5, 3, 25)
"""The player's first tempo is sought among these lengths of the part's second."""
_OPENING_NOTES = 16
_REACH_S = 0.2
"""How far from its forecast a note may be. Further follows more rubato, and more by chance."""
_STEADY_NOTES = 8
"""The tempo is taken as steady over this many. Fewer hides more of the player's unevenness."""
_FOUND_SHARE = 0.5
"""Of the notes that were due. With fewer found, other music would be bent to fit."""


def at_own_tempo(target: Target, played: Sequence[Note]) -> Target:
    """Start the part with the first note played, and follow the player's tempo as it drifts."""
    if not played:
        return target
    line = top_line(target.notes)
    heard = np.array([(note.onset_s, round(note.midi) % 12) for note in played])

    def opening_fit(stretch: float) -> tuple[int, float]:
        return len(_follow(line[:_OPENING_NOTES], heard, stretch)), -abs(np.log(stretch))

    pairs = np.array(_follow(line, heard, max(_STRETCHES, key=opening_fit)))
    due = sum(note.start_s <= pairs[-1, 0] for note in line)
    if len(pairs) < max(_FOUND_SHARE * due, _STEADY_NOTES / 2):
        return target.nudged(played[0].onset_s - line[0].start_s)
    written_s = pairs[:, 0]
    nearby = (pairs[max(i - _STEADY_NOTES, 0) : i + _STEADY_NOTES] for i in range(len(pairs)))
    lines = [np.polyfit(near[:, 0], near[:, 1], 1) for near in nearby]
    smooth_s = np.maximum.accumulate(
        [np.polyval(f, t) for f, t in zip(lines, written_s, strict=True)]
    )

    def played_s(time_s: float) -> float:
        before, after = min(time_s - written_s[0], 0), max(time_s - written_s[-1], 0)
        beyond_s = before * lines[0][0] + after * lines[-1][0]
        return float(np.interp(time_s, written_s, smooth_s) + beyond_s)

    return target.retimed(played_s)


def _follow(line: Sequence[PartNote], heard: Array, stretch: float) -> list[tuple[float, float]]:
    """Return the written and the played time of each note that comes when it is forecast."""
    pairs = [(line[0].start_s, float(heard[0, 0]))]
    for note in line[1:]:
        (first_s, first_played_s), (last_s, last_played_s) = pairs[-_STEADY_NOTES:][0], pairs[-1]
        if len(pairs) > 2:
            stretch = (last_played_s - first_played_s) / (last_s - first_s)
        forecast_s = last_played_s + stretch * (note.start_s - last_s)
        onsets_s = heard[(heard[:, 1] == note.number % 12) & (heard[:, 0] > last_played_s), 0]
        errors_s = np.abs(onsets_s - forecast_s)
        if errors_s.size and errors_s.min() < _REACH_S:
            pairs.append((note.start_s, float(onsets_s[errors_s.argmin()])))
    return pairs
