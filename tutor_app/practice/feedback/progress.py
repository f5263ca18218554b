"""Adding a judged take to the history, and summing the history up for each excerpt."""

from collections.abc import Sequence

from tutor_app.judging.summary import Mark, marks, summarise
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.views import Attempt, Excerpt, Record
from tutor_app.storage.history import History, NoteRow, PassRow

COVERED = 0.85
"""A pass must span this share of an excerpt to set its fastest clean speed."""
_EARLY_S = 0.12
"""A note this early for an excerpt is its first."""


def add_report(history: History, song_id: str, report: Report, basis: str) -> None:
    """Add a take, or replace it. `basis` stands for all that its judgement rests on."""
    passes = (
        PassRow(one.number, first.song_start_s, last.song_s(last.stop_s), one.speed)
        for one in dict.fromkeys(report.rounds)
        for first, last in [(one.stretches[0], one.stretches[-1])]
    )
    notes = (
        NoteRow(
            report.rounds[m.pass_index].number, m.song_s, m.played, m.cents, m.late_ms, m.verdict
        )
        for m in marks(report.feedback.notes, report.feedback.expected)
        if m.pass_index is not None
    )
    history.put(song_id, report.take, basis, passes, notes)


def read_records(history: History, song_id: str, excerpts: Sequence[Excerpt]) -> tuple[Record, ...]:
    attempts: dict[Excerpt, list[Attempt]] = {excerpt: [] for excerpt in excerpts}
    for take in history.takes(song_id):
        marked = [_mark(row) for row in take.notes]
        for excerpt, found in attempts.items():
            start_s, stop_s = excerpt.start_s, excerpt.stop_s
            inside = [mark for mark in marked if start_s <= (mark.song_s or 0) + _EARLY_S < stop_s]
            if any(mark.played for mark in inside):
                speed = _fastest_clean_speed(take.passes, inside, excerpt)
                found.append(Attempt(take.created, take.name, summarise(inside), speed))
    return tuple(
        Record(one, history.practice_s(song_id, one.start_s, one.stop_s), tuple(attempts[one]))
        for one in excerpts
    )


def _mark(row: NoteRow) -> Mark:
    return Mark(
        pass_index=row.pass_number,
        song_s=row.song_s,
        played=row.played,
        cents=row.cents,
        late_ms=row.late_ms,
        verdict=row.verdict,
    )


def _fastest_clean_speed(
    passes: Sequence[PassRow], inside: Sequence[Mark], excerpt: Excerpt
) -> float | None:
    start_s, stop_s = excerpt.start_s, excerpt.stop_s
    speeds = (
        one.speed
        for one in passes
        if min(one.stop_s, stop_s) - max(one.start_s, start_s) >= COVERED * (stop_s - start_s)
        and summarise([mark for mark in inside if mark.pass_index == one.number]).clean
    )
    return max(speeds, default=None)
