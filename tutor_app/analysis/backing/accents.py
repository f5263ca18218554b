"""How strongly a backing is struck at each moment, as a whole and in each register."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import RATE, magnitudes
from tutor_app.analysis.onsets import spectral_flux
from tutor_app.dsp.arrays import Array

ACCENT_FRAME_S = 0.01
ACCENT_LAG_S = 0.005
"""An accent peaks about this long after its attack."""
_REGISTER_BANDS = (0, 4, 24)
"""Where each starts: kick drum and bass; from 280 Hz, snare and chords; from 2 kHz, cymbals."""
_REGISTER_WEIGHTS = (3, 1, 1)
_NOTE_WINDOW, _NOTE_BINS = 1024, slice(4, 130)
"""From 60 Hz to 2 kHz."""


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


def note_changes(sound: Array) -> Array:
    """Return accents for music with no attacks: how far new partials rise, and then hold."""
    pieces = magnitudes(sound, _NOTE_WINDOW, round(ACCENT_FRAME_S * RATE))
    spectra = np.vstack([piece[:, _NOTE_BINS].copy() for piece in pieces])
    levels = np.log1p(spectra / (0.03 * np.sqrt(np.mean(np.sum(spectra**2, axis=1))) + 1e-12))
    levels = np.pad(levels, ((3, 2), (0, 0)), mode="edge")
    after = ndimage.minimum_filter1d(levels, 7, axis=0, origin=-3)[5:]
    before = ndimage.maximum_filter1d(levels, 9, axis=0, origin=4)[:-5]
    return _standardised(np.maximum(after - before, 0).sum(axis=1))


def _standardised(accents: Array) -> Array:
    """Return onset strength with zero mean, and about unit variance in every few seconds."""
    accents = ndimage.gaussian_filter1d(accents.astype(float), 1.5)
    accents[:6] = np.minimum(accents[:6], accents[6:].max())  # a file's start is not an accent
    accents -= ndimage.uniform_filter1d(accents, 100)
    power = ndimage.uniform_filter1d(accents**2, 600)
    accents /= np.sqrt(power + 0.1 * power.mean() + 0.01)
    accents = np.arcsinh(accents)  # a few loud syncopations must not outvote many quiet beats
    return (accents - accents.mean()) * 1.4
