"""The compiled inner loop of the Wiener stage."""

import numpy as np

from tutor_app.cancel.room.simd import (
    TILE_BINS,
    broadcast,
    kernel,
    load_real,
    max_real,
    store_real,
)
from tutor_app.dsp.arrays import Array


@kernel
def posterior_gains(
    power: Array,
    features: Array,
    coefficients: Array,
    levels: Array,
    level_priors: Array,
    gains: Array,
    counts: Array,
    gradients: Array,
) -> None:
    """Fill `gains` with the Wiener gain averaged over the posterior of the solo's level.

    `power` is (frames, bins) of error power, and `features` is (features, frames, bins). `levels`
    and `level_priors` are (levels, bins). Each level's posterior is added to `counts`. The positive
    and negative parts of the log-likelihood's gradient in each log coefficient are added to
    `gradients`, which is (2, features, bins). The likelihood is a beta prime (2, 2), whose heavy
    tails tolerate outliers either way.
    """
    frames, tiles, one = power.shape[0], power.shape[1] // TILE_BINS, broadcast(1)
    posteriors = np.empty((len(levels), TILE_BINS), np.float32)
    for frame in range(frames):
        for tile in range(tiles):
            residual = floor = load_real(levels, tile)
            observed = max_real(load_real(power, frame * tiles + tile), floor)
            for feature in range(len(features)):
                value = load_real(features, (feature * frames + frame) * tiles + tile)
                residual = residual + load_real(coefficients, feature * tiles + tile) * value
            total, gain, up, down = broadcast(1e-30), broadcast(0), broadcast(0), broadcast(0)
            for level in range(len(levels)):
                solo = load_real(levels, level * tiles + tile)
                inverse = one / (solo + residual)
                under = one / (one + observed * inverse)
                fit = observed * inverse * under * under
                posterior = fit * fit * load_real(level_priors, level * tiles + tile)
                store_real(posteriors, level, posterior)
                total, gain = total + posterior, gain + posterior * (solo + floor) * inverse
                up = up + posterior * (residual * inverse) * (one - under)
                down = down + posterior * (residual * inverse) * under
            scale = one / total
            store_real(gains, frame * tiles + tile, gain * scale)
            for level in range(len(levels)):
                at = level * tiles + tile
                store_real(counts, at, load_real(counts, at) + load_real(posteriors, level) * scale)
            for feature in range(len(features)):
                at, value = (
                    feature * tiles + tile,
                    load_real(features, (feature * frames + frame) * tiles + tile),
                )
                share = load_real(coefficients, at) * value / residual * scale
                store_real(gradients, at, load_real(gradients, at) + share * up)
                at += len(features) * tiles
                store_real(gradients, at, load_real(gradients, at) + share * down)
