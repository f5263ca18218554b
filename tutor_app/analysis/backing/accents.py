"""How strongly a backing is struck at each moment, as a whole and in each register."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import RATE
from tutor_app.analysis.onsets import spectral_flux
from tutor_app.dsp.arrays import Array

ACCENT_FRAME_S = 0.01
ACCENT_LAG_S = 0.005
"""An accent peaks about this long after its attack."""
_REGISTER_BANDS = (0, 4, 24)
"""Where each starts: kick drum and bass; from 280 Hz, snare and chords; from 2 kHz, cymbals."""
_REGISTER_WEIGHTS = (3, 1, 1)


@dataclass(frozen=True, eq=False)
class Accents:
    """In frames `ACCENT_FRAME_S` apart, and in standard deviations from the local mean."""

    overall: Array
    """(frames,)"""
    registers: Array
    """(frames, 3), from low to high: the strongest accent within two frames."""


def find_accents(sound: Array) -> Accents:
    """Analyse mono sound at `RATE`."""
    flux = spectral_flux(sound, round(ACCENT_FRAME_S * RATE), floor_db=-30)
    registers = np.add.reduceat(flux, _REGISTER_BANDS, axis=1)
    apart = np.column_stack([_standardised(register) for register in registers.T])
    return Accents(
        _standardised(registers @ _REGISTER_WEIGHTS), ndimage.maximum_filter1d(apart, 5, axis=0)
    )


def _standardised(accents: Array) -> Array:
    """Return onset strength with zero mean, and about unit variance in every few seconds."""
    accents = ndimage.gaussian_filter1d(accents.astype(float), 1.5)
    accents[:6] = np.minimum(accents[:6], accents[6:].max())  # a file's start is not an accent
    accents -= ndimage.uniform_filter1d(accents, 100)
    power = ndimage.uniform_filter1d(accents**2, 600)
    accents /= np.sqrt(power + 0.1 * power.mean() + 0.01)
    accents = np.arcsinh(accents)  # a few loud syncopations must not outvote many quiet beats
    return (accents - accents.mean()) * 1.4
