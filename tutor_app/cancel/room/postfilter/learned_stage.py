"""The learned stage: a small network corrects the Wiener stage. `training/residual` makes it."""

from functools import cache
from typing import NamedTuple

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter.cells import CELL_MULTIPLE
from tutor_app.cancel.room.postfilter.learned_features import (
    FEATURES,
    LearnedFeatures,
    StageInput,
)
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power
from tutor_app.errors import WoodshedError
from tutor_app.models.inventory import RESIDUAL_NETWORK
from tutor_app.models.network import Network
from tutor_app.resource_files import resource_path

STATE = 16
"""The size of the network's memory in each cell."""
MAX_RISE_SHARE = 0.5
"""Of the network's rise above the Wiener gain, at most this share is applied. It takes a residue
unlike any in its training for the solo, so more lets that through.
"""
LARGE_RESIDUAL = 0.03
"""As a share of the echo's power. Where the Wiener stage expects this much, the share is halved."""
WIENER_ERROR_WEIGHT = 3.0
"""The Wiener stage's error is about this many times what its gains imply."""


class StageOutput(NamedTuple):
    error: Array
    """(frames, bins), with more echo subtracted. Its product with the gains is the solo."""
    gains: Array
    expected_error: Array
    """(frames,): the power by which that product is likely to miss the solo."""


class LearnedStage:
    """Without `look_ahead` it takes a stream's frames in order, and with it one whole block."""

    def __init__(self, grid: StftGrid, *, look_ahead: bool) -> None:
        self.grid = grid
        self._features = LearnedFeatures(grid, look_ahead=look_ahead)
        self._state = np.zeros((2, self._features.cells.hz.size, STATE), np.float32)

    def correct(self, frames: StageInput) -> StageOutput:
        network, cells = _load()[0], self._features.cells
        if network is None:
            return uncorrected(frames)
        error, gains = np.empty_like(frames.error), np.empty_like(frames.gains)
        expected = np.empty(len(error))
        for chunk in self._features.chunks(frames):
            at = chunk.frames
            new_gains, shares, log_error, self._state = network(
                features=chunk.features, gains=chunk.gains, state=self._state
            )
            path_error = cells.spread((shares * chunk.path_errors).sum(axis=0))
            error[at] = frames.error[at] - path_error * frames.echo[at]
            gains[at] = cells.spread(new_gains)
            expected[at] = (np.exp(log_error) * chunk.error_power) @ cells.widths
        gains -= (1 - _rise_share(frames)) * (gains - frames.gains).clip(0)
        return StageOutput(error, gains, expected)


def _rise_share(frames: StageInput) -> Array:
    """(frames, 1): how far the network is trusted to suppress less than the Wiener stage."""
    residual = frames.residual.clip(0).sum(axis=1, keepdims=True)
    large = LARGE_RESIDUAL * power(frames.echo).sum(axis=1, keepdims=True) + np.float32(1e-30)
    return MAX_RISE_SHARE * (large / np.hypot(large, residual)) ** 2


def uncorrected(frames: StageInput) -> StageOutput:
    """The Wiener stage's result, with the error that its gains imply."""
    implied = frames.gains * (1 - frames.gains) * power(frames.error)
    return StageOutput(frames.error, frames.gains, WIENER_ERROR_WEIGHT * implied.sum(axis=1))


def model_warning() -> str | None:
    """Why the stage passes everything unchanged, if it does."""
    return _load()[1]


@cache
def _load() -> tuple[Network | None, str | None]:
    try:
        network = Network(resource_path(RESIDUAL_NETWORK))
        features = np.zeros((1, CELL_MULTIPLE, FEATURES), np.float32)
        state = np.zeros((2, CELL_MULTIPLE, STATE), np.float32)
        network(features=features, gains=features[..., 0], state=state)
    except WoodshedError as error:
        return None, f"Less of the backing was removed, because {error}"
    return network, None
