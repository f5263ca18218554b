"""How far each tracked beat can be trusted."""

import numpy as np
from scipy import ndimage, special

from tutor_app.analysis.backing.accents import ACCENT_FRAME_S, ACCENT_LAG_S
from tutor_app.dsp.arrays import Array

_NEIGHBOURS = 3.0
"""Beats each way. Fewer doubt every rest, and more miss a short slip."""
_WIDE, _CLICK_WAVER = 16.0, 0.0005
"""Where the tempo wavers less than this over so many beats, strong bars vouch for weak ones."""
_FEW_BEATS = 12
"""Any handful of notes fits some tempo. This many beats lose one unit of log odds."""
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
    caught = np.interp(frames, np.arange(accents.size), accents)
    usual_s = _nearby(gaps_s, _WIDE)
    to_a_click = _nearby(np.abs(gaps_s / usual_s - 1), _WIDE) < _CLICK_WAVER
    near, wide = _nearby(caught), _nearby(caught, _WIDE)
    caught = np.where((to_a_click & (wide[:, 0] > near[:, 0]))[:, None], wide, near)
    lead = np.minimum(caught[:, 0] - caught[:, 1:].max(axis=1), 1)
    waver = _nearby(np.abs(np.gradient(gaps_s)) / gaps_s)
    log_odds = _ACCENT_WEIGHT * (caught[:, 0] - _EVEN_ODDS_ACCENT) + _LEAD_WEIGHT * lead
    log_odds -= _WAVER_WEIGHT * waver + _FEW_BEATS / times_s.size
    return np.round(_MOST * special.expit(log_odds), 2)


def _nearby(values: Array, beats: float = _NEIGHBOURS) -> Array:
    return ndimage.gaussian_filter1d(values, beats, axis=0)
