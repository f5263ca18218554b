"""What was played: notes, strums, the pitch track, and the passages that were not made out."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tutor_app.dsp.arrays import Array
from tutor_app.music.note_names import all_to_hz

PITCH_FRAME_S = 0.016
"""The pitch model's hop, which stored pitch tracks share."""

SURE = 0.5
"""The confidence from which a note, or the name of a strum, can be relied on."""

_LEAST_CHORDS_S = 1.0
"""Less is usually a string that rang on under a single line."""

Doubt = Literal["chord", "noise", "unheard"]


@dataclass(frozen=True)
class Note:
    """Notes that sound together overlap."""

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
    confidence: float = 1.0
    """From 0 to 1: that it was played at all. Under `SURE`, it is no ground for blame."""
    precise: bool = True
    """False for a note among others, whose `midi` is only right to the semitone."""


@dataclass(frozen=True)
class Strum:
    """A chord that is strummed or struck. The notes that were made out in it are notes too."""

    onset_s: float
    offset_s: float
    """The next strum, or where it has died away."""
    chord: str
    """In Harte's syntax, at sounding pitch: `A:min7`, or `N` if it is muted or has no name."""
    confidence: float = 1.0
    """From 0 to 1: in the name. Under `SURE`, the chord is no ground for blame."""


@dataclass(frozen=True)
class Unjudged:
    """A passage in which no note could be made out."""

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
    """In the order of their onsets."""
    unjudged: tuple[Unjudged, ...]
    pitch: PitchTrack
    """Of the passages that are a single line."""
    strums: tuple[Strum, ...] = ()
    polyphonic: bool = False
    """Whether the model that hears chords was there. Without it they are left unjudged."""

    @property
    def missed_chords(self) -> bool:
        """Whether there were chords, which the missing model would have made out."""
        seconds = sum(n.offset_s - n.onset_s for n in self.notes if n.doubt == "chord")
        seconds += sum(
            part.stop_s - part.start_s for part in self.unjudged if part.doubt == "chord"
        )
        return not self.polyphonic and seconds >= _LEAST_CHORDS_S

    def between(self, start_s: float, stop_s: float) -> "Transcription":
        """Keep the notes and strums that begin between two times."""
        return replace(
            self,
            notes=tuple(n for n in self.notes if start_s <= n.onset_s < stop_s),
            strums=tuple(s for s in self.strums if start_s <= s.onset_s < stop_s),
        )
