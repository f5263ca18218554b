"""Finding abrupt changes of the echo path in a block, and cross-fading over them."""

from itertools import pairwise

import numpy as np

from tutor_app.cancel.room.grid import HOPS_PER_WINDOW
from tutor_app.cancel.room.offline.fit import RoomFit, Segment
from tutor_app.dsp.stft import blur, power

MIN_SEGMENT_S = 2.5
"""Taps fitted to a shorter segment would fit the solo too."""
MIN_CHANGE = 0.03
"""The share of the weighted echo power that a split must explain. Lower catches smaller moves, and
leaves each fit less data.
"""
TOP_HZ = 5000.0
"""Only lower bins are tested. They hold most of the echo."""
MOVING_S = 0.5
"""Frames this near a change are fitted by neither side. Longer allows a slower move, and loses
data.
"""
BLEND_S = 2.0
"""How far either side of a change the two paths are mixed. It must cover the error in
locating it.
"""


def split_segments(fit: RoomFit) -> bool:
    """Cut in two each segment in which the path changed. Return whether there was one."""
    segments, moving = [], round(MOVING_S / fit.grid.hop_s)
    for segment in fit.segments:
        at = _change_point(fit, segment)
        if at is None:
            segments.append(segment)
            continue
        segments += [
            fit.new_segment(slice(*ends))
            for ends in pairwise([segment.frames.start, at, segment.frames.stop])
        ]
        fit.usable[at - moving : at + moving] = 0
        # Gain and delay were fitted to make one path explain two, so they start again.
        fit.source.gain[segment.frames], fit.source.extra_delay[segment.frames] = 1, 0
    found = len(segments) > len(fit.segments)
    fit.segments = segments
    return found


def _change_point(fit: RoomFit, segment: Segment) -> int | None:
    """The frame that best splits the relative error into two different means, if any does."""
    shortest = round(MIN_SEGMENT_S / fit.grid.hop_s / HOPS_PER_WINDOW)
    frames = slice(segment.frames.start, segment.frames.stop, HOPS_PER_WINDOW)
    bins = slice(0, int(np.searchsorted(fit.grid.hz, TOP_HZ)))
    echo = fit.echoes[0, frames, bins]
    if len(echo) <= 2 * shortest:
        return None
    scale = fit.usable[frames] / (power(echo) + fit.noise[frames, bins])
    cross, weight = (fit.mics[0, frames, bins] - echo) * echo.conj() * scale, power(echo) * scale
    sums = [np.cumsum(values, axis=0) for values in (cross, power(cross), weight)]
    early = [total[shortest:-shortest] for total in sums]
    late = [total[-1] - total[shortest:-shortest] for total in sums]
    explained = sum(
        ((power(crosses) - chance) / (weights + 1)).sum(axis=1)
        for crosses, chance, weights in (early, late)
    )
    best = int(np.argmax(explained))
    changed = np.max(explained) > MIN_CHANGE * (weight.sum() + 1)
    return segment.frames.start + (best + shortest + 1) * HOPS_PER_WINDOW if changed else None


def blend_segments(fit: RoomFit) -> None:
    """Near each change, give every frame the mixture of the two paths that fits it best."""
    reach, mics = round(BLEND_S / fit.grid.hop_s), len(fit.mics)
    for before, after in pairwise(fit.segments):
        at = after.frames.start
        frames = slice(max(before.frames.start, at - reach), min(after.frames.stop, at + reach))
        played = fit.played(frames)
        old = fit.predict(before, played, mics)
        change, error = fit.predict(after, played, mics) - old, fit.mics[0, frames] - old[0]
        cross, energy = (error * change[0].conj()).real, power(change[0])
        share = np.full((len(error), 1), 0.5, np.float32)
        for _ in range(3):
            precision = 1 / (blur(power(error - share * change[0]), 1, 0.6) + 0.01 * energy + 1e-20)
            share = (cross * precision).sum(axis=1) / ((energy * precision).sum(axis=1) + 1e-9)
            share = np.clip(share, 0, 1)[:, None]
        fit.echoes[:, frames] = old + share * change
