"""Timing a player against the band's own attacks, for passages whose beats are unsure.

A beat tracker can fit its beats to noise, so weak accents prove little for it. A player's onsets
were not fitted to anything. If a run of them all lie the same distance from the band's attacks,
that distance is their lag, wherever the beats are.

The lag is the state of a hidden Markov model, which has one more state for notes that have nothing
to do with the band's. A note is timed only where one lag takes nearly all of the posterior.
"""

import numpy as np

from tutor_app.dsp.arrays import Array

_STEP_S = 0.01
_SURROUNDINGS_S = np.arange(-100, 101) * _STEP_S
"""The lags that show what a note would meet by chance."""
_TRIED = np.abs(_SURROUNDINGS_S) <= 0.2
_LAGS_S = _SURROUNDINGS_S[_TRIED]
_FURTHEST_S = 0.095
"""A larger lag may be a syncopation. Those are tried only as rivals to the smaller."""
_SCATTER_S = 0.02
"""Of a steady player and the band's attacks together."""
_EXPECTED = 0.8
"""In standard deviations, what a note meets on average at the true lag. Higher needs fewer notes
to be sure of a lag, and a band that plays more of them."""
_LAG_COST = 1.5
"""Log odds a note, for each second of lag. Lower takes more syncopation for a lag."""
_CHANGE = 0.005
"""The chance at each note of a jump to any other lag, or to none."""
_DRIFT = 0.05
"""The chance at each note that the lag moves by a step, each way."""
_SAME_LAG_S, _SURE = 0.03, 0.95
"""The posterior that must lie this near to one lag."""
_FEWEST = 6
"""Notes in a row with one lag."""
_OWN_ATTACK_S = 0.05
"""With no attack this near to where the lag puts it, a note was played in a gap of the band's."""


def late_by_attacks(onsets_s: Array, attacks_s: Array, strengths: Array) -> Array:
    """Return how late each onset is on the band's attack, or NaN where that cannot be told."""
    if attacks_s.size < 2 or not onsets_s.size:
        return np.full(onsets_s.size, np.nan)
    aims_s = onsets_s[:, None] - _SURROUNDINGS_S
    nearest = _nearest(attacks_s, aims_s)
    met = strengths[nearest] * np.exp(-0.5 * ((aims_s - attacks_s[nearest]) / _SCATTER_S) ** 2)
    met = (met - met.mean(axis=1, keepdims=True)) / (met.std(axis=1, keepdims=True) + 0.05)
    log_odds = _EXPECTED * met[:, _TRIED] - _EXPECTED**2 / 2 - _LAG_COST * np.abs(_LAGS_S)
    posterior = _posterior(np.exp(log_odds))
    lag_s = _LAGS_S[posterior.argmax(axis=1)]
    near = np.abs(_LAGS_S - lag_s[:, None]) <= _SAME_LAG_S + _STEP_S / 2
    late_s = onsets_s - attacks_s[_nearest(attacks_s, onsets_s - lag_s)]
    sure = np.flatnonzero((posterior * near).sum(axis=1) >= _SURE)
    known = np.zeros(onsets_s.size, bool)
    for run in np.split(sure, np.flatnonzero(np.abs(np.diff(lag_s[sure])) > _SAME_LAG_S) + 1):
        known[run] = run.size >= _FEWEST and _is_plain(met[run][:, _TRIED].mean(axis=0))
    return np.where(known & (np.abs(late_s - lag_s) <= _OWN_ATTACK_S), late_s, np.nan)


def _is_plain(met: Array) -> bool:
    """Whether the best lag is small, and the band does not also strike nearer to the notes.

    One who plays on the beat is not late for the louder offbeat just before it.
    """
    from scipy import ndimage  # slow to load, and the window opens without it

    best, peaks = met.argmax(), met == ndimage.maximum_filter1d(met, 5)
    rivals = peaks & (met > 0) & (np.abs(_LAGS_S) < abs(_LAGS_S[best]))
    return bool(abs(_LAGS_S[best]) <= _FURTHEST_S and not rivals.any())


def _nearest(rising: Array, values: Array) -> Array:
    return np.searchsorted((rising[:-1] + rising[1:]) / 2, values)


def _posterior(odds: Array) -> Array:
    """From each (note, lag)'s odds against having no lag, return its chance given all notes."""
    from scipy import ndimage

    odds = np.column_stack([odds, np.ones(len(odds))])
    prior = np.append(np.full(_LAGS_S.size, 0.5 / _LAGS_S.size), 0.5)
    stay = np.eye(prior.size)
    stay[:-1, :-1] = ndimage.convolve1d(stay[:-1, :-1], [_DRIFT, 1 - 2 * _DRIFT, _DRIFT])
    moves = (1 - _CHANGE) * stay + _CHANGE * prior
    chances, before, after = odds.copy(), prior, np.ones(prior.size)
    for index in range(len(odds)):
        chances[index] *= before
        before = chances[index] @ moves / chances[index].sum()
    for index in reversed(range(len(odds))):
        chances[index] *= after
        after = moves @ (odds[index] * after)
        after /= after.sum()
    return np.asarray(chances[:, :-1] / chances.sum(axis=1, keepdims=True))
