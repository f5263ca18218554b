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
from tutor_app.music.note_names import all_to_midi
from tutor_app.music.notes import PITCH_FRAME_S, PitchTrack
from tutor_app.telemetry import switch_off_telemetry

FRAME_S = PITCH_FRAME_S
HOP = round(FRAME_S * RATE)
VOICED_CONFIDENCE = 0.5
"""From which a frame counts as having a pitch. Lower finds quieter notes, and more false ones."""
FAINT_CONFIDENCE = 0.2
"""From which a take is tracked. Lower keeps more of a note's faint ends, and more noise."""
_MODEL_LOWEST_MIDI = 31.5
"""The model is unsure below this, so it is also run on the sound at double speed."""
_CONTEXT_FRAMES, _LEAST_CONTEXT_FRAMES = 24, 4
"""Given to the model around the frames that are wanted. More are surer, and cost more."""
_OVERTONES_FROM_MIDI, _OVERTONE_DB = 76, 5.0
"""Above this pitch the model may report an overtone. A subharmonic replaces it if its harmonics
are this much stronger."""
_PIECE_FRAMES = 1024
"""Analysed at once. More is quicker, takes more memory, and reports progress less often."""
_MODEL_RMS = 0.05
"""Each piece is scaled to this level, so that a quiet take is tracked as well as a loud one."""
_SILENT_RMS = 1e-5


def track_pitch(
    sound: Array, *, min_confidence: float = VOICED_CONFIDENCE, progress: Progress | None = None
) -> PitchTrack:
    """Track mono sound at `RATE`, giving a pitch to the frames with at least some confidence."""
    frames, pieces = sound.size // HOP, [np.zeros((3, 0))]
    for first in range(0, frames, _PIECE_FRAMES):
        start, stop = max(0, first - _CONTEXT_FRAMES), min(first + _PIECE_FRAMES, frames)
        piece = sound[start * HOP : (stop + _CONTEXT_FRAMES) * HOP]
        pieces.append(_analyse(piece, np.arange(first, stop) - start, min_confidence))
        if progress:
            progress(stop / frames)
    return PitchTrack(np.arange(frames) * FRAME_S, *np.hstack(pieces))


class PitchStream:
    """Tracks a live signal, about `DELAY_S` behind it. Results do not depend on block sizes."""

    _STEP, _BEFORE, _AFTER = 6, 14, 4  # frames: those reported, and their context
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
                _analyse(
                    self._sound[:needed], self._BEFORE + np.arange(self._STEP), VOICED_CONFIDENCE
                )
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


def _analyse(sound: Array, frames: Array, min_confidence: float) -> Array:
    """Return the pitch, confidence and level of some frames, as three rows."""
    found = np.tile([[np.nan], [0.0], [-140.0]], frames.size)
    rms = np.sqrt(np.mean(sound**2))
    if rms < _SILENT_RMS:
        return found
    midi, found[1] = _model_pitch(sound * (_MODEL_RMS / rms), frames)
    pitched = found[1] >= min_confidence
    measured = partials.measure(sound, frames[pitched] * HOP, midi[pitched])
    found[0, pitched], found[2, pitched] = measured.midi, measured.level_db
    high = np.flatnonzero(found[0] > _OVERTONES_FROM_MIDI)
    high_midi = found[0, high]
    for harmonic in (2, 3, 4):
        lower = partials.measure(sound, frames[high] * HOP, high_midi - 12 * np.log2(harmonic))
        is_overtone = lower.level_db > found[2, high] + _OVERTONE_DB
        found[0, high[is_overtone]], found[2, high[is_overtone]] = (
            lower.midi[is_overtone],
            lower.level_db[is_overtone],
        )
    return found


def _model_pitch(sound: Array, frames: Array) -> tuple[Array, Array]:
    skipped = max(0, frames[0] - (_CONTEXT_FRAMES if frames.size > 8 else _LEAST_CONTEXT_FRAMES))
    detected = _model().detect(sound[skipped * HOP :], RATE)
    midi = all_to_midi(detected.pitch_hz[frames - skipped])
    confidence = detected.confidence[frames - skipped]
    doubtful = (confidence < VOICED_CONFIDENCE) | (midi < _MODEL_LOWEST_MIDI)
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
