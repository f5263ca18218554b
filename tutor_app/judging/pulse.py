"""How a player's onsets stand to the song's pulse as a whole: a steady lag, or another tempo."""

import numpy as np

from tutor_app.dsp.arrays import Array

_PLACES = np.array([0, 1 / 4, 1 / 3, 1 / 2, 0.58, 2 / 3, 3 / 4, 1])
_USES = np.array([0.5, 0.05, 0.04, 0.22, 0.2, 0.22, 0.07, 0.5])
"""How often music puts a note at each place in the beat. An offbeat may be swung or not."""
_SCATTER_S, _STRAY = 0.025, 0.015
"""An ordinary player's error, and the weight of a note that is at none of the places."""
_LAGS_S = np.arange(-12, 21) / 100
_EARLIEST_BEATS, _LATEST_BEATS = -0.22, 0.36
"""Further than these, a lag cannot be told from playing on the next subdivision."""
_LAG_COST = 4.5
"""Log odds a note, for each second of lag. Lower takes more syncopation for a lag."""
_FEWEST_FOR_A_LAG, _FEWEST_FOR_A_TEMPO = 6, 12
_WINDOW_BEATS = 32
"""Over which a pulse must hold. Longer tells nearer tempos apart, and needs a steadier player."""
_RATES = np.arange(0.7, 5.6, 0.01)
"""Onsets to a beat, at which a player's own pulse is sought."""
_SUBDIVISIONS = np.array([1, 2, 3, 4, 6])
_FASTEST_PULSE_S = 0.09
_OWN_PULSE = 6.5
"""The strength of a pulse that is no accident, as the best of the many rates that are tried."""


def in_beats(times_s: Array, beats_s: Array) -> tuple[Array, Array]:
    """Return each time in beats from the first, and the length of its beat."""
    beat = np.clip(np.searchsorted(beats_s, times_s, "right") - 1, 0, beats_s.size - 2)
    periods_s = np.diff(beats_s)[beat]
    return beat + (times_s - beats_s[beat]) / periods_s, periods_s


def steady_lag_s(onsets_s: Array, beats_s: Array) -> float:
    """Return the lag that makes the plainest rhythm of some onsets.

    A player who is always a fifth of a beat behind is dragging, and is not rushing sixteenths.
    """
    if onsets_s.size < _FEWEST_FOR_A_LAG:
        return 0.0
    played, periods_s = in_beats(onsets_s, beats_s)
    shares = _LAGS_S / np.median(periods_s)
    lags_s = _LAGS_S[(shares >= _EARLIEST_BEATS) & (shares <= _LATEST_BEATS)]
    phases = (played - lags_s[:, None] / periods_s) % 1
    errors_s = (phases[..., None] - _PLACES) * periods_s[:, None]
    odds = (_USES * np.exp(-0.5 * (errors_s / _SCATTER_S) ** 2)).max(axis=-1) + _STRAY
    return float(lags_s[np.argmax(np.log(odds).mean(axis=1) - _LAG_COST * np.abs(lags_s))])


def strength(onsets_s: Array, beats_s: Array) -> float:
    """Return how plainly the onsets follow these beats, at whatever lag. Chance gives about 1."""
    return float(_strengths(onsets_s, beats_s, _SUBDIVISIONS).max()) if onsets_s.size else 0.0


def chance_of(strength: float, count: int) -> float:
    """Return how often so many unrelated onsets are as strong, at any subdivision (Zar's form)."""
    root = np.sqrt(1 + 4 * count + 4 * count * max(count - strength, 0))
    return min(1.0, _SUBDIVISIONS.size * float(np.exp(root - 1 - 2 * count)))


def own_tempo(onsets_s: Array, beats_s: Array, song_strength: float) -> float | None:
    """Return the player's tempo over the song's, if they keep a pulse that is not the song's."""
    if onsets_s.size < _FEWEST_FOR_A_TEMPO:
        return None
    own = _strengths(onsets_s, beats_s, _RATES)
    if own.max() < max(_OWN_PULSE, 2.5 * song_strength):
        return None
    rate = _RATES[own.argmax()]
    ratio = float(rate / 2 ** np.round(np.log2(rate)))
    return ratio if abs(ratio - 1) >= 0.02 else None


def _strengths(onsets_s: Array, beats_s: Array, rates: Array) -> Array:
    """The Rayleigh statistic of the onsets' phases at each rate, averaged over windows."""
    played, periods_s = in_beats(onsets_s, beats_s)
    count = max(1, round(np.ptp(played) / _WINDOW_BEATS))
    windows = np.array_split(played, min(count, played.size))
    power = sum(np.abs(np.exp(2j * np.pi * rates[:, None] * w).sum(axis=1)) ** 2 for w in windows)
    return np.where(np.median(periods_s) / rates >= _FASTEST_PULSE_S, power / played.size, 0)
