"""Finding the beats, the downbeat and the metre of a backing."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, ndimage

from tutor_app.dsp.arrays import Array, Signal
from tutor_app.feedback import harmony
from tutor_app.feedback.grid import BeatGrid
from tutor_app.feedback.sound import RATE, autocorrelation, band_rises, find_attack, prepared

FRAME_S = 0.01
LIKELIEST_BPM = 105
"""Of a tempo and its double, the one nearer to this is the one that people tap."""
_PERIODS = 60 / FRAME_S / np.geomspace(220, 45, 240)
_TEMPO_WINDOW, _TEMPO_HOP = 800, 100
_TEMPO_RANGE = 1.25
"""How far the tempo may wander from the usual one. Further, and 4 against 3 would fit too."""
_STIFFNESS = 200
"""What an uneven beat costs against a missed accent. Lower follows rubato, and syncopation."""
_FAINTEST_PULSE = 0.09
"""Accents that repeat less than this (1 is exactly) have no beat. Noise reaches about 0.05."""
_LOW_BANDS = 4
_SEARCH_S = 0.03
_STEADY_S = 0.004
"""Attacks that wander less than this from an even grid were played to a click."""


def find_beats(backing: Signal, rate: int) -> BeatGrid | None:
    """Return the grid of a backing, or None if it has no pulse or is under three seconds."""
    sound = prepared(backing, rate)
    if sound.size < 3 * RATE:
        return None
    rises = band_rises(sound, round(FRAME_S * RATE), floor_db=-30)
    low = rises[:, :_LOW_BANDS].sum(axis=1)
    accents = _standardised(rises.sum(axis=1) + 2 * low)
    periods = _follow_tempo(accents)
    if periods is None:
        return None
    frames = _place_beats(accents, periods)
    if frames.size < 4:
        return None
    times_s = _sharpened(sound, frames * FRAME_S)
    beats_per_bar, downbeat = _bars(times_s, ndimage.maximum_filter1d(low, 5)[frames], sound)
    return BeatGrid(tuple(times_s.tolist()), beats_per_bar, downbeat)


def _standardised(accents: Array) -> Array:
    accents = ndimage.gaussian_filter1d(accents.astype(float), 1.5)
    accents[:6] = np.minimum(accents[:6], accents[6:].max())  # a file's start is not an accent
    accents -= ndimage.uniform_filter1d(accents, 100)
    power = ndimage.uniform_filter1d(accents**2, 600)
    return accents / np.sqrt(power + 0.1 * power.mean() + 0.01)


def _follow_tempo(accents: Array) -> Array | None:
    """Return the beat's period at each frame, in frames."""
    padded = np.pad(accents, _TEMPO_WINDOW // 2)
    windows = sliding_window_view(padded, _TEMPO_WINDOW)[::_TEMPO_HOP]
    likeness = autocorrelation(windows * np.hanning(_TEMPO_WINDOW) ** 0.5, _TEMPO_WINDOW)
    likeness /= likeness[:, :1] + 0.05 * _TEMPO_WINDOW

    def at(multiple: float) -> Array:
        lag, part = np.divmod(_PERIODS * multiple, 1)
        return likeness[:, lag.astype(int)] * (1 - part) + likeness[:, lag.astype(int) + 1] * part

    salience = (at(1) + at(2) + at(3) / 2 + at(4)) / 3.5
    # A true beat divides in two or three, where one and a half beats would not.
    divides = np.maximum(np.maximum(at(1 / 2), (at(1 / 3) + at(2 / 3)) / 2), 0)
    usual = ndimage.maximum_filter1d(salience + 0.1 * divides, 9, axis=1).mean(axis=0)
    octaves = np.log2(_PERIODS * FRAME_S * LIKELIEST_BPM / 60)
    best = _PERIODS[np.argmax(usual * np.exp(-0.5 * (octaves / 0.9) ** 2))]
    near = np.abs(np.log(_PERIODS / best)) < np.log(_TEMPO_RANGE)
    path = _smoothest_path(salience[:, near])
    if salience[:, near][np.arange(path.size), path].mean() < _FAINTEST_PULSE:
        return None
    return np.interp(
        np.arange(accents.size) / _TEMPO_HOP, np.arange(path.size), _PERIODS[near][path]
    )


def _smoothest_path(salience: Array) -> Array:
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


def _place_beats(accents: Array, periods: Array) -> Array:
    """Return the frames that best trade strong accents against even steps (Ellis, 2007)."""
    total, previous = accents.copy(), np.full(accents.size, -1)
    block = int(0.7 * periods.min())  # no frame of a block can follow another of it
    steps = np.arange(block, int(1.4 * periods.max()))
    for start in range(block, accents.size, block):
        frames = np.arange(start, min(start + block, accents.size))
        sources = frames[:, None] - steps
        options = np.where(sources >= 0, total[np.maximum(sources, 0)], 0)
        options -= _STIFFNESS * np.log(steps / periods[frames, None]) ** 2
        total[frames] += options.max(axis=1)
        previous[frames] = frames - steps[options.argmax(axis=1)]
    last = accents.size - round(periods[-1])
    beats = [last + int(total[last:].argmax())]
    while previous[beats[-1]] >= 0:
        beats.append(previous[beats[-1]])
    found = np.array(beats[::-1])
    sounding = np.flatnonzero(ndimage.maximum_filter1d(accents, 5)[found] > 0.5)
    return found[sounding[0] : sounding[-1] + 1] if sounding.size else found[:0]


def _sharpened(sound: Array, rough_s: Array) -> Array:
    """Move beats to their attacks, then smooth them as far as the band's steadiness allows."""
    attacks_s, rises_db = np.array(
        [find_attack(sound, time_s - _SEARCH_S, time_s + _SEARCH_S) for time_s in rough_s]
    ).T
    attacks_s = np.where(rises_db > 2, attacks_s, rough_s)
    trust = np.clip(rises_db / 10, 0.05, 1) ** 2
    counts = np.arange(rough_s.size)
    weights = trust
    for _ in range(8):
        even_s = np.polyval(np.polyfit(counts, attacks_s, 1, w=np.sqrt(weights)), counts)
        weights = trust / (1 + ((attacks_s - even_s) / _STEADY_S) ** 2)
    wander_s = ndimage.median_filter(attacks_s - even_s, 9, mode="mirror")
    if np.percentile(np.abs(wander_s), 80) < _STEADY_S and np.abs(wander_s).max() < _SEARCH_S:
        return np.maximum(even_s, 0)
    return np.maximum(_smoothed(attacks_s, trust), 0)


def _smoothed(times_s: Array, trust: Array) -> Array:
    """Fit a curve whose tempo changes little, giving way to outliers (Whittaker's smoother)."""
    bands, inner = np.zeros((3, times_s.size)), np.ones(times_s.size - 2)
    bands[0, 2:] = inner
    bands[1, 1:] = np.convolve(inner, [-2, -2])
    bands[2] = np.convolve(inner, [1, 4, 1])
    weights = trust
    for _ in range(4):
        system = 0.3 * bands + np.outer([0, 0, 1], weights)
        smooth_s = linalg.solveh_banded(system, weights * times_s)
        weights = trust / (1 + ((times_s - smooth_s) / 0.012) ** 2)
    return smooth_s


def _bars(times_s: Array, low_accents: Array, sound: Array) -> tuple[int, int]:
    """Return the metre and the first downbeat: bars start where chords change and bass falls."""
    chroma = harmony.Harmony(sound).chroma()
    starts = np.minimum(np.round(times_s / harmony.FRAME_S).astype(int), len(chroma) - 1)
    beats = np.pad(np.add.reduceat(chroma, starts), ((2, 1), (0, 0)), mode="edge")
    change = np.zeros(times_s.size)
    pairs = beats[:-1] + beats[1:]
    for before, after in ((beats[1:-2], beats[2:-1]), (pairs[:-2], pairs[2:])):
        sizes = np.linalg.norm(before, axis=1) * np.linalg.norm(after, axis=1)
        change += 1 - np.sum(before * after, axis=1) / (sizes + 1e-12)
    evidence = (change - change.mean()) / (change.std() + 0.02)
    evidence += 0.6 * (low_accents - low_accents.mean()) / (low_accents.std() + 0.1)
    evidence[0] = evidence.max()  # most songs start on a downbeat

    def fit(choice: tuple[int, int]) -> float:
        metre, first = choice
        chosen = evidence[first::metre]
        return float(chosen.sum() / np.sqrt(max(chosen.size, 1))) * _METRE_ODDS[metre]

    return max(((metre, first) for metre in _METRE_ODDS for first in range(metre)), key=fit)


_METRE_ODDS = {4: 1.0, 3: 0.75, 5: 0.5, 7: 0.45}
