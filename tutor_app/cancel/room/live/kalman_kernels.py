"""One Kalman filter for each bin, with the full covariance P of its taps.

`frames` is (tiles, slots) and holds the backing x, newest first; a prediction reads a tile's
`taps[tile]` slots from `first` on. `weights` is (paths, tiles, max taps). All paths share one
`covariance`, whose lower triangles are packed row by row, tile after tile.
"""

from tutor_app.cancel.room.simd import (
    abs_squared,
    broadcast,
    conj,
    kernel,
    load,
    load_bins,
    load_real,
    max_real,
    real,
    store,
    store_bins,
    store_real,
)
from tutor_app.dsp.arrays import Array


@kernel
def push_frame(frames: Array, newest: Array, factor: Array) -> None:
    """Age the frames by one, scaling them by `factor`, and put (speakers, bins) in front."""
    tiles, slots, speakers = frames.shape[0], frames.shape[1], newest.shape[0]
    for tile in range(tiles):
        scale, base = load_bins(factor, tile), tile * slots
        for slot in range(base + slots - 1, base + speakers - 1, -1):
            store(frames, slot, load(frames, slot - speakers) * scale)
        for speaker in range(speakers):
            store(frames, base + speaker, load_bins(newest, speaker * tiles + tile))


@kernel
def predict(frames: Array, first: int, taps: Array, weights: Array, echoes: Array) -> None:
    """Fill (paths, bins) with each path's weighted sum of the frames."""
    tiles, max_taps = weights.shape[1], weights.shape[2]
    for path in range(echoes.shape[0]):
        for tile in range(tiles):
            x, w = tile * frames.shape[1] + first, (path * tiles + tile) * max_taps
            total = broadcast(0)
            for i in range(taps[tile]):
                total = total + load(weights, w + i) * load(frames, x + i)
            store_bins(echoes, path * tiles + tile, total)


@kernel
def project_covariance(
    frames: Array, first: int, taps: Array, covariance: Array, gains: Array, echo_variance: Array
) -> None:
    """Set `gains` to P x*, and `echo_variance` to x P x*, the variance of the prediction."""
    row = 0
    for tile in range(taps.size):
        x, g = tile * frames.shape[1] + first, tile * gains.shape[1]
        for i in range(taps[tile]):
            x_conj = conj(load(frames, x + i))
            total = real(load(covariance, row + i)) * x_conj
            for j in range(i):
                entry = load(covariance, row + j)
                total = total + entry * conj(load(frames, x + j))
                store(gains, g + j, load(gains, g + j) + conj(entry) * x_conj)
            store(gains, g + i, total)
            row += i + 1
        total = broadcast(0)
        for i in range(taps[tile]):
            total = total + load(frames, x + i) * load(gains, g + i)
        store_real(echo_variance, tile, max_real(total, broadcast(0)))


@kernel
def correct(
    taps: Array, gains: Array, precision: Array, errors: Array, weights: Array, covariance: Array
) -> None:
    """The measurement update for (paths, bins) of errors. `precision` is 1 / their variance."""
    tiles, max_taps, row = weights.shape[1], weights.shape[2], 0
    for tile in range(tiles):
        g, scale = tile * max_taps, load_real(precision, tile)
        for i in range(taps[tile]):
            step = load(gains, g + i) * scale
            for j in range(i + 1):
                store(
                    covariance, row + j, load(covariance, row + j) - step * conj(load(gains, g + j))
                )
            row += i + 1
            for path in range(weights.shape[0]):
                w = (path * tiles + tile) * max_taps + i
                store(weights, w, load(weights, w) + step * load_bins(errors, path * tiles + tile))


@kernel
def add_process_noise(
    taps: Array,
    weights: Array,
    proportional: Array,
    profile: Array,
    diffuse: Array,
    covariance: Array,
) -> None:
    """Add to each tap's variance `proportional` times its power and `diffuse` times `profile`."""
    max_taps, row = weights.shape[2], 0
    for tile in range(taps.size):
        for i in range(taps[tile]):
            row += i
            added = load_real(proportional, tile) * abs_squared(load(weights, tile * max_taps + i))
            added = added + load_real(diffuse, tile) * broadcast(profile[i])
            # Rounding can leave the matrix slightly indefinite; the last factor outweighs that.
            kept = max_real(load(covariance, row), broadcast(0)) * broadcast(1.000001)
            store(covariance, row, kept + added)
            row += 1


@kernel
def add_scaled(taps: Array, source: Array, factor: Array, target: Array) -> None:
    """Add one path's weights, times a factor for each bin, to another's."""
    for tile in range(taps.size):
        scale, base = load_bins(factor, tile), tile * source.shape[1]
        for i in range(base, base + taps[tile]):
            store(target, i, load(target, i) + load(source, i) * scale)


@kernel
def total_power(taps: Array, weights: Array, power: Array) -> None:
    """Fill (bins,) with the summed power of one path's taps."""
    for tile in range(taps.size):
        total = broadcast(0)
        for i in range(taps[tile]):
            total = total + abs_squared(load(weights, tile * weights.shape[1] + i))
        store_real(power, tile, total)
