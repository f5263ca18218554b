"""The colours of the spectrograms."""

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.realtime.cleaning.spectrogram import COLUMNS_PER_S, ROW_HZ

RANGE_DB = 54.0
"""From black to the brightest colour. More shows quieter detail, and leftovers nobody can hear."""
QUIETEST_TOP_DB = -42.0
"""The scale follows a quiet mic no further, or an empty room would glow."""
FALL_DB_PER_S = 0.5
"""Faster recovers sooner from a loud noise, and makes the picture's brightness pump."""
TILT_DB = 2.0 * np.log2(ROW_HZ / 500)
"""Music weakens towards the treble, which would be black without this lift."""

_MAGMA = (
    "000004 090720 1a1042 311165 4a1079 621980 792282 912b81 aa337d "
    "c23b75 d9466b ec5860 f7725c fc8e64 feaa74 fec68a fde2a3 fcfdbf"
)
"""Every 15th colour of Smith and van der Walt's magma (CC0), whose lightness rises evenly."""


def _palette() -> Array:
    anchors = np.frombuffer(bytes.fromhex(_MAGMA), np.uint8).reshape(-1, 3)
    places = np.linspace(0, 255, len(anchors))
    red, green, blue = (
        np.interp(np.arange(256), places, channel).round().astype(np.uint32)
        for channel in anchors.T
    )
    return np.asarray(0xFF000000 | red << 16 | green << 8 | blue)


PALETTE = _palette()
"""256 pixels of 32 bits, darkest first."""


class ColourScale:
    """Maps dB to colours. It follows the mic's loudness, and is shared by raw and cleaned."""

    def __init__(self) -> None:
        self._top_db = QUIETEST_TOP_DB

    def colours(self, columns_db: Array) -> Array:
        """Turn (raw and cleaned, columns, rows) in dB into pixels of the same shape."""
        tilted_db = np.fmax(columns_db + TILT_DB, QUIETEST_TOP_DB - RANGE_DB)  # also drops NaN
        fallen_db = self._top_db - FALL_DB_PER_S * columns_db.shape[1] / COLUMNS_PER_S
        self._top_db = min(max(fallen_db, float(tilted_db[0].max()), QUIETEST_TOP_DB), 0.0)
        # Taking from the palette clips the steps to its two ends.
        steps = (np.fmin(tilted_db, 0) - (self._top_db - RANGE_DB)) * (255 / RANGE_DB)
        return PALETTE.take(steps.astype(np.intp), mode="clip")
