"""Regularised weighted least squares in each bin, over many frames at once.

`taps` holds each tile's number of taps. `played` is (speakers, frames + history, bins): mic frame t
is predicted from frames t + history back to t. `weights` is (mics, tiles, max taps). `covariance`
is packed as in the Kalman kernels.
"""

import numpy as np

from tutor_app.cancel.room.simd import (
    TILE_BINS,
    abs_squared,
    broadcast,
    conj,
    kernel,
    load,
    load_bins,
    load_real,
    max_real,
    real,
    sqrt_real,
    store,
    store_bins,
    store_real,
)
from tutor_app.dsp.arrays import Array

CHUNK_FRAMES = 48
"""Frames summed at a time. More saves loop overhead, until they outgrow the first-level cache."""


@kernel
def _zeros(count: int) -> Array:
    """A flat scratch array of `count` complex tiles, aligned to a cache line."""
    padded = np.zeros((2 * count + 1) * TILE_BINS, np.float32)
    skip = (TILE_BINS - padded.ctypes.data // 4 % TILE_BINS) % TILE_BINS
    return padded[int(skip) : int(skip) + 2 * count * TILE_BINS]


@kernel
def _gather(played: Array, tile: int, into: Array) -> None:
    """Copy one tile of the backing, newest first, so that a frame's taps read consecutive slots."""
    speakers, frames, tiles = played.shape[0], played.shape[1], played.shape[2] // TILE_BINS
    for speaker in range(speakers):
        for frame in range(frames):
            value = load_bins(played, (speaker * frames + frame) * tiles + tile)
            store(into, (frames - 1 - frame) * speakers + speaker, value)


@kernel
def _accumulate(
    x: Array,
    speakers: int,
    mics: Array,
    precision: Array,
    tile: int,
    taps: int,
    matrix: Array,
    vectors: Array,
) -> None:
    """Sum the normal equations: a packed lower triangle, and (mics, taps)."""
    frames, tiles = precision.shape[0], precision.shape[1] // TILE_BINS
    weighted, w, y = (
        _zeros(CHUNK_FRAMES),
        _zeros(CHUNK_FRAMES),
        _zeros(CHUNK_FRAMES * mics.shape[0]),
    )
    for start in range(0, frames, CHUNK_FRAMES):
        count, newest = min(CHUNK_FRAMES, frames - start), (frames - 1 - start) * speakers
        for t in range(count):
            store_real(w, t, load_real(precision, (start + t) * tiles + tile))
            for mic in range(mics.shape[0]):
                store(
                    y,
                    mic * CHUNK_FRAMES + t,
                    load_bins(mics, (mic * frames + start + t) * tiles + tile),
                )
        for i in range(taps):
            row = i * (i + 1) // 2
            for t in range(count):
                store(weighted, t, load_real(w, t) * conj(load(x, newest - t * speakers + i)))
            for mic in range(mics.shape[0]):
                total = load(vectors, mic * taps + i)
                for t in range(count):
                    total = total + load(weighted, t) * load(y, mic * CHUNK_FRAMES + t)
                store(vectors, mic * taps + i, total)
            for j in range(0, i + 1, 2):  # in pairs, which keeps two multipliers busy
                first, second = broadcast(0), broadcast(0)
                for t in range(count):
                    slot = newest - t * speakers + j
                    first = first + load(weighted, t) * load(x, slot)
                    second = second + load(weighted, t) * load(x, slot + 1)
                store(matrix, row + j, load(matrix, row + j) + first)
                if j < i:
                    store(matrix, row + j + 1, load(matrix, row + j + 1) + second)


@kernel
def _invert_cholesky(matrix: Array, prior: Array, tile: int, taps: int) -> None:
    """Add the prior precision, and replace the matrix by the inverse of its Cholesky factor."""
    tiles = prior.shape[1] // TILE_BINS
    for i in range(taps):
        row = i * (i + 1) // 2
        for j in range(i + 1):
            other, rest = j * (j + 1) // 2, load(matrix, row + j)
            for k in range(j):
                rest = rest - load(matrix, row + k) * conj(load(matrix, other + k))
            if j < i:
                store(matrix, row + j, rest * real(load(matrix, other + j)))
            else:  # the second term outweighs rounding, which could make the pivot negative
                ridge = broadcast(1) / load_real(prior, i * tiles + tile)
                ridge = ridge + broadcast(2e-6) * real(load(matrix, row + i))
                store(matrix, row + i, broadcast(1) / sqrt_real(max_real(rest + ridge, ridge)))
    for i in range(taps):
        row = i * (i + 1) // 2
        for j in range(i):
            total = broadcast(0)
            for k in range(j, i):
                total = total - load(matrix, row + k) * load(matrix, k * (k + 1) // 2 + j)
            store(matrix, row + j, total * real(load(matrix, row + i)))


@kernel
def _store_covariance(matrix: Array, taps: int, covariance: Array, first: int) -> None:
    """Given the inverse Cholesky factor L⁻¹, store L⁻ᴴL⁻¹ from entry `first` on."""
    for i in range(taps):
        for j in range(i + 1):
            total = broadcast(0)
            for k in range(i, taps):
                row = k * (k + 1) // 2
                total = total + conj(load(matrix, row + i)) * load(matrix, row + j)
            store(covariance, first + i * (i + 1) // 2 + j, total)


@kernel
def fit(
    taps: Array,
    played: Array,
    mics: Array,
    precision: Array,
    prior: Array,
    weights: Array,
    moments: Array,
    covariance: Array,
) -> None:
    """Fill `weights` with the MAP taps for (mics, frames, bins), weighted by `precision`.

    `precision` is (frames, bins), one over the noise variance. `prior` is (max taps, bins) of tap
    variances. `moments` is (2, max taps, bins), and gets the first mic's squared taps and their
    posterior variances. `covariance` is filled unless it is empty.
    """
    tiles, max_taps = weights.shape[1], weights.shape[2]
    x, row = _zeros(played.shape[0] * played.shape[1] + 1), 0
    for tile in range(tiles):
        n = taps[tile]
        matrix, vectors, half = _zeros(n * (n + 1) // 2), _zeros(mics.shape[0] * n), _zeros(n)
        _gather(played, tile, x)
        _accumulate(x, played.shape[0], mics, precision, tile, n, matrix, vectors)
        _invert_cholesky(matrix, prior, tile, n)
        if covariance.size:
            _store_covariance(matrix, n, covariance, row)
            row += n * (n + 1) // 2
        for mic in range(mics.shape[0] - 1, -1, -1):
            for i in range(n):
                total = broadcast(0)
                for j in range(i + 1):
                    total = total + load(matrix, i * (i + 1) // 2 + j) * load(vectors, mic * n + j)
                store(half, i, total)
            for j in range(n):
                total, variance = broadcast(0), broadcast(0)
                for i in range(j, n):
                    entry = load(matrix, i * (i + 1) // 2 + j)
                    total, variance = (
                        total + conj(entry) * load(half, i),
                        variance + abs_squared(entry),
                    )
                store(weights, (mic * tiles + tile) * max_taps + j, total)
                store_real(moments, j * tiles + tile, abs_squared(total))
                store_real(moments, (max_taps + j) * tiles + tile, variance)


@kernel
def predict(taps: Array, played: Array, weights: Array, echoes: Array) -> None:
    """Fill (mics, frames, bins) with the backing filtered by the taps."""
    speakers, frames = played.shape[0], echoes.shape[1]
    tiles, max_taps = weights.shape[1], weights.shape[2]
    x = _zeros(speakers * played.shape[1])
    for tile in range(tiles):
        _gather(played, tile, x)
        for mic in range(echoes.shape[0]):
            w = (mic * tiles + tile) * max_taps
            for t in range(frames):
                total, newest = broadcast(0), (frames - 1 - t) * speakers
                for i in range(taps[tile]):
                    total = total + load(weights, w + i) * load(x, newest + i)
                store_bins(echoes, (mic * frames + t) * tiles + tile, total)
