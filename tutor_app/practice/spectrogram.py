"""Spectrogram columns on a logarithmic frequency axis."""

import numpy as np

COLUMNS_PER_S = 50
ROWS_PER_OCTAVE = 30
ROW_HZ = 40.0 * 2 ** (np.arange(260) / ROWS_PER_OCTAVE)
"""The centre of each row, from 40 Hz to 16 kHz, the same at every sample rate."""
