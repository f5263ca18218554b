"""Pitch from a five-string bass's low B to C7, for a whole take or as it is played.

SwiftF0 says which note sounds, and `partials` says exactly how high it is.
"""

from functools import cache
from typing import Any

import numpy as np
import soxr

from tutor_app.analysis.features import RATE
from tutor_app.analysis.solo import partials
from tutor_app.dsp.arrays import Array, Progress, finite
from tutor_app.music.notes import PITCH_FRAME_S, PitchTrack
from tutor_app.telemetry import switch_off_telemetry

FRAME_S = PITCH_FRAME_S
HOP = round(FRAME_S * RATE)
SURE = 0.5
"""The confidence from which a frame counts as having a pitch."""
_MODEL_LOWEST_MIDI = 31.5
"""The model is unsure below this, so it also hears the sound at double speed."""
_CONTEXT_FRAMES, _LEAST_CONTEXT_FRAMES = 24, 4
_OVERTONES_FROM_MIDI, _OVERTONE_DB = 76, 5.0
"""The model can take an overtone for a high note. The true one then explains this much more."""
_PIECE_FRAMES = 1024
_MODEL_RMS = 0.05
_SILENT_RMS = 1e-5


def track_pitch(
    sound: Array, *, least: float = SURE, progress: Progress | None = None
) -> PitchTrack:
    """Track a prepared sound, giving a pitch to the frames with at least some confidence."""
    frames, pieces = sound.size // HOP, [np.zeros((3, 0))]
    for first in range(0, frames, _PIECE_FRAMES):
        start, stop = max(0, first - _CONTEXT_FRAMES), min(first + _PIECE_FRAMES, frames)
        piece = sound[start * HOP : (stop + _CONTEXT_FRAMES) * HOP]
        pieces.append(_analyse(piece, np.arange(first, stop) - start, least))
        if progress:
            progress(stop / frames)
    return PitchTrack(np.arange(frames) * FRAME_S, *np.hstack(pieces))


class PitchStream:
    """Tracks a live signal, about `DELAY_S` behind it. Results do not depend on block sizes."""

    _STEP, _BEFORE, _AFTER = 6, 14, 4  # frames; each step hears all three
    DELAY_S = (_STEP / 2 + _AFTER) * FRAME_S

    def __init__(self, rate: int) -> None:
        _model()
        self._resampler = soxr.ResampleStream(rate, RATE, 1, quality="LQ")
        self._sound = np.zeros(self._BEFORE * HOP, np.float32)
        self._done = 0

    def push(self, samples: Array) -> PitchTrack:
        """Take (samples,), and return the frames that are now known, timed from the first push."""
        more = self._resampler.resample_chunk(np.ascontiguousarray(finite(samples)))
        self._sound = np.concatenate([self._sound, more])
        needed, pieces = (self._BEFORE + self._STEP + self._AFTER) * HOP, [np.zeros((3, 0))]
        while self._sound.size >= needed:
            pieces.append(
                _analyse(self._sound[:needed], self._BEFORE + np.arange(self._STEP), SURE)
            )
            self._sound = self._sound[self._STEP * HOP :]
        found = np.hstack(pieces)
        first, self._done = self._done, self._done + found.shape[1]
        return PitchTrack(np.arange(first, self._done) * FRAME_S, *found)


@cache
def _model() -> Any:
    from swift_f0 import SwiftF0

    switch_off_telemetry()
    return SwiftF0(threads=1, spin=False)


def _analyse(sound: Array, frames: Array, least: float) -> Array:
    """Return the pitch, confidence and level of some frames, as three rows."""
    found = np.tile([[np.nan], [0.0], [-140.0]], frames.size)
    rms = np.sqrt(np.mean(sound**2))
    if rms < _SILENT_RMS:
        return found
    midi, found[1] = _rough(sound * (_MODEL_RMS / rms), frames)
    pitched = found[1] >= least
    measured = partials.measure(sound, frames[pitched] * HOP, midi[pitched])
    found[0, pitched], found[2, pitched] = measured.midi, measured.level_db
    high = np.flatnonzero(found[0] > _OVERTONES_FROM_MIDI)
    heard_midi = found[0, high]
    for harmonic in (2, 3, 4):
        lower = partials.measure(sound, frames[high] * HOP, heard_midi - 12 * np.log2(harmonic))
        truer = lower.level_db > found[2, high] + _OVERTONE_DB
        found[0, high[truer]], found[2, high[truer]] = lower.midi[truer], lower.level_db[truer]
    return found


def _rough(sound: Array, frames: Array) -> tuple[Array, Array]:
    skipped = max(0, frames[0] - (_CONTEXT_FRAMES if frames.size > 8 else _LEAST_CONTEXT_FRAMES))
    heard = _model().detect(sound[skipped * HOP :], RATE)
    midi = 69 + 12 * np.log2(heard.pitch_hz[frames - skipped] / 440)
    confidence = heard.confidence[frames - skipped]
    doubtful = (confidence < SURE) | (midi < _MODEL_LOWEST_MIDI)
    if doubtful.any() and _has_bass(sound):
        fast = _model().detect(sound, 2 * RATE)
        halves = np.minimum(frames // 2, fast.pitch_hz.size - 1)
        low_midi, low_confidence = (
            57 + 12 * np.log2(fast.pitch_hz[halves] / 440),
            fast.confidence[halves],
        )
        low = doubtful & (low_midi < _MODEL_LOWEST_MIDI + 1) & (low_confidence > confidence)
        midi[low], confidence[low] = low_midi[low], low_confidence[low]
    return midi, confidence


def _has_bass(sound: Array) -> bool:
    """Whether a hundredth of the energy is below about 100 Hz, at any moment."""
    blocks = sound[: sound.size // 64 * 64].reshape(-1, 64)
    low = np.convolve(blocks.mean(axis=1) - sound.mean(), [0.25, 0.5, 0.25], "same") ** 2
    spans = np.arange(0, len(blocks), 64)
    whole = np.add.reduceat(np.mean(blocks**2, axis=1), spans)
    return bool(np.any(np.add.reduceat(low, spans) > 0.01 * np.maximum(whole, 0.05 * whole.mean())))
