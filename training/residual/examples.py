"""From a collected take to the network's inputs, and the sums that give its error."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.live.canceller import WINDOW_S
from tutor_app.cancel.room.offline.block import POSTFILTER_WINDOW_S
from tutor_app.cancel.room.postfilter.learned_features import LearnedFeatures, StageInput
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power

LIVE_SETTLING_S = 4.0
SETTLING_WEIGHT = 0.05
"""The live filter's first seconds count this much, or they would outweigh the rest of a take."""
PATCH_FRAMES, PATCH_CELLS = 32, 48
PATCH_STEP = 8
PATCHES_PER_TAKE = 40
QUIET_EXPONENT = 0.5
"""A second measure of error takes each cell's to this power, since quiet residue is heard too."""


class Example(NamedTuple):
    """Arrays that end in (frames, cells)."""

    features: Array
    gains: Array
    sums: Array
    """Of the solo S, the rest of the error N and the echo Y: |S|², |N|², |Y|², Re SN*, SY*, NY*."""
    path_errors: Array
    """The real parts, then the imaginary ones."""
    weights: Array
    """They make the Wiener stage's error sum to 1, by each of the two measures."""


def load(path: Path) -> Example:
    stored, offline = np.load(path), path.name.startswith("offline")
    grid = StftGrid(int(stored["rate"]), 1, window_s=POSTFILTER_WINDOW_S if offline else WINDOW_S)
    frames = StageInput(*(stored[name] for name in StageInput._fields))
    return make_example(grid, frames, stored["solo"], look_ahead=offline)


def make_example(grid: StftGrid, frames: StageInput, solo: Array, *, look_ahead: bool) -> Example:
    extractor = LearnedFeatures(grid, look_ahead=look_ahead)
    cells, chunks = extractor.cells, list(extractor.chunks(frames))
    wrong = cells.mean(power(frames.gains * frames.error - solo)) * cells.widths
    rest, echo = frames.error - solo, frames.echo
    with_solo, with_rest = solo * echo.conj(), rest * echo.conj()
    sums = [power(solo), power(rest), power(echo), (solo * rest.conj()).real]
    sums += [with_solo.real, with_solo.imag, with_rest.real, with_rest.imag]
    counted = np.ones_like(wrong)
    if not look_ahead:
        counted[: round(LIVE_SETTLING_S / grid.hop_s)] = SETTLING_WEIGHT
    scale = 1 / (counted * wrong).sum()
    path_errors = np.concatenate([chunk.path_errors for chunk in chunks], axis=1)
    return Example(
        np.concatenate([chunk.features for chunk in chunks]).transpose(2, 0, 1),
        np.concatenate([chunk.gains for chunk in chunks]),
        np.array([cells.mean(x) * cells.widths * scale for x in sums]),
        np.concatenate([path_errors.real, path_errors.imag]),
        np.array([counted, counted / (counted * (scale * wrong) ** QUIET_EXPONENT).sum()]),
    )


def draw_patches(take: Example, rng: Generator) -> Example:
    """Patches along a new first axis, mostly where the error is, with weights that undo that."""
    solo, rest, _, cross = take.sums[:4]
    lost = take.gains - 1
    wrong = np.abs(lost**2 * solo + take.gains**2 * rest + 2 * lost * take.gains * cross)
    (starts, in_time), (lows, in_frequency) = map(_cover, wrong.shape, (PATCH_FRAMES, PATCH_CELLS))
    chance = np.zeros((starts.size, lows.size))
    for share, values in ((0.5, wrong), (0.3, wrong**QUIET_EXPONENT), (0.2, solo)):
        summed = in_time.T @ (values * take.weights[0]) @ in_frequency
        chance += share * summed / summed.sum()
    chance /= chance.sum()
    spaced = (np.arange(PATCHES_PER_TAKE) + rng.random()) / PATCHES_PER_TAKE
    drawn = np.searchsorted(np.cumsum(chance), spaced).clip(0, chance.size - 1)
    patches = []
    for row, column in zip(*np.unravel_index(drawn, chance.shape), strict=True):
        frames = slice(starts[row], starts[row] + PATCH_FRAMES)
        cells = slice(lows[column], lows[column] + PATCH_CELLS)
        patch = Example(*(x[..., frames, cells] for x in take))
        share = np.outer(in_time[frames, row], in_frequency[cells, column]) / chance[row, column]
        patches.append(patch._replace(weights=patch.weights * share.astype(np.float32)))
    stacked = Example(*map(np.array, zip(*patches, strict=True)))
    return stacked._replace(
        features=np.ascontiguousarray(stacked.features.transpose(0, 2, 3, 1), np.float16),
        path_errors=stacked.path_errors.clip(-100, 100).astype(np.float16),
    )


def _cover(length: int, size: int) -> tuple[Array, Array]:
    """Where patches may start, and (length, starts): each one's share of each place."""
    starts = np.arange(PATCH_STEP - size, length, PATCH_STEP).clip(0, length - size)
    places = np.arange(length)[:, None]
    covers = (places >= starts) & (places < starts + size)
    return starts, (covers / covers.sum(axis=1, keepdims=True)).astype(np.float32)
