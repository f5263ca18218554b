"""Finding the beats, the downbeat and the metre of a backing."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, ndimage

from tutor_app.analysis.backing import harmony
from tutor_app.analysis.features import RATE, autocorrelation, band_rises, find_attack, prepared
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.beat_grid import BeatGrid

FRAME_S = 0.01
LIKELIEST_BPM = 105
"""Of a tempo and its double, the one nearer to this is the one that people tap."""
_PERIODS = 60 / FRAME_S / np.geomspace(220, 45, 240)
_TEMPO_WINDOW, _TEMPO_HOP = 800, 100
_TEMPO_RANGE = 1.25
"""How far the tempo may wander from the usual one. Further, and 4 against 3 would fit too."""
_UNEVEN_COST = 200
"""What an uneven beat costs against a missed accent. Lower follows rubato, and syncopation."""
_FAINTEST_PULSE = 0.09
"""Accents that repeat less than this (1 is exactly) have no beat. Noise reaches about 0.05."""
_AS_GOOD = 0.7
"""Free beats always catch more accent, by leaning towards syncopations."""
_LONGEST_SONG_S = 900
"""Anything longer is several songs, and the search for one tempo grows with length squared."""
_METRE_DOUBTS = {4: 0.0, 3: 0.7, 5: 1.8, 7: 2.2}
"""How much more evidence than 4 a metre needs, in standard deviations."""
_LOW_BANDS = 4
_SEARCH_S = 0.03
_STIFFNESSES = (1e8, 1e4, 300, 10, 0.3)
"""From music played to a click down to a band whose every bar differs."""


def find_beats(backing: Signal, rate: int, *, progress: Progress | None = None) -> BeatGrid | None:
    """Return the grid of a backing, or None if it has no pulse or is under three seconds."""
    progress = progress or (lambda share: None)
    sound = prepared(backing, rate, stage(progress, 0, 0.3))
    if sound.size < 3 * RATE:
        return None
    rises = band_rises(sound, round(FRAME_S * RATE), floor_db=-30)
    low = rises[:, :_LOW_BANDS].sum(axis=1)
    accents = _standardised(rises.sum(axis=1) + 2 * low)
    progress(0.5)
    periods = _follow_tempo(accents)
    if periods is None:
        return None
    frames = _even_if_as_good(accents, _place_beats(accents, periods))
    sounding = np.flatnonzero(ndimage.maximum_filter1d(accents, 5)[frames] > 0.5)
    if sounding.size < 4:
        return None
    frames = frames[sounding[0] : sounding[-1] + 1]
    progress(0.6)
    times_s = _sharpened(sound, frames * FRAME_S)
    progress(0.8)
    beats_per_bar, downbeat = _bars(times_s, ndimage.maximum_filter1d(low, 5)[frames], sound)
    return BeatGrid(tuple(times_s.tolist()), beats_per_bar, downbeat)


def _standardised(accents: Array) -> Array:
    accents = ndimage.gaussian_filter1d(accents.astype(float), 1.5)
    accents[:6] = np.minimum(accents[:6], accents[6:].max())  # a file's start is not an accent
    accents -= ndimage.uniform_filter1d(accents, 100)
    power = ndimage.uniform_filter1d(accents**2, 600)
    accents /= np.sqrt(power + 0.1 * power.mean() + 0.01)
    accents = np.arcsinh(accents)  # a few loud syncopations must not outvote many quiet beats
    return (accents - accents.mean()) * 1.4


def _follow_tempo(accents: Array) -> Array | None:
    """Return the beat's period at each frame, in frames."""
    padded = np.pad(accents, _TEMPO_WINDOW // 2)
    windows = sliding_window_view(padded, _TEMPO_WINDOW)[::_TEMPO_HOP]
    local = _likeness(windows * np.hanning(_TEMPO_WINDOW) ** 0.5)
    salience = local(1, 2, 3, 4)
    # A true beat groups into bars that repeat, where a syncopated beat and a half would not.
    whole = _likeness(accents[None])
    bars = np.maximum(whole(4, 8), whole(3, 6))[0]
    usual = ndimage.maximum_filter1d(salience, 9, axis=1).mean(axis=0) + bars
    octaves = np.log2(_PERIODS * FRAME_S * LIKELIEST_BPM / 60)
    best = _PERIODS[np.argmax(usual * np.exp(-0.5 * (octaves / 0.9) ** 2))]
    near = np.abs(np.log(_PERIODS / best)) < np.log(_TEMPO_RANGE)
    path = _smoothest_path((salience + bars / 2)[:, near])
    pulse = max(salience[:, near][np.arange(path.size), path].mean(), bars[near].max() / 1.5)
    if pulse < _FAINTEST_PULSE:
        return None
    frames = _TEMPO_HOP * np.arange(path.size)
    return np.interp(np.arange(accents.size), frames, _PERIODS[near][path])


def _likeness(rows: Array) -> Callable[..., Array]:
    """Return a function giving (rows, periods): how well accents repeat after some beats."""
    values = autocorrelation(rows, int(8 * _PERIODS.max()) + 2)
    values /= values[:, :1] + 0.05 * rows.shape[1]

    def after(*beats: int) -> Array:
        lags, parts = np.divmod(np.outer(beats, _PERIODS), 1)
        below, above = values[:, lags.astype(int)], values[:, lags.astype(int) + 1]
        return np.mean(below + parts * (above - below), axis=1)

    return after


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
        options -= _UNEVEN_COST * np.log(steps / periods[frames, None]) ** 2
        total[frames] += options.max(axis=1)
        previous[frames] = frames - steps[options.argmax(axis=1)]
    last = accents.size - round(periods[-1])
    beats = [last + int(total[last:].argmax())]
    while previous[beats[-1]] >= 0:
        beats.append(previous[beats[-1]])
    return np.array(beats[::-1])


def _even_if_as_good(accents: Array, frames: Array) -> Array:
    """Return evenly spaced frames if they catch nearly as much accent as the free ones."""
    if accents.size * FRAME_S > _LONGEST_SONG_S:
        return frames
    count, usual = frames.size, np.median(np.diff(frames))
    best, best_score = frames, _AS_GOOD * accents[frames].mean()
    for period in np.arange(0.97 * usual, 1.03 * usual, 1 / count):
        steps = np.round(np.arange(0, accents.size, period)).astype(int)
        grids = np.arange(int(period) + 1)[:, None] + steps
        scores = np.take(accents, grids, mode="clip").mean(axis=1)
        if scores.max() > best_score:
            best, best_score = grids[scores.argmax()], scores.max()
    return best[best < accents.size]


def _sharpened(sound: Array, rough_s: Array) -> Array:
    """Move beats to their attacks, then smooth them as far as the band's steadiness allows."""
    attacks_s, rises_db = np.array(
        [find_attack(sound, time_s - _SEARCH_S, time_s + _SEARCH_S) for time_s in rough_s]
    ).T
    attacks_s = np.where(rises_db > 2, attacks_s, rough_s)
    trust = np.clip(rises_db / 10, 0.05, 1) ** 2
    folds = np.arange(rough_s.size) % 3

    def surprise_s(stiffness: float) -> float:
        """How badly the curve foretells attacks that it was not shown."""
        total = 0.0
        for fold in range(3):
            misses_s = np.abs(_smoothed(attacks_s, trust * (folds != fold), stiffness) - attacks_s)
            total += np.sum((trust * np.minimum(misses_s, 2 * _SEARCH_S))[folds == fold])
        return total / trust.sum()

    surprises_s = np.array([surprise_s(stiffness) for stiffness in _STIFFNESSES])
    stiffest = np.argmax(surprises_s <= 1.2 * surprises_s.min() + 0.0002)
    return np.maximum(_smoothed(attacks_s, trust, _STIFFNESSES[stiffest]), 0)


def _smoothed(times_s: Array, trust: Array, stiffness: float) -> Array:
    """Fit a curve whose tempo changes little, giving way to outliers (Whittaker's smoother)."""
    bands, inner = np.zeros((3, times_s.size)), np.ones(times_s.size - 2)
    bands[0, 2:] = inner
    bands[1, 1:] = np.convolve(inner, [-2, -2])
    bands[2] = np.convolve(inner, [1, 4, 1])
    line_s = np.linspace(times_s[0], times_s[-1], times_s.size)  # taken off to keep precision
    weights = trust
    for outlier_s in (0.03, 0.015, 0.008, 0.008, 0.008):
        system = stiffness * bands + np.outer([0, 0, 1], weights)
        smooth_s = line_s + linalg.solveh_banded(system, weights * (times_s - line_s))
        weights = trust / (1 + ((times_s - smooth_s) / outlier_s) ** 2)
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
        return float(chosen.sum() / np.sqrt(max(chosen.size, 1))) - _METRE_DOUBTS[metre]

    return max(((metre, first) for metre in _METRE_DOUBTS for first in range(metre)), key=fit)
