"""Onset detection: spectral flux finds an onset roughly, and linear prediction exactly."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from tutor_app.analysis.features import RATE, cut, magnitudes
from tutor_app.dsp.arrays import Array

_FLUX_WINDOW = 512
"""Samples. Longer separates bass partials, and blurs onsets."""
_FLUX_BANDS_HZ = np.concatenate([np.arange(31, 310, 62.5), np.geomspace(340, 7800, 34)])
_PREDICTOR_TAPS = 24
"""More predict a ringing note better, and need more sound to be fitted on."""
_PREDICTOR_LEAD = 8
"""Samples skipped, as a bass note is too easy to predict just one sample ahead."""
_PREDICTOR_LEARNS_S = 0.04
"""Longer gives a steadier fit, but reaches back past the previous note in fast playing."""
_ATTACK_MARGIN_S = 0.015
"""The least sound on each side of a step from which its error level is estimated."""
_ATTACK_FLOOR = 0.03
"""A share of the mean error, added to it so that the previous note's release is not the step."""


def spectral_flux(sound: Array, hop: int, *, floor_db: float) -> Array:
    """Return (frames, bands): how far each band's log level rises into each frame.

    A band is compared with the loudest of itself and its neighbours, so that vibrato does not
    count (Böck and Widmer, 2013). Changes below `floor_db` under the sound's RMS count little.
    """
    edges = np.unique(np.round(_FLUX_BANDS_HZ * _FLUX_WINDOW / RATE).astype(int))
    pieces = magnitudes(sound, _FLUX_WINDOW, hop)
    bands = np.sqrt(np.vstack([np.add.reduceat(piece**2, edges, axis=1) for piece in pieces]))
    rms = np.sqrt(np.mean(np.sum(bands**2, axis=1)))
    levels = np.log1p(bands / (rms * 10 ** (floor_db / 20) + 1e-12))
    before = np.pad(levels, ((2, 0), (1, 1)))[:-2]
    neighbours = np.maximum(before[:, 2:], before[:, :-2])
    return np.maximum(levels - np.maximum(before[:, 1:-1], 0.85 * neighbours), 0)


def find_attack(sound: Array, earliest_s: float, latest_s: float) -> tuple[float, float]:
    """Return when something new starts between two times, and by how many dB it stands out.

    A linear predictor is fitted to the sound before. What is still ringing stays predictable, so
    its error steps up at the attack, and the likeliest place of that step is the answer.
    """
    margin, learn = round(_ATTACK_MARGIN_S * RATE), round(_PREDICTOR_LEARNS_S * RATE)
    reach = _PREDICTOR_TAPS + _PREDICTOR_LEAD
    start_s = earliest_s - (learn + reach) / RATE
    piece = cut(sound, start_s, latest_s + _ATTACK_MARGIN_S).astype(float)
    if piece.size <= reach + learn + margin + 1 or not piece.any():
        return (earliest_s + latest_s) / 2, 0.0
    rows = sliding_window_view(piece, reach + 1)[:, [*range(_PREDICTOR_TAPS), reach]]
    floor = 1e-4 * np.mean(piece**2)  # what is 40 dB down is not the note
    moments = rows[:learn].T @ rows[:learn] + learn * floor * np.eye(_PREDICTOR_TAPS + 1)
    taps = linalg.solve(moments[:-1, :-1], moments[:-1, -1], check_finite=False)
    errors = (rows[learn - margin :] @ np.append(-taps, 1)) ** 2 + floor
    total = np.cumsum(errors + _ATTACK_FLOOR * errors.mean())
    counts = np.arange(margin, errors.size - margin)
    before = total[counts - 1] / counts
    after = (total[-1] - total[counts - 1]) / (errors.size - counts)
    cost = counts * np.log(before) + (errors.size - counts) * np.log(after)
    step = counts[np.argmin(np.where(after > before, cost, np.inf))]
    rise_db = 10 * np.log10(errors[step:].mean() / errors[:step].mean())
    return earliest_s + int(step - margin) / RATE, max(0.0, float(rise_db))
