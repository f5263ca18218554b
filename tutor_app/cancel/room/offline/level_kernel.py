"""A compressor's attack and release."""

from tutor_app.cancel.room.simd import kernel
from tutor_app.dsp.arrays import Array


@kernel
def follow(cuts: Array, shares: Array) -> None:
    """Smooth (bands, curves, steps) in place. `shares` is (curves, 2): a step's rise and fall."""
    for band in range(cuts.shape[0]):
        for curve in range(cuts.shape[1]):
            held = 0.0
            for step in range(cuts.shape[2]):
                change = cuts[band, curve, step] - held
                held += change * shares[curve, 0 if change > 0 else 1]
                cuts[band, curve, step] = held
