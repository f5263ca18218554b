"""Following gains that change from frame to frame: a compressor's, or a mic's automatic gain."""

import numpy as np

from tutor_app.cancel.room.grid import StftGrid
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.erb import ErbBands
from tutor_app.dsp.stft import blur, power

BANDS = 10
"""ERB bands, over the whole spectrum, with a gain of their own. More follow a multiband compressor
better, and each then holds too few partials to be told from the solo.
"""
TOP_HZ = 5000.0
"""Higher bins hold too little of the echo to be worth their cost."""
MEMORY_S = 10.0
"""The averaging time of each gain's variance. Longer is steadier, and slower."""
MIN_SIGMAS = 0.7
"""Standard deviations taken off the evidence for a variance. Fewer follow a milder compressor, and
disturb a steady loudspeaker.
"""
VARIANCE_MARGIN = 10.0
"""A factor on that variance, which comes out low: a large error counts as noise, whatever its
cause. Higher fits more of the solo.
"""
VARIANCE_RANGE = (1e-3, 0.1)
"""Of a relative gain. Below it the gain counts as steady. Its top bounds what a unison can lose."""
IDLE_HOPS = 4
"""While every gain is steady, only one frame in this many is examined, to save CPU."""
MIN_NOISE_RATIO = 1e-3
"""The floor of a bin's noise, as a share of its echo. Lower lets one bin set a band's gain."""
SHAPES = 3


class FastGains:
    """Fits to each frame a level, a slope and a bend of the echo's gain over the frame's length.

    It does so first for all bins together, then band by band. A varying gain leaves an error in
    phase with the echo, whereas the solo is as often in quadrature. The excess of the one over the
    other gives each coefficient's prior variance, which is near 0 behind a steady loudspeaker.
    """

    def __init__(self, grid: StftGrid) -> None:
        self._bins = int(np.searchsorted(grid.hz, TOP_HZ))
        keep = float(np.exp(-grid.hop_s / MEMORY_S))
        self._stages = [
            _Regression(ErbBands(grid.rate, grid.size, count, bins=self._bins), keep)
            for count in (1, BANDS)
        ]
        self._hops, self._varying = 0, False

    def correct(self, errors: Array, echoes: Array, echo_variance: Array) -> tuple[Array, Array]:
        """Return the (mics, bins) of errors and echoes, with the echoes' gain fitted."""
        self._hops += 1
        if self._hops % IDLE_HOPS and not self._varying:
            return errors, echoes
        low = echoes[:, : self._bins]
        # Adding neighbouring bins multiplies the frame by a sine or a cosine.
        shapes = np.zeros((len(low), SHAPES, self._bins), np.complex64)
        shapes[:, 0] = low
        shapes[:, 1, 1:-1] = 1j * (low[:, 2:] - low[:, :-2])
        shapes[:, 2, 1:-1] = 1.5 * (low[:, 2:] + low[:, :-2]) + 2 * low[:, 1:-1]
        powers, corrected = power(shapes[0]), errors.copy()
        floor = echo_variance[: self._bins] + MIN_NOISE_RATIO * powers[0] + 1e-12
        rest = corrected[:, : self._bins]
        for stage in self._stages:
            rest -= (stage.fit(rest[0], shapes[0], powers, floor) * shapes).sum(axis=1)
        self._varying = max(stage.variance for stage in self._stages) > VARIANCE_RANGE[0]
        return (corrected, echoes + (errors - corrected)) if self._varying else (errors, echoes)


class _Regression:
    """Real coefficients for each shape and band, each shrunk by its estimated variance."""

    def __init__(self, bands: ErbBands, keep: float) -> None:
        self._bands, self._keep = bands, keep
        self._sums = np.zeros((3, SHAPES, bands.count))
        self.variance = 0.0
        """The largest of the coefficients' variances."""

    def fit(self, error: Array, shapes: Array, powers: Array, floor: Array) -> Array:
        """(shapes, bins): the coefficients that best explain the error."""
        precision = 1 / (blur(power(error)) + floor)
        cross = self._bands.sum(shapes.conj() * (error * precision))
        energy = self._bands.sum(powers * precision)
        weight = (energy + 0.5 / VARIANCE_RANGE[1]) ** -2
        excess = (cross.real**2 - cross.imag**2) * weight
        self._sums *= self._keep
        self._sums += excess, excess**2, energy**2 * weight
        total, squares, count = self._sums
        sure = np.maximum(total - MIN_SIGMAS * np.sqrt(2 * squares), 0)
        variances = np.minimum(VARIANCE_MARGIN * sure / (count + 1), VARIANCE_RANGE[1])
        self.variance = float(variances.max())
        gains = cross.real * variances / (energy * variances + 0.5)
        return self._bands.spread(gains.astype(np.float32))
