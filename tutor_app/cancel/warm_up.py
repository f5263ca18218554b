"""Compiling the room model's kernels ahead of need. Run as a module, it fills their cache."""

from typing import Any

import numpy as np

from tutor_app.cancel.methods import ROOM_METHODS

_RATE = 8000


def kernels_ready() -> bool:
    """Whether `live` and `offline` can start without compiling."""
    from tutor_app.cancel.room import fit_kernels
    from tutor_app.cancel.room.live import kalman_kernels
    from tutor_app.cancel.room.offline import level_kernel, sinc_kernel
    from tutor_app.cancel.room.postfilter import wiener_kernel

    kernels = (
        fit_kernels.fit,
        kalman_kernels.correct,
        wiener_kernel.posterior_gains,
        sinc_kernel.interpolate,
        level_kernel.follow,
    )
    # numba has no public way to ask what its cache holds.
    return all(kernel.signatures or _is_cached(kernel) for kernel in kernels)


def _is_cached(kernel: Any) -> bool:
    try:
        machine = kernel.targetctx.codegen().magic_tuple()
        return any(key[1] == machine for key in kernel._cache._cache_file._load_index())
    except (AttributeError, OSError, IndexError):
        return False


def warm_up() -> None:
    """Compile the kernels, or load them from their cache, by cleaning a moment of noise."""
    from tutor_app.cancel.take import clean

    backing = np.random.default_rng(0).normal(0, 0.1, (1, 3 * _RATE)).astype(np.float32)
    for method in ROOM_METHODS:
        clean(np.roll(backing, _RATE // 10), backing, _RATE, method=method)


if __name__ == "__main__":
    warm_up()
