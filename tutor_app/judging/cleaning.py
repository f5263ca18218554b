"""Keeping a badly cleaned passage from being held against the player."""

from dataclasses import dataclass, replace

import numpy as np

from tutor_app.music.notes import Transcription, Unjudged

_BEFORE_STALL_S, _AFTER_STALL_S = 0.3, 1.5
"""After a skip the player has to find the beat again, and the canceller the room."""
_RESIDUE_DB = 10.0
"""In a poor cleaning, a note this far under the loud ones may be what is left of the backing."""


@dataclass(frozen=True)
class Cleaning:
    """What went wrong in the recording and cleaning of a solo."""

    stalls_s: tuple[float, ...] = ()
    """When playback stalled or skipped."""
    poor: bool = False
    """Much of the backing may be left in it."""

    @property
    def caveats(self) -> tuple[str, ...]:
        stalled = ("Playback skipped, and the notes around that were not judged.",)
        poor = ("The backing could not be removed well, so quiet notes were not judged.",)
        return stalled * bool(self.stalls_s) + poor * self.poor

    def applied(self, heard: Transcription) -> Transcription:
        """Return what was heard, with all that cannot be trusted in doubt."""
        spoiled = [
            Unjudged(time_s - _BEFORE_STALL_S, time_s + _AFTER_STALL_S, "unheard")
            for time_s in self.stalls_s
        ]
        floor_db = -np.inf
        if self.poor and heard.notes:
            floor_db = np.quantile([note.level_db for note in heard.notes], 0.75) - _RESIDUE_DB

        def clear(onset_s: float) -> bool:
            return not any(one.start_s <= onset_s < one.stop_s for one in spoiled)

        return replace(
            heard,
            notes=tuple(
                note
                if note.doubt or (clear(note.onset_s) and note.level_db > floor_db)
                else replace(note, doubt="unheard")
                for note in heard.notes
            ),
            strums=tuple(strum for strum in heard.strums if clear(strum.onset_s)),
            unjudged=(*heard.unjudged, *spoiled),
        )
