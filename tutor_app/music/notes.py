"""What was played: notes, their pitch track, and the passages that are no single note."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import all_to_hz

PITCH_FRAME_S = 0.016
"""The pitch model's hop, which stored pitch tracks share."""

Doubt = Literal["chord", "noise", "unheard"]


@dataclass(frozen=True)
class Note:
    onset_s: float
    offset_s: float
    midi: float
    """The pitch that a listener hears: the centre of any vibrato, without scoops and falls."""
    level_db: float = -20.0
    attacked: bool = True
    """False if it was slid or bent into, so that its timing cannot be judged."""
    steady: bool = True
    """False if its pitch never settles, so that its intonation cannot be judged."""
    doubt: Doubt | None = None
    """Why it is not judged at all."""


@dataclass(frozen=True)
class Unjudged:
    """A passage in which no single note could be made out."""

    start_s: float
    stop_s: float
    doubt: Doubt


@dataclass(frozen=True, eq=False)
class PitchTrack:
    """Frames `PITCH_FRAME_S` apart."""

    times_s: Array
    midi: Array
    """NaN where there is no pitch."""
    confidence: Array
    level_db: Array

    @property
    def hz(self) -> Array:
        """0 where there is no pitch."""
        return np.nan_to_num(all_to_hz(self.midi))


@dataclass(frozen=True, eq=False)
class Transcription:
    """All that was heard in a solo."""

    notes: tuple[Note, ...]
    unjudged: tuple[Unjudged, ...]
    pitch: PitchTrack

    def between(self, start_s: float, stop_s: float) -> "Transcription":
        """Keep the notes that begin between two times."""
        return replace(self, notes=tuple(n for n in self.notes if start_s <= n.onset_s < stop_s))
