"""A finished take as the written part shows it."""

from collections.abc import Sequence

from tutor_app.practice.feedback.part_page import Heard
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.takes.passes import TakePass


def heard_in_take(report: Report, pass_number: int | None = None) -> list[Heard]:
    """Return the notes of one time round the loop, or of all in the order that they were played."""
    return [
        heard
        for note in report.feedback.expected
        if note.pass_index is not None
        and pass_number in (None, report.rounds[note.pass_index].number)
        for heard in Heard.of(note, report.passes[note.pass_index].semitones)
    ]


def replayed_place(passes: Sequence[TakePass], position_s: float) -> tuple[float, int | None]:
    """Return where in the song the transport is, and which of a replay's `passes` it is in."""
    if not passes:
        return position_s, None
    one = ([one for one in passes if one.start_s <= position_s] or passes[:1])[-1]
    return one.song_s(min(max(position_s, one.start_s), one.stop_s - 0.01)), one.number
