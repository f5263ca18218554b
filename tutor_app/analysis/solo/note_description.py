"""One note's pitch and level, and whether it is a single note at all."""

import numpy as np
from scipy import fft, ndimage

from tutor_app.analysis.features import RATE, cut
from tutor_app.analysis.solo.pitch import FRAME_S, VOICED_CONFIDENCE
from tutor_app.analysis.solo.splitting import Span
from tutor_app.dsp.arrays import Array
from tutor_app.dsp.stft import power
from tutor_app.music.note_names import to_hz
from tutor_app.music.notes import Doubt, Note, PitchTrack

_VIBRATO_FRAMES = 12
"""About one cycle, which averages vibrato away."""
_GLIDE_SEMITONES = 0.45
"""A note whose pitch spreads further is not judged for intonation. Higher judges slides too."""
_PURE_SHARE = 0.7
"""Of the sound's energy, in a single note's harmonics. Higher takes a roomy note for a chord."""
_LEAST_SHARE = 0.3
"""With less energy in its harmonics, a pitch is one partial of something else, and is dropped."""
_BEATING_SEMITONES = 0.3
"""Jitter from frame to frame above which two close notes are beating. Vibrato stays under it."""
_NEAR_SEMITONES, _FEWEST_FRAMES = 2.5, 3
"""A note that is known roughly is measured on the frames this near it, if there are so many."""


def describe_note(
    sound: Array, track: PitchTrack, span: Span, *, near_midi: float | None = None
) -> Note | None:
    """Return None if the span's pitch explains too little of its sound, or is not `near_midi`."""
    midis = track.midi[span.start : span.stop]
    usable = ~np.isnan(midis) if near_midi is None else np.abs(midis - near_midi) < _NEAR_SEMITONES
    frames = span.start + np.flatnonzero(usable)
    if frames.size < (1 if near_midi is None else _FEWEST_FRAMES):
        return None
    levels_db, confidence = track.level_db[frames], track.confidence[frames]
    weights = confidence * 10 ** ((levels_db - levels_db.max()) / 40)
    midi, steady = _pitch_centre(track.midi[frames], weights)
    offset_s = max((span.stop - 0.5) * FRAME_S, span.onset_s + FRAME_S)
    doubt: Doubt | None = None
    middle = frames[frames.size // 5 : frames.size - frames.size // 5]
    probes = middle[np.unique(np.linspace(0, middle.size - 1, 4).astype(int))]
    share = np.median([_harmonic_share(sound, i * FRAME_S, to_hz(track.midi[i])) for i in probes])
    if share < _LEAST_SHARE:
        return None
    wobble = np.median(np.abs(np.diff(track.midi[middle], 2))) if middle.size > 5 else 0
    if share < _PURE_SHARE or wobble > _BEATING_SEMITONES:
        doubt = chord_or_noise(cut(sound, span.onset_s, offset_s))
    elif np.median(confidence) < VOICED_CONFIDENCE:
        doubt = "unheard"
    return Note(span.onset_s, offset_s, midi, float(levels_db.max()), span.attacked, steady, doubt)


def _pitch_centre(midi: Array, weights: Array) -> tuple[float, bool]:
    """Return the pitch at which a note dwells, and whether it dwells at all."""
    weights = weights * np.hanning(midi.size + 2)[1:-1] ** 0.5
    usual = np.quantile(midi, 0.5, weights=weights, method="inverted_cdf")
    weights = weights * (np.abs(midi - usual) < 1.5) + 1e-9
    if midi.size >= 2 * _VIBRATO_FRAMES:
        window = np.hanning(2 * _VIBRATO_FRAMES - 1)
        midi = np.convolve(midi * weights, window, "same") / np.convolve(weights, window, "same")
    near = np.exp(-0.5 * ((midi[:, None] - midi[:: 1 + midi.size // 50]) / 0.15) ** 2)
    kernel = near[:, np.argmax(weights @ near)]
    low, high = np.quantile(midi, [0.2, 0.8], weights=weights, method="inverted_cdf")
    sharpness = 2 if midi.size >= 2 * _VIBRATO_FRAMES else 0.5
    centre = np.average(midi, weights=weights * kernel**sharpness)
    return float(centre), bool(high - low < _GLIDE_SEMITONES)


def _spectrum(piece: Array) -> tuple[Array, Array]:
    size = fft.next_fast_len(2 * piece.size, real=True)
    return fft.rfftfreq(size, 1 / RATE), power(fft.rfft(piece * np.hanning(piece.size), size))


def _harmonic_share(sound: Array, time_s: float, hz: float) -> float:
    """Return how much of the sound at a moment is one note. A chord that implies it gives 0."""
    window_s = float(np.clip(12 / hz, 0.064, 0.2))
    frequencies_hz, powers = _spectrum(cut(sound, time_s - window_s / 2, time_s + window_s / 2))
    numbers = np.round(frequencies_hz / hz).astype(int)
    width_hz = np.minimum(1.6 / window_s + 0.015 * frequencies_hz, 0.35 * hz)
    powers = powers * (frequencies_hz > min(0.7 * hz, 100)) * (numbers <= 12)
    on = np.abs(frequencies_hz - numbers * hz) < width_hz
    shares = np.bincount(numbers[on], powers[on], 13)[:13] / (powers.sum() + 1e-30)
    # A fifth is harmonics 2 and 3 of a note that is not played, and a triad 4, 5 and 6.
    implied = shares[[1, 5, 7]].sum() < 0.003 or shares[1:4].sum() < 0.02
    return 0.0 if implied else float(shares[1:].sum())


def chord_or_noise(piece: Array) -> Doubt:
    """A chord has its energy in peaks, and noise has it everywhere."""
    _, powers = _spectrum(piece[: RATE // 4])
    floor = ndimage.median_filter(powers[: powers.size // 2], 61)
    return "chord" if 6 * floor.sum() < powers.sum() else "noise"
