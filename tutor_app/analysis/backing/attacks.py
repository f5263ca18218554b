"""Finding a band's attacks: drums and plucks by their noise, and soft notes by their partials."""

import numpy as np
from scipy import signal

from tutor_app.analysis.backing.accents import (
    ACCENT_FRAME_S,
    ACCENT_LAG_S,
    find_accents,
    note_changes,
)
from tutor_app.analysis.features import RATE, analysis_mono
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.music.attacks import Attacks

_WEAKEST = 0.2
"""In standard deviations. Lower keeps more of the ripple between notes."""
_CHANGE_DELAY = 1
"""Frames. New partials show this much sooner than the flux, as their window is longer."""


def find_attacks(backing: Signal, rate: int, *, progress: Progress | None = None) -> Attacks:
    sound = analysis_mono(backing, rate, progress)
    if sound.size < 3 * RATE:
        return Attacks()
    accents = (find_accents(sound).overall + np.roll(note_changes(sound), _CHANGE_DELAY)) / 2
    frames, _ = signal.find_peaks(accents, height=_WEAKEST)
    return Attacks(
        tuple(np.round(frames * ACCENT_FRAME_S - ACCENT_LAG_S, 3).tolist()),
        tuple(np.round(accents[frames], 1).tolist()),
    )
