"""Adding a judged take to the history, and summing the history up for each excerpt."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from tutor_app.judging.results import Summary
from tutor_app.judging.summary import Mark, marks, summarise
from tutor_app.music.passes import EARLY_S, WHOLE_PASS_SHARE
from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.reports import Report
from tutor_app.storage.history import History, NoteRow, PassRow

_SAME_EXCERPT_S = 0.2
"""A loop whose ends are together this near to a section's is that section."""


@dataclass(frozen=True)
class Excerpt:
    """A part of the song whose progress is followed."""

    name: str
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class TakeResult:
    """How one take went in one excerpt."""

    created: datetime
    name: str
    summary: Summary
    clean_speed: float | None
    """Of its fastest clean pass through the whole excerpt."""


@dataclass(frozen=True)
class ExcerptProgress:
    """An excerpt's history, oldest first."""

    excerpt: Excerpt
    practice_s: tuple[tuple[date, float], ...]
    takes: tuple[TakeResult, ...]

    @property
    def clean_speed(self) -> float | None:
        return max((one.clean_speed for one in self.takes if one.clean_speed), default=None)

    @property
    def total_practice_s(self) -> float:
        return sum(seconds for _, seconds in self.practice_s)

    def daily_practice_s(self, fewest_days: int, most_days: int) -> list[tuple[date, float]]:
        """Return each day up to the last that had practice, those without any included."""
        if not self.practice_s:
            return []
        seconds, first, last = dict(self.practice_s), self.practice_s[0][0], self.practice_s[-1][0]
        count = min(max((last - first).days + 1, fewest_days), most_days)
        days = (last - timedelta(days=ago) for ago in reversed(range(count)))
        return [(day, seconds.get(day, 0)) for day in days]


def excerpts_of(state: SongState, duration_s: float) -> list[Excerpt]:
    """Return the whole song, each section, and the loop unless it is one of those."""
    excerpts = [Excerpt("Whole song", 0.0, duration_s)]
    excerpts += [Excerpt(one.name, one.start_s, one.stop_s) for one in state.sections(duration_s)]
    loop = state.loop
    if loop and all(
        abs(e.start_s - loop.start_s) + abs(e.stop_s - loop.stop_s) > _SAME_EXCERPT_S
        for e in excerpts
    ):
        excerpts.append(Excerpt("The loop", loop.start_s, loop.stop_s))
    return excerpts


def add_report(history: History, song_id: str, report: Report, basis: str) -> None:
    """Add a take, or replace it. `basis` is its report's `fingerprint`."""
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


def read_progress(
    history: History, song_id: str, excerpts: Sequence[Excerpt]
) -> tuple[ExcerptProgress, ...]:
    takes_in: dict[Excerpt, list[TakeResult]] = {excerpt: [] for excerpt in excerpts}
    for take in history.takes(song_id):
        marked = [_mark(row) for row in take.notes]
        for excerpt, found in takes_in.items():
            start_s, stop_s = excerpt.start_s, excerpt.stop_s
            inside = [mark for mark in marked if start_s <= (mark.song_s or 0) + EARLY_S < stop_s]
            if any(mark.played for mark in inside):
                speed = _fastest_clean_speed(take.passes, inside, excerpt)
                found.append(TakeResult(take.created, take.name, summarise(inside), speed))
    return tuple(
        ExcerptProgress(
            one, history.practice_s(song_id, one.start_s, one.stop_s), tuple(takes_in[one])
        )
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
        if min(one.stop_s, stop_s) - max(one.start_s, start_s)
        >= WHOLE_PASS_SHARE * (stop_s - start_s)
        and summarise([mark for mark in inside if mark.pass_index == one.number]).clean
    )
    return max(speeds, default=None)
