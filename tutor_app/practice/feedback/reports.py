"""The report on a take: its feedback, and the passes that the feedback refers to."""

import hashlib
from dataclasses import astuple, dataclass

import numpy as np

from tutor_app.analysis.analysers import NOTES, hears_chords
from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.dsp.arrays import Array
from tutor_app.judging.cleaning import Cleaning
from tutor_app.judging.pipeline import (
    RULES_VERSION,
    JudgingReference,
    Performance,
    judge_performance,
)
from tutor_app.judging.results import Advice, Feedback
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import Transcription
from tutor_app.music.passes import Pass
from tutor_app.music.speed_trainer import SLOWEST
from tutor_app.practice.takes.passes import TakePass, take_passes
from tutor_app.storage.takes.take import Take

JUDGED_METHODS = ROOM_METHODS
"""The others thin a note that is in unison with the backing, which would be held against it."""
PRACTICE_SPEED_SHARE = 0.75
"""Of the speed that was played. Slower is easier, but loses the feel of the passage."""
_POOR_REMOVAL = {trouble.value for trouble in Trouble}
_SCROLL_LEAD_S = 0.5
"""A view may start this long before a pass and still be showing it."""


@dataclass(frozen=True, eq=False)
class Report:
    take: Take
    feedback: Feedback
    passes: tuple[Pass, ...]
    """The stretches that `feedback` counts as passes, with their beats."""
    rounds: tuple[TakePass, ...]
    """For each of those, the time round the loop that it belongs to."""
    target: str = ""
    """The name of the part that it was compared with."""

    @property
    def naming(self) -> Naming:
        return self.feedback.naming

    @property
    def round_count(self) -> int:
        return len({one.number for one in self.rounds})

    @property
    def looped(self) -> bool:
        return self.round_count > 1

    @property
    def speeds(self) -> list[float]:
        """Each speed that was played, slowest first."""
        return sorted({one.speed for one in self.rounds})

    def slower(self, advice: Advice) -> float:
        """Return the speed at which to practise a passage."""
        indices = (self.feedback.notes[index].pass_index for index in advice.notes)
        rounds = [self.rounds[index] for index in indices if index is not None] or self.rounds
        return practice_speed(min(one.speed for one in rounds))

    def pitch_curve(self, start_s: float, stop_s: float) -> tuple[Array, Array]:
        """Return times and pitches, tuned so that a note in tune lies on its MIDI number."""
        pitch = self.feedback.pitch
        frames = slice(*np.searchsorted(pitch.times_s, [start_s, stop_s]))
        times_s, midi = pitch.times_s[frames], pitch.midi[frames]
        if self.passes:
            index = np.searchsorted([one.start_s for one in self.passes[1:]], times_s)
            midi = midi - np.array([one.fine_semitones for one in self.passes])[index]
        return times_s, midi - self.feedback.tuning_cents / 100

    def first_reached_s(self, song_start_s: float, song_stop_s: float) -> float | None:
        """Return when the take first came to a passage of the song, if it ever did."""
        for one in self.passes:
            if one.song_start_s < song_stop_s and one.song_s(one.stop_s) > song_start_s:
                return max(one.time_s(song_start_s), one.start_s)
        return None

    def same_place_s(self, other: "Report", other_s: float, *, near_s: float) -> float | None:
        """Return when this take was where another was in the song, in the pass nearest a time."""
        if not other.passes:
            return None
        started = [one for one in other.passes if one.start_s <= other_s]
        song_s = (started or other.passes[:1])[-1].song_s(other_s)
        times_s = (
            time_s
            for one in self.passes
            if one.start_s - _SCROLL_LEAD_S <= (time_s := one.time_s(song_s)) < one.stop_s
        )
        return min(times_s, key=lambda time_s: abs(time_s - near_s), default=None)


def practice_speed(played: float) -> float:
    """Return the speed for a passage that went badly, in steps of 5%."""
    return max(round(20 * PRACTICE_SPEED_SHARE * played) / 20, SLOWEST)


def report_on(take: Take, played: Transcription, reference: JudgingReference) -> Report:
    pairs = [(one, stretch) for one in take_passes(take) for stretch in one.stretches]
    cleaning = Cleaning(take.stalls_s, poor=not _POOR_REMOVAL.isdisjoint(take.warnings))
    performance = Performance(played, [s for _, s in pairs], take.metronome, cleaning=cleaning)
    judged = judge_performance(performance, reference)
    rounds, target = tuple(one for one, _ in pairs), judged.target.name if judged.target else ""
    return Report(take, judged.feedback, judged.passes, rounds, target)


def fingerprint(cleaning: str, name: str, reference: JudgingReference) -> str:
    """Hash all that a take's report depends on. It is stored, so no class's name is part of it."""
    values = RULES_VERSION, NOTES.version, hears_chords(), cleaning, name, astuple(reference)
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]
