"""The sliding-window Wiener filter behind MAW and MAW′."""

import numpy as np

from tutor_app.cancel.baselines import schur
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.correlation import cross_correlate

LOADING = 1e-9
"""This share of the backing's energy (-90 dB) is added to the covariance's diagonal.

A tone or a low-passed song makes the covariance singular. Less than this risks rounding error.
"""


class SlidingWiener:
    """Every `hop` samples, fits the least-squares filter to the `window` that ends with that hop.

    The full covariance matrix is used. Only its first column is kept up, since `schur.solve` needs
    no more. The sums start afresh in each call, so rounding errors cannot build up.
    """

    def __init__(self, taps: int, *, window: int, hop: int) -> None:
        self.history_samples = window + taps - 1
        self._window, self._hop = window, hop
        self._weights = np.zeros(taps)  # newest sample first
        self._factor = np.empty(taps * (taps + 1) // 2)

    def estimate(self, mic: Array, backing: Array) -> Array:
        mic, backing = mic.astype(np.float64), backing.astype(np.float64)
        taps, first = self._weights.size, self.history_samples

        def sums(start: int, stop: int) -> Array:
            """These samples' share of the covariance's first column and of the right-hand side."""
            lagged = backing[start - taps + 1 : stop]
            return np.array(
                [cross_correlate(signal[start:stop], lagged) for signal in (backing, mic)]
            )

        def before(sample: int) -> Array:
            return backing[sample - taps + 1 : sample][::-1].copy()

        equations = sums(first - self._window, first)
        equations[0, 0] += LOADING * np.sum(backing**2)
        estimates = []
        for start in range(first, mic.size, self._hop):
            stop = min(start + self._hop, mic.size)
            equations += sums(start, stop) - sums(start - self._window, stop - self._window)
            oldest, newest = before(stop - self._window), before(stop)
            schur.solve(equations[0], oldest, newest, equations[1], self._factor, self._weights)
            estimates.append(np.convolve(backing[start - taps + 1 : stop], self._weights, "valid"))
        return np.concatenate(estimates).astype(np.float32)
