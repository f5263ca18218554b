"""Weighted least squares in each bin, over many frames at once.

`played` is (speakers, frames + history, bins): mic frame t is predicted from frames t + history
back to t. `weights` is (mics, tiles, most taps). `covariance` is packed as in the Kalman kernels.
"""

import numpy as np

from tutor_app.cancel.room.lanes import (
    LANES,
    conj,
    kernel,
    larger,
    load,
    load_bins,
    load_real,
    norm,
    real,
    root,
    splat,
    store,
    store_bins,
    store_real,
)
from tutor_app.dsp.arrays import Array

RUN = 48
"""Frames summed at a time: few enough to stay in the first-level cache."""


@kernel
def _zeros(count: int) -> Array:
    spare = np.zeros((2 * count + 1) * LANES, np.float32)
    skip = (LANES - spare.ctypes.data // 4 % LANES) % LANES
    return spare[int(skip) : int(skip) + 2 * count * LANES]


@kernel
def _gather(played: Array, tile: int, into: Array) -> None:
    """One tile of the backing, newest first, so that a frame's taps read consecutive slots."""
    speakers, frames, tiles = played.shape[0], played.shape[1], played.shape[2] // LANES
    for speaker in range(speakers):
        for frame in range(frames):
            value = load_bins(played, (speaker * frames + frame) * tiles + tile)
            store(into, (frames - 1 - frame) * speakers + speaker, value)


@kernel
def _accumulate(
    x: Array,
    speakers: int,
    mics: Array,
    trust: Array,
    tile: int,
    taps: int,
    matrix: Array,
    vectors: Array,
) -> None:
    """Sum the normal equations: a packed lower triangle, and (mics, taps)."""
    frames, tiles = trust.shape[0], trust.shape[1] // LANES
    weighted, w, y = _zeros(RUN), _zeros(RUN), _zeros(RUN * mics.shape[0])
    for start in range(0, frames, RUN):
        count, newest = min(RUN, frames - start), (frames - 1 - start) * speakers
        for t in range(count):
            store_real(w, t, load_real(trust, (start + t) * tiles + tile))
            for mic in range(mics.shape[0]):
                store(y, mic * RUN + t, load_bins(mics, (mic * frames + start + t) * tiles + tile))
        for i in range(taps):
            row = i * (i + 1) // 2
            for t in range(count):
                store(weighted, t, load_real(w, t) * conj(load(x, newest - t * speakers + i)))
            for mic in range(mics.shape[0]):
                total = load(vectors, mic * taps + i)
                for t in range(count):
                    total = total + load(weighted, t) * load(y, mic * RUN + t)
                store(vectors, mic * taps + i, total)
            for j in range(0, i + 1, 2):  # in pairs, which keeps two multipliers busy
                first, second = splat(0), splat(0)
                for t in range(count):
                    slot = newest - t * speakers + j
                    first = first + load(weighted, t) * load(x, slot)
                    second = second + load(weighted, t) * load(x, slot + 1)
                store(matrix, row + j, load(matrix, row + j) + first)
                if j < i:
                    store(matrix, row + j + 1, load(matrix, row + j + 1) + second)


@kernel
def _invert_root(matrix: Array, prior: Array, tile: int, taps: int) -> None:
    """Add the prior, and replace the matrix by the inverse of its Cholesky factor."""
    tiles = prior.shape[1] // LANES
    for i in range(taps):
        row = i * (i + 1) // 2
        for j in range(i + 1):
            other, rest = j * (j + 1) // 2, load(matrix, row + j)
            for k in range(j):
                rest = rest - load(matrix, row + k) * conj(load(matrix, other + k))
            if j < i:
                store(matrix, row + j, rest * real(load(matrix, other + j)))
            else:  # the second term outweighs rounding, which could make the pivot negative
                ridge = splat(1) / load_real(prior, i * tiles + tile)
                ridge = ridge + splat(2e-6) * real(load(matrix, row + i))
                store(matrix, row + i, splat(1) / root(larger(rest + ridge, ridge)))
    for i in range(taps):
        row = i * (i + 1) // 2
        for j in range(i):
            total = splat(0)
            for k in range(j, i):
                total = total - load(matrix, row + k) * load(matrix, k * (k + 1) // 2 + j)
            store(matrix, row + j, total * real(load(matrix, row + i)))


@kernel
def _square(matrix: Array, taps: int, covariance: Array, first: int) -> None:
    """From entry `first` on, store the inverse of the matrix whose root has been inverted."""
    for i in range(taps):
        for j in range(i + 1):
            total = splat(0)
            for k in range(i, taps):
                row = k * (k + 1) // 2
                total = total + conj(load(matrix, row + i)) * load(matrix, row + j)
            store(covariance, first + i * (i + 1) // 2 + j, total)


@kernel
def fit(
    taps: Array,
    played: Array,
    mics: Array,
    trust: Array,
    prior: Array,
    weights: Array,
    moments: Array,
    covariance: Array,
) -> None:
    """Fit (mics, frames, bins), each value counting by (frames, bins) of `trust`.

    `prior` is (most taps, bins) of variances. `moments` is (2, most taps, bins), and gets the
    first mic's squared taps and their remaining variances. `covariance` is filled unless empty.
    """
    tiles, most = weights.shape[1], weights.shape[2]
    x, row = _zeros(played.shape[0] * played.shape[1] + 1), 0
    for tile in range(tiles):
        n = taps[tile]
        matrix, vectors, half = _zeros(n * (n + 1) // 2), _zeros(mics.shape[0] * n), _zeros(n)
        _gather(played, tile, x)
        _accumulate(x, played.shape[0], mics, trust, tile, n, matrix, vectors)
        _invert_root(matrix, prior, tile, n)
        if covariance.size:
            _square(matrix, n, covariance, row)
            row += n * (n + 1) // 2
        for mic in range(mics.shape[0] - 1, -1, -1):
            for i in range(n):
                total = splat(0)
                for j in range(i + 1):
                    total = total + load(matrix, i * (i + 1) // 2 + j) * load(vectors, mic * n + j)
                store(half, i, total)
            for j in range(n):
                total, variance = splat(0), splat(0)
                for i in range(j, n):
                    entry = load(matrix, i * (i + 1) // 2 + j)
                    total, variance = total + conj(entry) * load(half, i), variance + norm(entry)
                store(weights, (mic * tiles + tile) * most + j, total)
                store_real(moments, j * tiles + tile, norm(total))
                store_real(moments, (most + j) * tiles + tile, variance)


@kernel
def predict(taps: Array, played: Array, weights: Array, echoes: Array) -> None:
    """Fill (mics, frames, bins) with what the taps make of the backing."""
    speakers, frames = played.shape[0], echoes.shape[1]
    tiles, most = weights.shape[1], weights.shape[2]
    x = _zeros(speakers * played.shape[1])
    for tile in range(tiles):
        _gather(played, tile, x)
        for mic in range(echoes.shape[0]):
            w = (mic * tiles + tile) * most
            for t in range(frames):
                total, newest = splat(0), (frames - 1 - t) * speakers
                for i in range(taps[tile]):
                    total = total + load(weights, w + i) * load(x, newest + i)
                store_bins(echoes, (mic * frames + t) * tiles + tile, total)
