"""The part of the echo that one bin's taps cannot model."""

import numpy as np
from scipy.ndimage import correlate1d

from tutor_app.dsp.arrays import Array

SIDE_LOBE_RATIO = 1e-3
"""A partial's leakage two or three bins away, as a share of its power (-30 dB): about the Hann
window's first side lobe. Higher slows adaptation beside every loud partial.
"""
_DISTANCES = np.abs(np.arange(-16, 17))
_SIDE_LOBES = SIDE_LOBE_RATIO * (3 / np.maximum(_DISTANCES, 3)) ** 6 * (_DISTANCES > 1)


def leakage_power(echo_power: Array) -> Array:
    """(bins,): what the window's side lobes bring into each bin from the others.

    It has to count as noise. From frame to frame, a partial four bins away turns just like one in
    the bin itself. The taps would fit it exactly, and be sure of a wrong gain for the next note.
    """
    return correlate1d(echo_power, _SIDE_LOBES, mode="constant")
