"""Which notes of the target can be marked from the last few seconds of playing."""

from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.feedback.loop_passes import feedback_on
from tutor_app.practice.feedback.part_page import Heard
from tutor_app.realtime.cleaning.pass_collector import MARGIN_S, PlayedPass

_SETTLE_S = 0.35
"""A note that starts this near a cut may have been played on the other side of it."""
_ENOUGH_S = 1.5
"""A long note is blamed before its end only after this, by when a bend has arrived."""
_LEARNING_S = 5.0
"""Until it has heard this much music, the live cleaning may remove a note that was played."""


def heard_in(
    excerpt: PlayedPass,
    reference: JudgingReference,
    *,
    first: bool,
    recording: bool,
    learned_s: float,
) -> list[Heard]:
    """`first` says that the music starts with it. Someone who only listens misses nothing.

    `learned_s` is for how long the cleaning had heard music when the excerpt began.
    """
    feedback = feedback_on(excerpt, reference)
    if not (recording or any(not one.note.doubt for one in feedback.notes)):
        return []
    stop_s = MARGIN_S + (excerpt.stop - excerpt.start) / excerpt.rate
    heard = []
    for note in feedback.expected:
        if note.outcome == "missed" and learned_s + note.start_s < _LEARNING_S:
            continue
        over_s = min(note.stop_s, note.start_s + _ENOUGH_S) if note.outcome != "right" else 0.0
        settled = excerpt.ended or max(over_s, note.start_s + _SETTLE_S) < stop_s
        if settled and (first or note.start_s > MARGIN_S + _SETTLE_S):
            heard += Heard.of(note, excerpt.cue.semitones)
    return heard
