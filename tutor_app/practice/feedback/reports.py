"""Judging a take by all that is now known of its song."""

import hashlib
from dataclasses import replace
from itertools import pairwise
from statistics import median

from tutor_app.judging.judge import judge
from tutor_app.music.notes import Transcription
from tutor_app.practice.feedback.lesson import JudgingReference, Report
from tutor_app.practice.takes.passes import take_passes
from tutor_app.storage.takes.take import Take

RULES = 1
"""Raise it when notes are judged differently, and the history is judged again."""
_SLOWEST_MIDI_BPM = 4


def report_on(take: Take, heard: Transcription, reference: JudgingReference) -> Report:
    grid = take.metronome or reference.grid
    pairs = [(one, stretch) for one in take_passes(take) for stretch in one.stretches]
    passes = tuple(stretch.on(grid) if grid else stretch for _, stretch in pairs)
    if not passes:  # it ended in the count-in
        heard = Transcription((), (), heard.pitch)
    target = reference.target if passes else None
    if target and take.metronome and reference.grid:  # the take may be at another tempo
        target = target.moved(reference.grid, take.metronome)
    feedback = judge(
        heard, passes, tuning_cents=reference.tuning_cents, naming=reference.naming, target=target
    )
    rounds = tuple(one for one, _ in pairs)
    return Report(take, feedback, passes, rounds, reference.naming, target.name if target else "")


def notes_csv(report: Report) -> bytes:
    from tutor_app.judging import tables

    return tables.notes_csv(report.feedback.notes, report.naming).encode()


def notes_midi(report: Report) -> bytes:
    """The notes are in the take's own time, so they line up with its audio."""
    from tutor_app.scores import midi

    gaps_s = [b.time_s - a.time_s for one in report.passes for a, b in pairwise(one.beats)]
    notes = [replace(judged.note, midi=judged.number) for judged in report.feedback.notes]
    return midi.write(notes, bpm=max(60 / median(gaps_s or [0.5]), _SLOWEST_MIDI_BPM))


def fingerprint(*values: object) -> str:
    """Stand for some plain values, alike in every run."""
    return hashlib.sha256(ascii((RULES, values)).encode()).hexdigest()[:16]
