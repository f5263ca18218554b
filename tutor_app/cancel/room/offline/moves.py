"""Finding where the room changed in a finished take, and crossing from one room to the next."""

from itertools import pairwise

import numpy as np

from tutor_app.cancel.room.grid import OVERLAP
from tutor_app.cancel.room.offline.fit import Part, RoomFit
from tutor_app.dsp.stft import blur, power

SHORTEST_S = 2.5
"""A room fitted to less than this would learn the solo."""
CHANGE = 0.03
"""The share of the echo's power by which two stretches must differ to get their own taps."""
TOP_HZ = 5000.0
MOVING_S = 0.5
"""Frames this near a change teach neither side."""
BLEND_S = 2.0


def split_parts(fit: RoomFit) -> bool:
    """Cut in two each part in which the room has changed. Return whether there was one."""
    parts, moving = [], round(MOVING_S / fit.grid.hop_s)
    for part in fit.parts:
        at = _change(fit, part)
        if at is None:
            parts.append(part)
            continue
        parts += [
            fit.new_part(slice(*ends))
            for ends in pairwise([part.frames.start, at, part.frames.stop])
        ]
        fit.usable[at - moving : at + moving] = 0
        # These have been bent to make one room of two.
        fit.source.gain[part.frames], fit.source.lateness[part.frames] = 1, 0
    found, fit.parts = len(parts) > len(fit.parts), parts
    return found


def _change(fit: RoomFit, part: Part) -> int | None:
    """The frame before and after which the errors keep the most different phase to the echo."""
    shortest = round(SHORTEST_S / fit.grid.hop_s / OVERLAP)
    frames = slice(part.frames.start, part.frames.stop, OVERLAP)
    bins = slice(0, int(np.searchsorted(fit.grid.hz, TOP_HZ)))
    echo = fit.echoes[0, frames, bins]
    if len(echo) <= 2 * shortest:
        return None
    scale = fit.usable[frames] / (power(echo) + fit.noise[frames, bins])
    pull, weight = (fit.mics[0, frames, bins] - echo) * echo.conj() * scale, power(echo) * scale
    sums = [np.cumsum(values, axis=0) for values in (pull, power(pull), weight)]
    early = [total[shortest:-shortest] for total in sums]
    late = [total[-1] - total[shortest:-shortest] for total in sums]
    explained = sum(
        ((power(pulls) - chance) / (weights + 1)).sum(axis=1)
        for pulls, chance, weights in (early, late)
    )
    best = int(np.argmax(explained))
    changed = np.max(explained) > CHANGE * (weight.sum() + 1)
    return part.frames.start + (best + shortest + 1) * OVERLAP if changed else None


def blend_parts(fit: RoomFit) -> None:
    """Near each change, give every frame the mixture of the two rooms that fits it best."""
    reach, mics = round(BLEND_S / fit.grid.hop_s), len(fit.mics)
    for before, after in pairwise(fit.parts):
        at = after.frames.start
        frames = slice(max(before.frames.start, at - reach), min(after.frames.stop, at + reach))
        played = fit.played(frames)
        old = fit.predict(before, played, mics)
        change, error = fit.predict(after, played, mics) - old, fit.mics[0, frames] - old[0]
        pull, known = (error * change[0].conj()).real, power(change[0])
        share = np.full((len(error), 1), 0.5, np.float32)
        for _ in range(3):
            trust = 1 / (blur(power(error - share * change[0]), 1, 0.6) + 0.01 * known + 1e-20)
            share = (pull * trust).sum(axis=1) / ((known * trust).sum(axis=1) + 1e-9)
            share = np.clip(share, 0, 1)[:, None]
        fit.echoes[:, frames] = old + share * change
