"""The learned stage: a small network corrects the Wiener stage. `training/residual` makes it."""

from functools import cache

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter.learned_features import FEATURES, LearnedFeatures
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power
from tutor_app.errors import WoodshedError
from tutor_app.models.network import Network
from tutor_app.resource_files import resource_path

MODEL_FILE = "residual_echo.onnx"
CORRECTS_LIVE = False
"""Frame by frame the stage adds a third to the time of `live`, for under 1 dB on real loudspeakers.
Training still learns from the frames that reach it.
"""
CLEAN_RATIO = 5000.0
"""Of kept to residual power (37 dB). The correction is halved here, and fades in cleaner takes,
where it has little to gain. Lower is safer for the solo, and gives up more.
"""
TRUST = 0.8
"""The share of the network's correction that is applied. The error is quadratic in it, so this
keeps most of the gain where the network is right, and spares the solo where it is wrong.
"""


class LearnedStage:
    """Without `look_ahead` it takes a stream's frames in order, and with it one whole block."""

    def __init__(self, grid: StftGrid, *, look_ahead: bool) -> None:
        self._grid, self._look_ahead = grid, look_ahead
        self._features = LearnedFeatures(grid, look_ahead=look_ahead)

    def correct(
        self, error: Array, echo: Array, gains: Array, residual: Array
    ) -> tuple[Array, Array]:
        """Return the error with more echo subtracted, and new gains. Their product is the solo.

        All are (frames, bins). `gains` and the `residual` power are the Wiener stage's.
        """
        network = _load()[0] if self._look_ahead or CORRECTS_LIVE else None
        if network is None:
            return error, gains
        new_error, new_gains, low = error.copy(), gains.copy(), slice(self._features.bins)
        kept, left = power(gains * error).sum(axis=1), residual.clip(0).sum(axis=1)
        if self._look_ahead:
            kept[:], left[:] = kept.mean(), left.mean()
        trust = (TRUST * left / (left + kept / CLEAN_RATIO + 1e-30))[:, None]
        for frames, features, path_errors in self._features.chunks(error, echo, gains, residual):
            at = frames, low
            proposed, shares = network(features=features, gains=gains[at])
            new_gains[at] += trust[frames] * (proposed - gains[at])
            new_error[at] -= trust[frames] * (shares * path_errors).sum(axis=1) * echo[at]
        return new_error, new_gains


def model_warning() -> str | None:
    """Why the stage passes everything unchanged, if it does."""
    return _load()[1]


@cache
def _load() -> tuple[Network | None, str | None]:
    try:
        network = Network(resource_path(MODEL_FILE))
        features = np.zeros((1, TILE_BINS, FEATURES), np.float32)
        network(features=features, gains=features[..., 0])
    except WoodshedError as error:
        return None, f"Less of the backing was removed, because {error}"
    return network, None
