"""Moving audio between a take's time and the speakers', across drift and stalls."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import soxr

from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.dsp.signals import Lazy
from tutor_app.storage.takes.take import Passage, Take

TOLERANCE_S = 0.0002
"""Timing errors below this are left alone, so that a steady take is moved but not resampled."""
STALL_S = 0.002
"""A jump of the delay by this much is marked in the take."""
MAX_DRIFT = 0.002
"""A delay that changes faster than this, in samples a sample, has jumped."""
_FADE_S = 0.003  # at each jump of the delay, which would otherwise click
_FAR = 2.0**36  # samples: beyond the end of any take
_OVERSAMPLING = 4  # more is slower, and leaves less error after cubic interpolation
_MARGIN = 512  # samples read beyond each end, for the resampler's filter to settle

Run = Array
"""Rows of (sample in the result, sample in the source), with straight lines in between."""
Span = tuple[float, float]
"""A first sample, and the one after the last."""


def stalls_s(take: Take) -> list[float]:
    """Return the times at which the take's delay jumps."""
    return [
        round(float(after[0, 0]) / take.rate, 3)
        for before, after in pairwise(_segments_between_jumps(take))
        if abs(after[0, 1] - before[-1, 1]) >= STALL_S * take.rate
    ]


def in_take_time(played: Signal, take: Take) -> Signal:
    """Line up what was played with the take's raw recording."""
    return _warp(played, _runs(take), take.samples, take.rate)


def take_spans(take: Take) -> list[tuple[Passage, Span, Span]]:
    """Return each part of a passage that the mic heard unbroken: in the take, and as played."""
    spans, runs = [], _runs(take)
    for passage in take.passages:
        start = passage.played_sample
        stop = _FAR if passage.samples is None else start + passage.samples
        for own, played in (run.T for run in runs):
            first, last = np.interp([start, stop], played, own).clip(0, take.samples).tolist()
            if last - first >= 1:
                heard = np.interp([first, last], own, played).tolist()
                spans.append((passage, (first, last), (heard[0], heard[1])))
            start = max(start, played[-1])  # what a stall seems to repeat was played only once
    return spans


def played_span(take: Take) -> tuple[int, int]:
    """Return the samples of `played.wav` at which the take begins and ends."""
    start, stop = np.interp([0, take.samples], *np.vstack(_runs(take)).T)
    return round(start), round(stop)


def in_played_time(audio: Signal, take: Take, start: int, stop: int) -> Signal:
    """Line up audio from a take with samples `start` to `stop` of what was played."""
    runs, covered = [], -np.inf
    for run in _runs(take):
        played, own = run[:, 1] - start, run[:, 0]
        if played[-1] > covered:  # what was recorded during a stall has no place
            knots = np.r_[max(covered, played[0]), played[played > max(covered, played[0])]]
            runs.append(np.c_[knots, np.interp(knots, played, own)])
            covered = played[-1]
    return _warp(audio, runs, stop - start, take.rate)


def _segments_between_jumps(take: Take) -> list[Array]:
    """Split the delay track where it jumps."""
    track = np.array(take.delay_track or [(0, take.expected_delay_samples)], float)
    track = track[np.argsort(track[:, 0], kind="stable")]
    elapsed, change = np.abs(np.diff(track, axis=0)).T
    jumps = (change > MAX_DRIFT * elapsed) & (change > TOLERANCE_S * take.rate)
    return np.split(track, np.flatnonzero(jumps) + 1)


def _runs(take: Take) -> list[Run]:
    """Map the take onto what was played: one run from each jump to the next."""
    stretches, tolerance = _segments_between_jumps(take), TOLERANCE_S * take.rate
    edges = [-_FAR, *(np.rint(stretch[0, 0]) for stretch in stretches[1:]), _FAR]
    runs = []
    for stretch, (start, stop) in zip(stretches, pairwise(edges), strict=True):
        if np.ptp(stretch[:, 1]) <= tolerance:
            stretch = np.array([[start, np.rint(np.median(stretch[:, 1]))]])
        times, delays = _simplify(stretch, tolerance).T
        knots = np.r_[start, times[(start < times) & (times < stop)], stop]
        if start < stop:
            runs.append(np.c_[knots, knots - np.interp(knots, times, delays)])
    return runs


def _simplify(rows: Array, tolerance: float) -> Array:
    """Drop the rows within `tolerance` of a straight line (Douglas-Peucker): they add flutter."""
    keep, spans = {0, len(rows) - 1}, [(0, len(rows) - 1)]
    while spans:
        first, last = spans.pop()
        inside = rows[first + 1 : last]
        errors = np.abs(inside[:, 1] - np.interp(inside[:, 0], *rows[[first, last]].T))
        if errors.size and errors.max() > tolerance:
            keep.add(worst := first + 1 + int(errors.argmax()))
            spans += [(first, worst), (worst, last)]
    return rows[sorted(keep)]


def _warp(source: Signal, runs: Sequence[Run], samples: int, rate: int) -> Signal:
    def read(start: int, stop: int) -> Array:
        out = np.zeros((source.shape[0], stop - start), np.float32)
        for run in runs:
            first, last = max(start, int(np.ceil(run[0, 0]))), min(stop, int(np.ceil(run[-1, 0])))
            if first < last:
                at = np.arange(first, last)
                fade = np.minimum(at - run[0, 0], run[-1, 0] - at) / (_FADE_S * rate)
                offsets = np.interp(at, run[:, 0], run[:, 1] - run[:, 0])
                piece = _samples_at(source, at + offsets)
                out[:, first - start : last - start] = piece * np.minimum(fade, 1)
        return out

    return Lazy(source.shape[0], samples, read)


def _samples_at(source: Signal, positions: Array) -> Array:
    """Read between samples, by cubic interpolation of an oversampled copy."""
    first = round(positions[0])
    if np.abs(positions - np.arange(first, first + positions.size)).max() < 1e-3:
        return excerpt(source, first, first + positions.size)
    first = int(positions.min()) - _MARGIN
    piece = excerpt(source, first, int(positions.max()) + _MARGIN)
    fine = np.ascontiguousarray(soxr.resample(piece.T, 1, _OVERSAMPLING).T)
    whole, fraction = np.divmod((positions - first) * _OVERSAMPLING, 1)
    index, x = whole.astype(int), fraction.astype(np.float32)
    a, b, c, d = (np.take(fine, index + step, axis=1) for step in (-1, 0, 1, 2))
    outer = x * (x - 1) / 6 * ((x + 1) * d - (x - 2) * a)
    return np.asarray(outer + (x + 1) * (x - 2) / 2 * ((x - 1) * b - x * c))
