"""How far each tracked beat can be trusted."""

import numpy as np
from scipy import ndimage, special

from tutor_app.analysis.backing.accents import ACCENT_FRAME_S, ACCENT_LAG_S
from tutor_app.dsp.arrays import Array

_NEIGHBOURS = 3.0
"""Beats each way. Fewer doubt every rest, and more miss a short slip."""
_EVEN_ODDS_ACCENT = 1.0
"""In standard deviations. Beats that are placed on the peaks of noise catch about this much."""
_ACCENT_WEIGHT, _LEAD_WEIGHT, _WAVER_WEIGHT = 2.4, 0.7, 200.0
"""Log odds for each unit of accent, of its lead over the offbeats, and of change in tempo."""
_MOST = 0.98


def beat_confidence(times_s: Array, accents: Array) -> Array:
    """A beat is sure among strong accents that outweigh the offbeats, at a settled tempo."""
    gaps_s = np.gradient(times_s)
    phases = np.append(0, np.linspace(0.2, 0.8, 25))
    frames = (times_s[:, None] + gaps_s[:, None] * phases + ACCENT_LAG_S) / ACCENT_FRAME_S
    caught = _nearby(np.interp(frames, np.arange(accents.size), accents))
    lead = np.minimum(caught[:, 0] - caught[:, 1:].max(axis=1), 1)
    waver = _nearby(np.abs(np.gradient(gaps_s)) / gaps_s)
    log_odds = _ACCENT_WEIGHT * (caught[:, 0] - _EVEN_ODDS_ACCENT) + _LEAD_WEIGHT * lead
    return np.round(_MOST * special.expit(log_odds - _WAVER_WEIGHT * waver), 2)


def _nearby(values: Array) -> Array:
    return ndimage.gaussian_filter1d(values, _NEIGHBOURS, axis=0)
