"""The delay of the backing all through a recording, with its drift and its slips.

A track is rows of (mic sample, delay in samples), linear in between and level beyond the ends. A
slip is two rows at one mic sample.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from tutor_app.dsp.arrays import Array, excerpt
from tutor_app.dsp.delay import NEIGHBOURS, refine_peak, significance
from tutor_app.dsp.locate import Thinned, rough_delay
from tutor_app.dsp.stft import sine_window

PIECE_S = 0.5
REACH_S = 1.3
"""How far from the expected delay each piece is searched."""
STEPS = 4
"""Thin samples that drift may add from one piece to the next: 660 ppm."""
STEP_COST, JUMP_COST, BEST_SCORE = 1.0, 36.0, 30.0
"""In nats. No single piece can pay for a jump."""
CHANCE_SCORE, PROOF = 3.0, 45.0
"""A path through noise earns less than the first a piece; a real one the second on top in all."""
RESPONSE = 1024
"""Thin samples of each piece's correlation, about its peak, that are compared with others."""
LONGEST_GAP = 32
"""In pieces. It gives the drift to about 0.1 ppm."""
MOST_DRIFT = 7e-4
FINE = 8
"""Steps to a thin sample."""
SAME_ROOM = 0.25
"""Unrelated responses correlate less well than this."""
LEAST_SLIP = 0.6
"""In thin samples. Anything smaller is left to the fit."""


@dataclass(frozen=True)
class Track:
    rows: Array
    drift_ppm: float
    response: Array
    """The room's whitened spectrum, by which a later track can mean the same arrival."""

    def tail_share(self) -> float:
        """From 1 if all reverberation follows the strongest arrival, to -1 if it all leads it."""
        energy = fft.irfft(self.response) ** 2
        after, before = energy[8 : RESPONSE // 4].sum(), energy[-RESPONSE // 4 + 1 : -7].sum()
        return float((after - before) / (energy.sum() + 1e-30))


def delay_at(rows: Array, samples: Array) -> Array:
    """The delay at each of some mic samples."""
    return np.interp(samples, rows[:, 0], rows[:, 1])


def crop(rows: Array, start: float, stop: float) -> Array:
    """The part of a track between two mic samples, with a row at each."""
    inside = rows[(rows[:, 0] > start) & (rows[:, 0] < stop)]
    first, last = delay_at(rows, np.array([start + 1e-3, stop - 1e-3]))
    return np.vstack([(start, first), inside, (stop, last)])


def join(rows: Array, more: Array, least_slip: float) -> Array:
    """Continue a track with a later one, by a slip unless they nearly agree."""
    if not rows.size:
        return more
    if abs(more[0, 1] - rows[-1, 1]) < least_slip:
        return np.vstack([rows, more[1:]])
    held = [(more[0, 0], rows[-1, 1])] * int(more[0, 0] > rows[-1, 0])
    return np.vstack([rows, *held, more])


def find_track(
    pair: Thinned, start: int, stop: int, expected: float, earlier: Track | None = None
) -> Track | None:
    """Follow the backing from mic sample `start` to `stop`, looking near `expected` first."""
    start, stop, centre = start // pair.step, -(-stop // pair.step), round(expected / pair.step)
    track = track_near(pair, start, stop, centre, earlier)
    if track is None:
        elsewhere = rough_delay(pair, start, stop, range(centre, centre + 1))
        if elsewhere is not None:
            track = track_near(pair, start, stop, elsewhere, earlier)
    return track


def track_near(
    pair: Thinned,
    start: int,
    stop: int,
    centre: int,
    earlier: Track | None = None,
    *,
    piece_s: float = PIECE_S,
    reach_s: float = REACH_S,
) -> Track | None:
    """Like `find_track`, within reach of one delay only, and given thin samples."""
    size, reach = round(piece_s * pair.rate), round(reach_s * pair.rate)
    starts, lowest = np.arange(start, max(stop, start + 1), size), centre - reach
    correlations = np.empty((starts.size, 2 * reach + 1), np.float32)
    scores = np.empty_like(correlations)
    for index, first in enumerate(starts.tolist()):
        correlations[index], energy = pair.correlate(first, first + size, lowest, centre + reach)
        squares = significance(correlations[index], energy) ** 2
        # Notes that the player shares with the backing raise whole ranges of lags, not one.
        squares /= 2 * np.maximum(uniform_filter1d(squares, NEIGHBOURS), 1)
        scores[index] = BEST_SCORE * squares / (squares + BEST_SCORE / 2)
    path = best_path(scores)
    earned = scores[np.arange(starts.size), path] - CHANCE_SCORE
    jumps = np.flatnonzero(np.abs(np.diff(path)) > STEPS) + 1
    runs = [slice(*ends) for ends in pairwise([0, *jumps, starts.size])]
    runs = [run for run in runs if _best_sum(earned[run]) > PROOF]
    if not runs:
        return None

    window = np.sqrt(sine_window(RESPONSE))
    around = [
        excerpt(row[None], peak - RESPONSE // 2, peak + RESPONSE // 2)[0] * window
        for row, peak in zip(correlations, path, strict=True)
    ]
    radians = 2 * np.pi * np.fft.rfftfreq(RESPONSE)
    responses = fft.rfft(fft.ifftshift(around, axes=-1)) * np.exp(-1j * path[:, None] * radians)
    step = _drift_per_piece([responses[run] for run in runs], MOST_DRIFT * size)
    pieces = np.arange(starts.size)
    responses *= np.exp(1j * step * pieces[:, None] * radians)
    guesses = [float(np.median((path - step * pieces)[run])) for run in runs]
    known = earlier.response if earlier else None

    rows = np.zeros((0, 2))
    edges = [start, *(starts[run.start] for run in runs[1:]), stop]
    for ends, run, guess in zip(pairwise(edges), runs, guesses, strict=True):
        response = responses[run].sum(axis=0)
        level = guess + _offset(response * np.exp(1j * guess * radians), known)
        known = response * np.exp(1j * level * radians) + (0 if known is None else known / 2)
        delays = lowest + level + step * ((np.array(ends) - start) / size - 0.5)
        rows = join(rows, np.c_[ends, delays], LEAST_SLIP)
    assert known is not None
    return Track(rows * pair.step, step / size * 1e6, known)


def best_path(scores: Array) -> Array:
    """The delay in each row of (pieces, delays) that earns most, after paying for its changes."""
    lags = scores.shape[1]
    totals = np.empty_like(scores)
    totals[0] = scores[0] - STEP_COST * np.abs(np.linspace(-1, 1, lags, dtype=np.float32))
    for index in range(1, len(scores)):
        before = totals[index - 1]
        best = np.maximum(before, before.max() - _jump_costs(lags, int(before.argmax())))
        for shift in range(1, STEPS + 1):
            moved = before - np.float32(STEP_COST * shift)
            np.maximum(best[shift:], moved[:-shift], out=best[shift:])
            np.maximum(best[:-shift], moved[shift:], out=best[:-shift])
        totals[index] = best + scores[index]
    path = [int(totals[-1].argmax())]
    for before in totals[-2::-1]:
        near = np.arange(max(0, path[-1] - STEPS), min(lags, path[-1] + STEPS + 1))
        stay = before[near] - STEP_COST * np.abs(near - path[-1])
        top = int(before.argmax())
        jump = before[top] - _jump_costs(lags, top)[path[-1]]
        path.append(top if jump > stay.max() else int(near[stay.argmax()]))
    return np.array(path[::-1])


def _jump_costs(lags: int, origin: int) -> Array:
    """A far jump costs a little more, so that of two equal bars the nearer one wins."""
    distance = np.abs(np.arange(-origin, lags - origin, dtype=np.float32))
    return distance * np.float32(JUMP_COST / 4 / lags) + np.float32(JUMP_COST)


def _best_sum(values: Array) -> float:
    """The largest sum of consecutive values."""
    totals = np.cumsum(np.append(0, values))
    return float((totals - np.minimum.accumulate(totals)).max())


def _drift_per_piece(runs: list[Array], most: float) -> float:
    """The shift from piece to piece at which their (pieces, bins) responses agree best.

    Only pieces a few seconds apart are compared, so a room that changes does not mislead it.
    """
    shifts = np.arange(-most, most, 0.25 / FINE / LONGEST_GAP)
    agreement = np.zeros(shifts.size)
    lags = np.arange(RESPONSE * FINE) / FINE - RESPONSE / 2
    for gap in range(1, min(LONGEST_GAP + 1, max(len(run) for run in runs))):
        cross = sum((run[gap:] * run[:-gap].conj()).sum(axis=0) for run in runs)
        agreement += np.interp(shifts * gap, lags, fft.fftshift(fft.irfft(cross, lags.size)))
    return float(shifts[agreement.argmax()]) if agreement.any() else 0.0


def _offset(response: Array, known: Array | None) -> float:
    """The shift at which a response matches a known one, or else at which it peaks."""
    match = np.abs(fft.irfft(response, RESPONSE * FINE))
    if known is not None:
        likeness = fft.irfft(response * known.conj(), match.size, norm="forward") / 2
        if likeness.max() > SAME_ROOM * np.linalg.norm(response) * np.linalg.norm(known):
            match = likeness
    match = fft.fftshift(match)
    return refine_peak(match, int(match.argmax())) / FINE - RESPONSE / 2
