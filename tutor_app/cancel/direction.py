"""The solo's direction of arrival at a pair of mics, from their phase differences."""

import numpy as np

from tutor_app.dsp.arrays import Array

SOUND_M_PER_S = 343.0
LOWEST_HZ = 250.0
"""Below this the phase difference across a few centimetres is lost in noise."""
TOP_HZ = 16_000.0
"""Above this, two mics and their converters differ too much in phase."""
TOP_SHARE_OF_RATE = 0.45
"""The same limit as a share of the sample rate, for the anti-aliasing filters."""
SINES = np.linspace(-1.25, 1.25, 201)
"""The histogram's cells, as sines of the angle. They run past 1 so that noise does not pile up at
the ends.
"""
SMOOTHING = np.hanning(13)
"""Over histogram cells. A wider window steadies the mode, and merges nearby sources."""


class DirectionFinder:
    """Takes the mode of the directions of all bins, each weighted by how much solo it holds.

    The paper's median assumes that the solo sounds alone. With the backing playing it is pulled
    towards the speakers, and the mode is not.
    """

    def __init__(self, rate: int, fft_size: int, spacing_cm: float, *, keep: float = 1.0) -> None:
        """`keep` is the share of the histogram that survives each `update`."""
        self._crossing_s = spacing_cm / 100 / SOUND_M_PER_S
        hz = np.fft.rfftfreq(fft_size, 1 / rate)
        aliasing_hz = min(1 / (2 * self._crossing_s), TOP_SHARE_OF_RATE * rate, TOP_HZ)
        usable = np.flatnonzero(
            (hz >= min(LOWEST_HZ, aliasing_hz / 4)) & (hz > 0) & (hz <= aliasing_hz)
        )
        self._bins = slice(usable[0], usable[-1] + 1) if usable.size else slice(1, 2)
        self._radians_per_sine = 2 * np.pi * hz[self._bins] * self._crossing_s
        self._keep = keep
        self._histogram = np.zeros(SINES.size)

    def update(self, spectra: Array, solo_share: Array | None) -> None:
        """Add (2, ..., bins) of spectra, given the share of each bin that is solo, from 0 to 1."""
        cross = spectra[1, ..., self._bins] * spectra[0, ..., self._bins].conj()
        sines = -np.angle(cross) / self._radians_per_sine
        weights = np.sqrt(np.abs(cross)) * self._radians_per_sine
        if solo_share is not None:
            weights *= solo_share[..., self._bins] ** 8
        cells = np.rint((sines - SINES[0]) / (SINES[1] - SINES[0])).astype(int)
        inside = (cells >= 0) & (cells < SINES.size)
        self._histogram *= self._keep
        self._histogram += np.bincount(cells[inside], weights[inside], SINES.size)

    def angle_deg(self) -> float | None:
        """From straight ahead, positive when the second mic hears the solo later."""
        if not self._histogram.any():
            return None
        peak = int(np.convolve(self._histogram, SMOOTHING, "same").argmax())
        near = slice(max(0, peak - 4), peak + 5)
        weights = self._histogram[near] + 1e-30
        return float(
            np.degrees(np.arcsin(np.clip(np.average(SINES[near], weights=weights), -1, 1)))
        )

    def delay_s(self, angle_deg: float) -> float:
        """How much later the second mic hears a source at this angle."""
        return float(np.sin(np.radians(angle_deg))) * self._crossing_s
