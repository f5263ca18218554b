"""Beat tracking: accents, then tempo, beats, their exact times, and bars."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from tutor_app.analysis.backing.accents import ACCENT_FRAME_S, Accents, find_accents, note_changes
from tutor_app.analysis.backing.beat_confidence import beat_confidence
from tutor_app.analysis.backing.beat_level import tempo_factor
from tutor_app.analysis.backing.beat_refinement import refine_beats
from tutor_app.analysis.backing.chroma import find_chroma
from tutor_app.analysis.backing.metre import count_bars
from tutor_app.analysis.backing.tempo import track_tempo
from tutor_app.analysis.backing.tuning import find_tuning
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.dsp.arrays import Array, Progress, Signal
from tutor_app.dsp.signals import stage
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.tapping import chosen_beats, tapped_tempo

_UNEVEN_COST = 400
"""What an uneven beat costs against a missed accent. Lower follows rubato, and syncopation."""
_TAP_ACCENT = 10
"""Enough to outweigh any accent of the band's."""


def find_beats(backing: Signal, rate: int, *, progress: Progress | None = None) -> BeatGrid | None:
    """Return the grid of a backing, or None if it has no pulse or is under three seconds."""
    progress = progress or (lambda share: None)
    sound = analysis_mono(backing, rate, stage(progress, 0, 0.2))
    if sound.size < 3 * RATE:
        return None
    accents = find_accents(sound)
    progress(0.4)
    tuning_cents = find_tuning(sound)
    progress(0.6)
    if (frames := _track(accents)) is None and tuning_cents is not None:
        accents = replace(accents, overall=note_changes(sound))
        frames = _track(accents)
    if frames is None:
        return None
    grid = _grid(sound, frames, accents)
    progress(0.8)
    return count_bars(grid, accents.registers[frames], find_chroma(sound, tuning_cents or 0))


def follow_taps(
    backing: Signal, rate: int, taps_s: Sequence[float], *, progress: Progress | None = None
) -> BeatGrid | None:
    """Return the band's beats at the tapped tempo and through the taps, if it has such beats."""
    sound = analysis_mono(backing, rate, progress)
    if sound.size < 3 * RATE:
        return None
    accents = find_accents(sound)
    tapped = np.zeros(accents.overall.size)
    for tap_s in taps_s:
        tapped[max(round(tap_s / ACCENT_FRAME_S) - 5, 0) :][:11] = _TAP_ACCENT
    periods = track_tempo(accents.overall, tapped_tempo(taps_s)[0])
    if periods is None or (frames := _place_beats(accents.overall + tapped, periods)).size < 4:
        return None
    return chosen_beats(_grid(sound, frames, accents), taps_s)


def _grid(sound: Array, frames: Array, accents: Accents) -> BeatGrid:
    times_s = refine_beats(sound, frames, accents.overall)
    confidence = beat_confidence(times_s, accents.overall)
    return BeatGrid(tuple(times_s.tolist()), confidence=tuple(confidence.tolist()))


def _track(accents: Accents) -> Array | None:
    """Return the beats' frames, from the first that sounds to the last."""
    if (periods := track_tempo(accents.overall)) is None:
        return None
    frames = _place_beats(accents.overall, periods)
    if (factor := tempo_factor(accents, frames)) != 1:
        frames = _place_beats(accents.overall, periods / factor)
    sounding = np.flatnonzero(ndimage.maximum_filter1d(accents.overall, 5)[frames] > 0.5)
    return frames[sounding[0] : sounding[-1] + 1] if sounding.size >= 4 else None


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
