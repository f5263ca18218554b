"""Telling the player from what is left of the backing after cleaning."""

import numpy as np
from scipy import ndimage

from tutor_app.analysis.features import RATE, magnitudes
from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import to_hz
from tutor_app.music.notes import Note

_WINDOW, _HOP = 1024, 512
_TOP_BIN = 320  # 5 kHz
_RING_FRAMES = 8
"""How long the room's reverberation holds the backing. Longer drops more of the player's notes."""
_ABOVE_USUAL_DB = 15.0
"""A note this far above the usual residue is the player's. Residue itself scatters by 10 dB."""
_UNDER_MIC_DB, _UNTOUCHED_DB = -10.0, -2.0
"""Cleaning's gain in a cell: below the first it was backing, and above the second it was not."""


class Residue:
    """Compares a cleaned take with the backing as played, and with the mic if there is one."""

    def __init__(self, cleaned: Array, backing: Array, mic: Array | None = None) -> None:
        self._cleaned = _powers(cleaned, cleaned.size)
        self._mic = None if mic is None else _powers(mic, cleaned.size)
        played = _powers(backing, cleaned.size)
        self._played = ndimage.maximum_filter1d(played, _RING_FRAMES, axis=0, origin=2)
        # The player covers few of the backing's loud cells, so their median gives the leakage.
        loud = played > max(float(played.mean()), 1e-12)
        self._leakage = float(np.median(self._cleaned[loud] / played[loud])) if loud.any() else 0.0

    def explains(self, start_s: float, stop_s: float) -> bool:
        """Whether the backing accounts for all that sounds between two times."""
        return self._explains(start_s, stop_s, np.arange(_TOP_BIN))

    def explains_note(self, note: Note) -> bool:
        """Among other notes, the higher harmonics of this one may be theirs."""
        harmonics = np.arange(1, 9 if note.precise else 4)
        bins = np.round(to_hz(note.midi) * harmonics * _WINDOW / RATE).astype(int)
        return self._explains(note.onset_s, note.offset_s, bins[bins < _TOP_BIN])

    def _explains(self, start_s: float, stop_s: float, bins: Array) -> bool:
        first = min(round(start_s * RATE / _HOP), len(self._cleaned) - 1)
        frames = slice(first, max(first + 1, round(stop_s * RATE / _HOP)))
        cleaned = self._cleaned[frames, bins]
        is_residue = cleaned < self._played[frames, bins] * self._leakage * 10 ** (
            _ABOVE_USUAL_DB / 10
        )
        if self._mic is not None:
            mic = self._mic[frames, bins]
            is_residue &= cleaned < mic * 10 ** (_UNTOUCHED_DB / 10)
            is_residue |= cleaned < mic * 10 ** (_UNDER_MIC_DB / 10)
        return bool(cleaned[is_residue].sum() > 0.6 * cleaned.sum())


def _powers(sound: Array, length: int) -> Array:
    sound = np.pad(sound[:length], (0, max(0, length - sound.size)))
    return np.vstack([piece[:, :_TOP_BIN] ** 2 for piece in magnitudes(sound, _WINDOW, _HOP)])
