"""Following the tempo, from the autocorrelation of onset strength."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from tutor_app.analysis.backing.accents import ACCENT_FRAME_S
from tutor_app.analysis.features import autocorrelation
from tutor_app.dsp.arrays import Array

_LIKELIEST_BPM = 105
"""Of a tempo and its double, the one nearer to this is the one that people tap."""
_PERIODS = 60 / ACCENT_FRAME_S / np.geomspace(220, 45, 240)
"""The candidates in frames, from 220 down to 45 beats a minute."""
_TEMPO_WINDOW, _TEMPO_HOP = 800, 100
"""Frames. A longer window gives a surer tempo, and follows changes later."""
_TEMPO_RANGE = 1.25
"""The ratio by which tempo may leave the usual one. Further, and 4 against 3 would fit too."""
_TAPPED_RANGE = 1.1
_MIN_PERIODICITY = 0.09
"""An autocorrelation below which there is no beat. Noise reaches about 0.05."""


def track_tempo(accents: Array, tapped_bpm: float | None = None) -> Array | None:
    """Return the beat's period at each frame, in frames, or None if no pulse is heard or tapped."""
    padded = np.pad(accents, _TEMPO_WINDOW // 2)
    windows = sliding_window_view(padded, _TEMPO_WINDOW)[::_TEMPO_HOP]
    local = _periodicity(windows * np.hanning(_TEMPO_WINDOW) ** 0.5)
    salience = local(1, 2, 3, 4)
    # A true beat groups into bars that repeat, where a syncopated beat and a half would not.
    whole = _periodicity(accents[None])
    bars = np.maximum(whole(4, 8), whole(3, 6))[0]
    usual = ndimage.maximum_filter1d(salience, 9, axis=1).mean(axis=0) + bars
    octaves = np.log2(_PERIODS * ACCENT_FRAME_S * _LIKELIEST_BPM / 60)
    best = _PERIODS[np.argmax(usual * np.exp(-0.5 * (octaves / 0.9) ** 2))]
    near = np.abs(np.log(_PERIODS / best)) < np.log(_TEMPO_RANGE)
    if tapped_bpm:
        distances = np.abs(np.log(_PERIODS * ACCENT_FRAME_S * tapped_bpm / 60))
        if not (near := distances < np.log(_TAPPED_RANGE)).any():
            return np.full(accents.size, 60 / ACCENT_FRAME_S / tapped_bpm)
    path = _viterbi_path((salience + bars / 2)[:, near])
    pulse = max(salience[:, near][np.arange(path.size), path].mean(), bars[near].max() / 1.5)
    if pulse < _MIN_PERIODICITY and not tapped_bpm:
        return None
    frames = _TEMPO_HOP * np.arange(path.size)
    return np.interp(np.arange(accents.size), frames, _PERIODS[near][path])


def _periodicity(rows: Array) -> Callable[..., Array]:
    """Return a function giving (rows, periods): how well accents repeat after some beats."""
    values = autocorrelation(rows, int(8 * _PERIODS.max()) + 2)
    values /= values[:, :1] + 0.05 * rows.shape[1]

    def after(*beats: int) -> Array:
        lags, parts = np.divmod(np.outer(beats, _PERIODS), 1)
        below, above = values[:, lags.astype(int)], values[:, lags.astype(int) + 1]
        return np.mean(below + parts * (above - below), axis=1)

    return after


def _viterbi_path(salience: Array) -> Array:
    """Return a state for each row, trading salience against changes of state."""
    states = np.arange(salience.shape[1])
    change = 0.03 * np.abs(states[:, None] - states)
    total, sources = np.zeros(states.size), []
    for row in salience:
        options = total - change
        sources.append(options.argmax(axis=1))
        total = options.max(axis=1) + row
    path = [int(total.argmax())]
    for source in sources[:0:-1]:
        path.append(source[path[-1]])
    return np.array(path[::-1])
