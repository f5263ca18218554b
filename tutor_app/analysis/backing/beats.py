"""Beat tracking: onset strength, then tempo, beats, their exact times, and bars."""

import numpy as np
from scipy import ndimage

from tutor_app.analysis.backing.beat_confidence import beat_confidence
from tutor_app.analysis.backing.beat_refinement import refine_beats
from tutor_app.analysis.backing.metre import find_metre
from tutor_app.analysis.backing.tempo import ACCENT_FRAME_S, track_tempo
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.analysis.onsets import spectral_flux
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.beat_grid import BeatGrid

_UNEVEN_COST = 200
"""What an uneven beat costs against a missed accent. Lower follows rubato, and syncopation."""
_EVEN_GRID_SHARE = 0.7
"""An even grid wins if it catches this share of the tracked beats' accent, which is inflated by
syncopations. Lower takes a live band for one that plays to a click."""
_LONGEST_EVEN_GRID_S = 900
"""Anything longer is several songs, and the search for one tempo grows with length squared."""
_LOW_BANDS = 4
"""Those of the kick drum and bass, up to about 280 Hz, which count more."""


def find_beats(backing: Signal, rate: int, *, progress: Progress | None = None) -> BeatGrid | None:
    """Return the grid of a backing, or None if it has no pulse or is under three seconds."""
    progress = progress or (lambda share: None)
    sound = analysis_mono(backing, rate, stage(progress, 0, 0.3))
    if sound.size < 3 * RATE:
        return None
    flux = spectral_flux(sound, round(ACCENT_FRAME_S * RATE), floor_db=-30)
    low = flux[:, :_LOW_BANDS].sum(axis=1)
    accents = _standardised(flux.sum(axis=1) + 2 * low)
    progress(0.5)
    periods = track_tempo(accents)
    if periods is None:
        return None
    frames = _prefer_even_grid(accents, _place_beats(accents, periods))
    sounding = np.flatnonzero(ndimage.maximum_filter1d(accents, 5)[frames] > 0.5)
    if sounding.size < 4:
        return None
    frames = frames[sounding[0] : sounding[-1] + 1]
    progress(0.6)
    times_s = refine_beats(sound, frames * ACCENT_FRAME_S)
    progress(0.8)
    metre, downbeat, sure = find_metre(times_s, ndimage.maximum_filter1d(low, 5)[frames], sound)
    confidence = beat_confidence(times_s, accents)
    bar_confidence = round(sure * float(confidence.mean()), 2)
    return BeatGrid(
        tuple(times_s.tolist()), metre, downbeat, tuple(confidence.tolist()), bar_confidence
    )


def _standardised(accents: Array) -> Array:
    """Return onset strength with zero mean, and about unit variance in every few seconds."""
    accents = ndimage.gaussian_filter1d(accents.astype(float), 1.5)
    accents[:6] = np.minimum(accents[:6], accents[6:].max())  # a file's start is not an accent
    accents -= ndimage.uniform_filter1d(accents, 100)
    power = ndimage.uniform_filter1d(accents**2, 600)
    accents /= np.sqrt(power + 0.1 * power.mean() + 0.01)
    accents = np.arcsinh(accents)  # a few loud syncopations must not outvote many quiet beats
    return (accents - accents.mean()) * 1.4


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


def _prefer_even_grid(accents: Array, frames: Array) -> Array:
    """Return evenly spaced frames if they catch nearly as much accent as the tracked ones."""
    if accents.size * ACCENT_FRAME_S > _LONGEST_EVEN_GRID_S:
        return frames
    count, usual = frames.size, np.median(np.diff(frames))
    best, best_score = frames, _EVEN_GRID_SHARE * accents[frames].mean()
    for period in np.arange(0.97 * usual, 1.03 * usual, 1 / count):
        steps = np.round(np.arange(0, accents.size, period)).astype(int)
        grids = np.arange(int(period) + 1)[:, None] + steps
        scores = np.take(accents, grids, mode="clip").mean(axis=1)
        if scores.max() > best_score:
            best, best_score = grids[scores.argmax()], scores.max()
    return best[best < accents.size]
