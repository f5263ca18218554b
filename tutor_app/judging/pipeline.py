"""The one way from a solo to its feedback, for the window, the trainer, the commands and the demo.

sound -> notes (analysis) -> passes on the beat grid -> marks, score and advice (`judge`)
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from tutor_app.analysis.analyser import Sound
from tutor_app.analysis.analysers import ATTACKS, BEATS, HARMONY, NOTES, TUNING
from tutor_app.dsp.arrays import Progress
from tutor_app.dsp.signals import stage
from tutor_app.judging.cleaning import Cleaning
from tutor_app.judging.judge import judge
from tutor_app.judging.results import Feedback
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.chords import Harmony
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import Transcription
from tutor_app.music.parts import Target
from tutor_app.music.passes import Pass

RULES_VERSION = 3
"""Raise it when notes are judged differently, and the history is judged again."""


@dataclass(frozen=True)
class JudgingReference:
    """What a song's takes are judged against, in the song's own time and key."""

    grid: BeatGrid | None = None
    tuning_cents: float | None = None
    target: Target | None = None
    naming: Naming = field(default_factory=Naming)
    harmony: Harmony | None = None
    attacks: Attacks | None = None

    @classmethod
    def from_backing(cls, backing: Sound, progress: Progress | None = None) -> "JudgingReference":
        """Analyse a backing of which nothing is known yet."""
        grid = BEATS.run(backing, progress=stage(progress, 0, 0.5))
        tuning_cents = TUNING.run(backing, progress=stage(progress, 0.5, 0.6))
        harmony = HARMONY.run(backing, progress=stage(progress, 0.6, 0.8))
        attacks = ATTACKS.run(backing, progress=stage(progress, 0.8, 1))
        return cls(grid, tuning_cents, harmony=harmony.on_beats(grid), attacks=attacks)


@dataclass(frozen=True, eq=False)
class Performance:
    solo: Sound | Transcription
    """The cleaned sound, or its notes if `NOTES` has already found them."""
    passes: Sequence[Pass]
    """Where in the song each stretch of the solo lies. Empty if it ended in the count-in."""
    metronome: BeatGrid | None = None
    """The click that it was played to in place of a song. Its tempo may have changed since."""
    onsets_s: tuple[float, float] | None = None
    """Only notes that begin in this span are judged. The sound around it is context."""
    cleaning: Cleaning = field(default_factory=Cleaning)


@dataclass(frozen=True, eq=False)
class Judgement:
    feedback: Feedback
    passes: tuple[Pass, ...]
    """The performance's passes, with their beats."""
    target: Target | None
    """The part that it was compared with."""


def judge_performance(
    performance: Performance, reference: JudgingReference, progress: Progress | None = None
) -> Judgement:
    """Only finding the notes is slow, so call it again with them when the reference changes."""
    solo, target = performance.solo, reference.target
    played = NOTES.run(solo, progress=progress) if isinstance(solo, Sound) else solo
    if performance.onsets_s:
        played = played.between(*performance.onsets_s)
    played = performance.cleaning.applied(played)
    grid = performance.metronome or reference.grid
    passes = tuple(one.on(grid) if grid else one for one in performance.passes)
    if not passes:
        played, target = Transcription((), (), played.pitch), None
    if target and performance.metronome and reference.grid:
        target = target.moved(reference.grid, performance.metronome)
    feedback = judge(
        played,
        passes,
        tuning_cents=reference.tuning_cents,
        naming=reference.naming,
        target=target,
        harmony=reference.harmony,
        attacks=None if performance.metronome else reference.attacks,
    )
    feedback = replace(feedback, caveats=(*feedback.caveats, *performance.cleaning.caveats))
    return Judgement(feedback, passes, target)
