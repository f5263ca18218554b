"""The delay of the backing throughout a recording, with its clock drift and its slips.

A track is rows of (mic sample, delay in samples), linear in between and constant beyond the ends. A
slip, a jump of the delay after dropped or repeated buffers, is two rows at one mic sample.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from tutor_app.dsp.arrays import Array, excerpt
from tutor_app.dsp.coarse_delay import WhitenedPair, coarse_delay
from tutor_app.dsp.correlation import PEAK_NEIGHBOURHOOD, peak_scores, refine_peak
from tutor_app.dsp.stft import sine_window

PIECE_S = 0.5
"""The recording is correlated in pieces this long. Longer ones find a fainter backing, but smear
under drift and locate slips less well.
"""
SEARCH_RADIUS_S = 1.3
"""How far either side of the expected delay each piece is searched. Cost grows with it."""
MAX_DRIFT_LAGS = 4
"""Decimated samples by which drift may move the peak between two pieces: 660 ppm."""
STEP_COST = 1.0
"""In nats for each decimated sample of drift. Higher keeps the path from following noise, and
penalises real drift.
"""
JUMP_COST = 36.0
"""In nats for a slip. Higher gives fewer false slips, and needs more pieces to confirm one."""
MAX_PIECE_SCORE = 30.0
"""In nats. It is below `JUMP_COST`, so that no single piece can cause a slip."""
CHANCE_SCORE = 3.0
"""In nats for each piece. A path through noise scores less."""
MIN_RUN_SCORE = 45.0
"""In nats above chance, summed over pieces between two slips. Lower accepts shorter runs, and more
false ones.
"""
RESPONSE_SAMPLES = 1024
"""Decimated samples (85 ms) around each piece's peak that serve as its impulse response."""
MAX_PIECE_GAP = 32
"""Responses up to this many pieces apart are compared, which gives the drift to about 0.1 ppm. A
longer gap is misled by a changing room.
"""
MAX_DRIFT = 7e-4
"""In samples per sample (700 ppm). It bounds the search for the drift."""
OVERSAMPLING = 8
"""Responses are interpolated by this factor, for delays finer than a decimated sample."""
MIN_RESPONSE_CORRELATION = 0.25
"""Normalised correlation. Two unrelated impulse responses stay below it."""
MIN_SLIP = 0.6
"""In decimated samples (50 µs). A smaller jump is left to the room fit."""


@dataclass(frozen=True)
class Track:
    """A delay track, and what was measured along it."""

    rows: Array
    drift_ppm: float
    response: Array
    """The whitened frequency response of the echo path. A later track is aligned to it, so that
    both measure the delay of the same reflection.
    """

    def reverb_asymmetry(self) -> float:
        """From 1 if all reverberation follows the strongest arrival, to -1 if all precedes it."""
        energy = fft.irfft(self.response) ** 2
        after, before = (
            energy[8 : RESPONSE_SAMPLES // 4].sum(),
            energy[-RESPONSE_SAMPLES // 4 + 1 : -7].sum(),
        )
        return float((after - before) / (energy.sum() + 1e-30))


def delay_at(rows: Array, samples: Array) -> Array:
    """The delay at each of some mic samples."""
    return np.interp(samples, rows[:, 0], rows[:, 1])


def crop(rows: Array, start: float, stop: float) -> Array:
    """The part of a track between two mic samples, with a row at each."""
    inside = rows[(rows[:, 0] > start) & (rows[:, 0] < stop)]
    first, last = delay_at(rows, np.array([start + 1e-3, stop - 1e-3]))
    return np.vstack([(start, first), inside, (stop, last)])


def join(rows: Array, more: Array, min_slip: float) -> Array:
    """Continue a track with a later one, by a slip unless they nearly agree."""
    if not rows.size:
        return more
    if abs(more[0, 1] - rows[-1, 1]) < min_slip:
        return np.vstack([rows, more[1:]])
    held = [(more[0, 0], rows[-1, 1])] * int(more[0, 0] > rows[-1, 0])
    return np.vstack([rows, *held, more])


def find_track(
    pair: WhitenedPair, start: int, stop: int, expected: float, earlier: Track | None = None
) -> Track | None:
    """Follow the backing from mic sample `start` to `stop`, looking near `expected` first."""
    start, stop, centre = start // pair.step, -(-stop // pair.step), round(expected / pair.step)
    track = track_near(pair, start, stop, centre, earlier)
    if track is None:
        elsewhere = coarse_delay(pair, start, stop, range(centre, centre + 1))
        if elsewhere is not None:
            track = track_near(pair, start, stop, elsewhere, earlier)
    return track


def track_near(
    pair: WhitenedPair,
    start: int,
    stop: int,
    centre: int,
    earlier: Track | None = None,
    *,
    piece_s: float = PIECE_S,
    reach_s: float = SEARCH_RADIUS_S,
) -> Track | None:
    """Like `find_track`, but only around the delay `centre`, and in decimated samples."""
    size, reach = round(piece_s * pair.rate), round(reach_s * pair.rate)
    starts, lowest = np.arange(start, max(stop, start + 1), size), centre - reach
    correlations = np.empty((starts.size, 2 * reach + 1), np.float32)
    scores = np.empty_like(correlations)
    for index, first in enumerate(starts.tolist()):
        correlations[index], energy = pair.correlate(first, first + size, lowest, centre + reach)
        squares = peak_scores(correlations[index], energy) ** 2
        # Notes that the player shares with the backing raise whole ranges of lags, not one.
        squares /= 2 * np.maximum(uniform_filter1d(squares, PEAK_NEIGHBOURHOOD), 1)
        scores[index] = MAX_PIECE_SCORE * squares / (squares + MAX_PIECE_SCORE / 2)
    path = best_path(scores)
    above_chance = scores[np.arange(starts.size), path] - CHANCE_SCORE
    jumps = np.flatnonzero(np.abs(np.diff(path)) > MAX_DRIFT_LAGS) + 1
    runs = [slice(*ends) for ends in pairwise([0, *jumps, starts.size])]
    runs = [run for run in runs if _max_run_sum(above_chance[run]) > MIN_RUN_SCORE]
    if not runs:
        return None

    window = np.sqrt(sine_window(RESPONSE_SAMPLES))
    around = [
        excerpt(row[None], peak - RESPONSE_SAMPLES // 2, peak + RESPONSE_SAMPLES // 2)[0] * window
        for row, peak in zip(correlations, path, strict=True)
    ]
    radians = 2 * np.pi * np.fft.rfftfreq(RESPONSE_SAMPLES)
    responses = fft.rfft(fft.ifftshift(around, axes=-1)) * np.exp(-1j * path[:, None] * radians)
    step = _drift_per_piece([responses[run] for run in runs], MAX_DRIFT * size)
    pieces = np.arange(starts.size)
    responses *= np.exp(1j * step * pieces[:, None] * radians)
    guesses = [float(np.median((path - step * pieces)[run])) for run in runs]
    reference = earlier.response if earlier else None

    rows = np.zeros((0, 2))
    edges = [start, *(starts[run.start] for run in runs[1:]), stop]
    for ends, run, guess in zip(pairwise(edges), runs, guesses, strict=True):
        response = responses[run].sum(axis=0)
        intercept = guess + _offset(response * np.exp(1j * guess * radians), reference)
        reference = response * np.exp(1j * intercept * radians) + (
            0 if reference is None else reference / 2
        )
        delays = lowest + intercept + step * ((np.array(ends) - start) / size - 0.5)
        rows = join(rows, np.c_[ends, delays], MIN_SLIP)
    assert reference is not None
    return Track(rows * pair.step, step / size * 1e6, reference)


def best_path(scores: Array) -> Array:
    """The Viterbi path through (pieces, lags) of scores, with costs for drift and slips."""
    lags = scores.shape[1]
    totals = np.empty_like(scores)
    totals[0] = scores[0] - STEP_COST * np.abs(np.linspace(-1, 1, lags, dtype=np.float32))
    for index in range(1, len(scores)):
        before = totals[index - 1]
        best = np.maximum(before, before.max() - _jump_costs(lags, int(before.argmax())))
        for shift in range(1, MAX_DRIFT_LAGS + 1):
            moved = before - np.float32(STEP_COST * shift)
            np.maximum(best[shift:], moved[:-shift], out=best[shift:])
            np.maximum(best[:-shift], moved[shift:], out=best[:-shift])
        totals[index] = best + scores[index]
    path = [int(totals[-1].argmax())]
    for before in totals[-2::-1]:
        near = np.arange(
            max(0, path[-1] - MAX_DRIFT_LAGS), min(lags, path[-1] + MAX_DRIFT_LAGS + 1)
        )
        stay = before[near] - STEP_COST * np.abs(near - path[-1])
        top = int(before.argmax())
        jump = before[top] - _jump_costs(lags, top)[path[-1]]
        path.append(top if jump > stay.max() else int(near[stay.argmax()]))
    return np.array(path[::-1])


def _jump_costs(lags: int, origin: int) -> Array:
    """A far jump costs a little more, so that of two identical bars the nearer one wins."""
    distance = np.abs(np.arange(-origin, lags - origin, dtype=np.float32))
    return distance * np.float32(JUMP_COST / 4 / lags) + np.float32(JUMP_COST)


def _max_run_sum(values: Array) -> float:
    """The largest sum of consecutive values."""
    totals = np.cumsum(np.append(0, values))
    return float((totals - np.minimum.accumulate(totals)).max())


def _drift_per_piece(runs: list[Array], max_shift: float) -> float:
    """The shift per piece at which the (pieces, bins) responses of each run agree best.

    Only pieces a few seconds apart are compared, so a room that changes does not mislead it.
    """
    shifts = np.arange(-max_shift, max_shift, 0.25 / OVERSAMPLING / MAX_PIECE_GAP)
    agreement = np.zeros(shifts.size)
    lags = np.arange(RESPONSE_SAMPLES * OVERSAMPLING) / OVERSAMPLING - RESPONSE_SAMPLES / 2
    for gap in range(1, min(MAX_PIECE_GAP + 1, max(len(run) for run in runs))):
        cross = sum((run[gap:] * run[:-gap].conj()).sum(axis=0) for run in runs)
        agreement += np.interp(shifts * gap, lags, fft.fftshift(fft.irfft(cross, lags.size)))
    return float(shifts[agreement.argmax()]) if agreement.any() else 0.0


def _offset(response: Array, reference: Array | None) -> float:
    """The shift at which a response matches a known one, or else at which it peaks."""
    match = np.abs(fft.irfft(response, RESPONSE_SAMPLES * OVERSAMPLING))
    if reference is not None:
        correlation = fft.irfft(response * reference.conj(), match.size, norm="forward") / 2
        if correlation.max() > MIN_RESPONSE_CORRELATION * np.linalg.norm(response) * np.linalg.norm(
            reference
        ):
            match = correlation
    match = fft.fftshift(match)
    return refine_peak(match, int(match.argmax())) / OVERSAMPLING - RESPONSE_SAMPLES / 2
