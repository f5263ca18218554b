"""Which notes sound in a mix, with their overtones taken out, after Mauch and Dixon (2010)."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import RATE, magnitudes
from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import all_to_hz
from tutor_app.music.parts import PartNote

FRAME_S = 0.05
LOWEST_NOTE, NOTES = 24, 72
"""From C1 to B6."""
_WINDOW = 4096
"""Samples. Longer resolves semitones further into the bass, and blurs chord changes."""
_BINS_PER_SEMITONE = 3
_BINS = _BINS_PER_SEMITONE * (NOTES + 12)
"""An octave more than the notes, for their overtones."""
_RESOLVED_FROM = 52
"""The lowest note at which the window tells a third of a semitone."""
_WHITENING_BINS = 18 * _BINS_PER_SEMITONE + 1
_OVERTONE_DECAY = 0.5
"""Each harmonic's size beside the last. More takes real fifths and thirds for overtones."""
_FIT_STEPS = 40
_CLEAR_STRENGTH = 2.0
"""About what a note gets that stands out of a mix."""
_BASS_WEIGHTS = ((24, 31, 43, 57), (0, 1, 1, 0))
_TREBLE_WEIGHTS = ((36, 48, 66, 84), (0, 1, 1, 0))
"""MIDI numbers, and how much a note counts at each."""


@dataclass(frozen=True, eq=False)
class Chroma:
    """Frames are `FRAME_S` apart, and pitch classes count from C."""

    bass: Array
    """(frames, 12)"""
    treble: Array
    """(frames, 12)"""
    level: Array
    """(frames,): the amplitude of the sound."""
    in_tune: Array
    """(frames,): how much more lies on the notes than between them. Noise and drums have 0."""


def find_chroma(sound: Array, tuning_cents: float) -> Chroma:
    """Analyse mono sound at `RATE`."""
    bands, overtones = _pitch_bands(tuning_cents), _overtones()
    notes, levels, thirds = [], [], []
    for piece in magnitudes(sound, _WINDOW, round(FRAME_S * RATE)):
        spectrum = _whitened(piece[:, : len(bands)] @ bands)
        notes.append(_fit_notes(spectrum, overtones))
        by_note = spectrum.reshape(len(piece), -1, _BINS_PER_SEMITONE)
        thirds.append(np.sum(by_note[:, _RESOLVED_FROM - LOWEST_NOTE :] ** 2, axis=1))
        levels.append(np.linalg.norm(piece, axis=1))
    bass, treble = _registers(np.vstack(notes))
    flat, on, sharp = ndimage.uniform_filter1d(np.vstack(thirds), round(1 / FRAME_S), axis=0).T
    in_tune = (on - (flat + sharp) / 2) / (on + flat + sharp + 1e-6)
    return Chroma(bass, treble, np.concatenate(levels), in_tune)


def chroma_of_notes(notes: Iterable[PartNote], length_s: float) -> Chroma:
    """Return what `find_chroma` would, if it heard written notes perfectly."""
    strengths = np.zeros((round(length_s / FRAME_S) + 1, NOTES))
    for note in notes:
        start, stop = round(note.start_s / FRAME_S), round(note.stop_s / FRAME_S)
        if 0 <= note.number - LOWEST_NOTE < NOTES:
            strengths[start : max(stop, start + 1), note.number - LOWEST_NOTE] = _CLEAR_STRENGTH
    sounding = ndimage.maximum_filter1d(strengths.any(axis=1) * 1.0, round(1 / FRAME_S))
    return Chroma(*_registers(strengths), sounding, sounding)


def _registers(strengths: Array) -> tuple[Array, Array]:
    numbers = LOWEST_NOTE + np.arange(NOTES)
    bass, treble = (
        (strengths * np.interp(numbers, *weights)).reshape(-1, NOTES // 12, 12).sum(axis=1)
        for weights in (_BASS_WEIGHTS, _TREBLE_WEIGHTS)
    )
    return bass, treble


def _pitch_bands(tuning_cents: float) -> Array:
    """Return (Fourier bins, `_BINS`): triangles, of which every third is centred on a note."""
    numbers = LOWEST_NOTE + (np.arange(_BINS) - 1) / _BINS_PER_SEMITONE + tuning_cents / 100
    centres = all_to_hz(numbers) * _WINDOW / RATE
    widths = np.maximum(centres * (2 ** (1 / 12 / _BINS_PER_SEMITONE) - 1), 1)
    bins = np.arange(int(centres[-1] + widths[-1]) + 1)
    return np.maximum(1 - np.abs(bins[:, None] - centres) / widths, 0).astype(np.float32)


def _whitened(spectrum: Array) -> Array:
    """Keep what stands above its surroundings, in standard deviations, whatever the timbre."""
    window = np.hamming(_WHITENING_BINS)
    window /= window.sum()
    above = spectrum - ndimage.convolve1d(spectrum, window, axis=1)
    spread = np.sqrt(ndimage.convolve1d(above**2, window, axis=1))
    floor = 0.03 * spread.max(axis=1, keepdims=True) + 1e-12  # an empty register stays empty
    return np.maximum(above, 0) / (spread + floor)


def _overtones() -> Array:
    """Return (`NOTES`, `_BINS`): the spectrum of each note."""
    harmonics = np.arange(1, 13)
    places = 1 + _BINS_PER_SEMITONE * (np.arange(NOTES)[:, None] + 12 * np.log2(harmonics))
    peaks = np.maximum(1 - np.abs(np.arange(_BINS)[:, None, None] - places) / 1.5, 0)
    return (peaks @ _OVERTONE_DECAY ** (harmonics - 1)).T.astype(np.float32)


def _fit_notes(spectrum: Array, overtones: Array) -> Array:
    """Solve non-negative least squares for all frames at once, by multiplicative updates."""
    wanted, overlap = spectrum @ overtones.T, overtones @ overtones.T
    strengths = wanted.copy()
    for _ in range(_FIT_STEPS):
        strengths *= wanted / (strengths @ overlap + 1e-9)
        strengths += 1e-9  # subnormal numbers are very slow
    return strengths
