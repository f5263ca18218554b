"""PEAQ's model of the ear: from samples to excitation in 109 quarter-Bark bands.

Spectra are (frames, bins) and patterns are (frames, bands). Both hold powers.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tutor_app.dsp.arrays import Array

RATE = 48_000
FRAME = 2048
HOP = 1024
BANDS = 109
BAND_BARK = 0.25

_BIN_HZ = RATE / FRAME
_BINS_HZ = np.arange(FRAME // 2 + 1) * _BIN_HZ
_EDGES_BARK = np.minimum(
    7 * np.arcsinh(80 / 650) + BAND_BARK * np.arange(BANDS + 1), 7 * np.arcsinh(18_000 / 650)
)
_EDGES_HZ = 650 * np.sinh(_EDGES_BARK / 7)
_CENTRES_HZ = 650 * np.sinh((_EDGES_BARK[:-1] + _EDGES_BARK[1:]) / 14)

INTERNAL_NOISE = 10 ** (0.1456 * (_CENTRES_HZ / 1000) ** -0.8)

# Scaled so that a full-scale sine at 1019.5 Hz peaks at 92 dB.
_WINDOW = np.hanning(FRAME) * 10 ** (92 / 20) / (0.84971762641205 * (FRAME - 1) / 4)

_KHZ = _BINS_HZ[1:] / 1000
_OUTER_EAR_DB = -2.184 * _KHZ**-0.8 + 6.5 * np.exp(-0.6 * (_KHZ - 3.3) ** 2) - 0.001 * _KHZ**3.6
OUTER_EAR = np.append(0.0, 10 ** (_OUTER_EAR_DB / 10))

_SHARE_OF_BIN = np.diff(np.clip((_EDGES_HZ - _BINS_HZ[:, None]) / _BIN_HZ, -0.5, 0.5), axis=1)


def frames(signal: Array) -> Array:
    """Return a (frames, FRAME) view of a signal, with the last frame filled up with silence."""
    return sliding_window_view(np.pad(signal, (0, FRAME)), FRAME)[::HOP][: signal.size // HOP]


def spectrum(framed: Array) -> Array:
    """The sound pressure in each bin, before the outer ear."""
    return np.abs(np.fft.rfft(framed * _WINDOW)) ** 2


def in_bands(power: Array) -> Array:
    """Share each bin out among the bands that it overlaps."""
    return np.maximum(power @ _SHARE_OF_BIN, 1e-12)


def unsmeared_excitation(weighted: Array) -> Array:
    """Add the ear's own noise to an `OUTER_EAR`-weighted spectrum and spread it over frequency."""
    return _spread(in_bands(weighted) + INTERNAL_NOISE) / _spread(np.ones((1, BANDS)))


def excitation(unsmeared: Array) -> Array:
    """Let each band ring on, which models forward masking."""
    return np.maximum(smoothed(unsmeared, at_100_hz_s=0.030), unsmeared)


def smoothed(pattern: Array, at_100_hz_s: float = 0.050) -> Array:
    """Low-pass each band over time, more slowly the lower the band."""
    keep = np.exp(-HOP / RATE / (0.008 + 100 / _CENTRES_HZ * (at_100_hz_s - 0.008)))
    out = (1 - keep) * pattern
    for frame in range(1, len(out)):
        out[frame] += keep * out[frame - 1]
    return out


def loudness_sone(excited: Array) -> Array:
    """The total loudness of each frame."""
    threshold = 10 ** (0.364 * (_CENTRES_HZ / 1000) ** -0.8)
    index_db = (
        -2 - 2.05 * np.arctan(_CENTRES_HZ / 4000) - 0.75 * np.arctan((_CENTRES_HZ / 1600) ** 2)
    )
    index = 10 ** (index_db / 10)
    growth = (1 - index + index * excited / threshold) ** 0.23 - 1
    return 24 * np.maximum(1.07664 * (threshold / (1e4 * index)) ** 0.23 * growth, 0).mean(axis=1)


def _spread(power: Array) -> Array:
    bark_above = BAND_BARK * (np.arange(BANDS) - np.arange(BANDS)[:, None])  # (source, target)
    upward_db_per_bark = 24 + 230 / _CENTRES_HZ - 2 * np.log10(power)
    slope_db_per_bark = np.where(bark_above > 0, upward_db_per_bark[..., None], 27)
    reach = np.exp(slope_db_per_bark * (-np.log(10) / 10 * np.abs(bark_above)))
    return np.einsum("fs,fst->ft", (power / reach.sum(axis=2)) ** 0.4, reach**0.4) ** 2.5
