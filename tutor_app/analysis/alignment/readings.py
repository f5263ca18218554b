"""The ways to read a song against a part: on its beats or by the clock, and in which key."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from tutor_app.analysis.alignment.agreement import by_key, written_chroma
from tutor_app.analysis.backing.chroma import FRAME_S
from tutor_app.dsp.arrays import Array
from tutor_app.music.beat_grid import BeatGrid

CELLS_PER_BEAT = 4
"""More place short notes better, and take longer."""
_BEATS_PER_QUARTER = (1, 2, 1 / 2, 2 / 3, 4 / 3)
"""The song's beat may be a quarter, an eighth, a half, or a dotted quarter or eighth."""
_SPEEDS = np.exp(np.arange(-50, 51) * 0.007)
"""The ratios tried between the part's time and the song's: 0.7 to 1.4, in steps of 0.7%."""
_RUBATO = tuple(1.045**step for step in range(-5, 6))
"""By the clock, each bar may be this much longer than the rest."""
_OTHER_KEY_ODDS, _OTHER_SPEED_ODDS = 0.75, 0.85
_CLOCK_ODDS, _RUBATO_ODDS = 0.9, 0.95
_OFF_BAR_ODDS, _BEAT_ODDS = 0.85, (1, 0.6, 0.85, 0.6)
"""Priors that scale a reading's agreement. Lower needs a better fit before it is chosen."""
_READINGS_ON_BEATS = 5
_MARGIN_BEATS, _MARGIN_FRAMES = 8, 48
"""Of silence at each end, for bars that the recording has only a part of."""


@dataclass(frozen=True, eq=False)
class Reading:
    cells: Array
    """(cells, 12): the song."""
    cell_edges_s: Array
    """(cells + 1,)"""
    margin: int
    """Cells of silence at each end."""
    position: Callable[[Array], Array]
    """From the part's seconds to cells."""
    semitones: int
    odds: float
    end_odds: Array
    """(cells + 1,): for a bar line before each."""
    on_beats: bool = True
    stretches: Sequence[float] = (1,)


def on_beats(notes: Array, chroma: Array, quarters: BeatGrid, grid: BeatGrid) -> list[Reading]:
    """Return the likeliest readings in which the part keeps to the song's beats."""
    first = grid.between(0, 0).start - _MARGIN_BEATS
    last = grid.position(len(chroma) * FRAME_S) + _MARGIN_BEATS
    beats = np.arange(first, last, 1 / CELLS_PER_BEAT)
    edges_s = np.array([grid.time_s(beat) for beat in beats.tolist()])
    frames = edges_s / FRAME_S + 0.5
    sums = np.cumsum(np.pad(chroma, ((1, 0), (0, 0))), axis=0)
    sums = np.stack([np.interp(frames, np.arange(len(sums)), each) for each in sums.T], axis=1)
    cells = (np.diff(sums, axis=0) / np.diff(frames)[:, None]).astype(np.float32)
    downbeats = [grid.bar_and_beat(int(beat // 1))[1] == 1 for beat in beats]
    end_odds = np.resize(_BEAT_ODDS, beats.size) * np.where(
        downbeats, 1, _OFF_BAR_ODDS**grid.bar_confidence
    )
    in_quarters = np.vectorize(quarters.position, otypes=[float])
    table = np.c_[in_quarters(notes[:, :2]), notes[:, 2]]
    found = []
    for ratio in _BEATS_PER_QUARTER:
        scale, odds = (
            ratio * CELLS_PER_BEAT,
            np.exp(-0.5 * abs(np.log(ratio * quarters.bpm / grid.bpm))),
        )

        def position(times_s: Array, scale: float = scale) -> Array:
            return scale * in_quarters(times_s)

        for shift, score in enumerate(by_key(written_chroma(table, scale), cells)):
            prior, margin = odds * _key_odds(shift), _MARGIN_BEATS * CELLS_PER_BEAT
            reading = Reading(cells, edges_s, margin, position, _nearest(shift), prior, end_odds)
            found.append((score * prior, reading))
    found.sort(key=lambda pair: -pair[0])
    return [reading for _, reading in found[:_READINGS_ON_BEATS]]


def by_the_clock(notes: Array, chroma: Array) -> list[Reading]:
    """Return the likeliest readings in which the part keeps its own time, with some rubato."""
    scores = np.array([by_key(written_chroma(notes, s / FRAME_S), chroma) for s in _SPEEDS])
    scores *= np.where(_SPEEDS == 1, 1, _OTHER_SPEED_ODDS)[:, None]
    scores += 1e-9 * (_SPEEDS == 1)[:, None]
    cells = np.pad(chroma, ((_MARGIN_FRAMES,) * 2, (0, 0)))
    # A frame is centred in its cell.
    edges_s = (np.arange(len(cells) + 1) - _MARGIN_FRAMES - 0.5) * FRAME_S

    def reading(shift: int, stretches: Sequence[float]) -> Reading:
        speed = _SPEEDS[scores[:, shift].argmax()]
        odds = _key_odds(shift) * (1 if speed == 1 else _OTHER_SPEED_ODDS) * _CLOCK_ODDS
        scale, odds = speed / FRAME_S, odds * (_RUBATO_ODDS if len(stretches) > 1 else 1)
        facts = _nearest(shift), odds, np.ones(edges_s.size), False, stretches
        return Reading(cells, edges_s, _MARGIN_FRAMES, lambda times_s: scale * times_s, *facts)

    shifts = sorted({0, int(scores.max(axis=0).argmax())})
    return [reading(shift, stretches) for shift in shifts for stretches in ((1,), _RUBATO)]


def _key_odds(shift: int) -> float:
    return _OTHER_KEY_ODDS if shift else 1


def _nearest(shift: int) -> int:
    """Return a transposition as semitones from -6 to 5."""
    return (shift + 6) % 12 - 6
