"""Adding a judged take to the history, and summing the history up for each excerpt."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from tutor_app.judging.results import Mark, Summary
from tutor_app.judging.summary import summarise
from tutor_app.music.passes import EARLY_S, WHOLE_PASS_SHARE
from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.reports import Report
from tutor_app.storage.history import History, JudgedTake, NoteRow, PassRow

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
    """How a take's passes at one speed went in one excerpt."""

    created: datetime
    name: str
    speed: float
    whole: bool
    """They cover the excerpt. Otherwise they are no measure of it."""
    summary: Summary
    had_a_clean_pass: bool


@dataclass(frozen=True)
class ExcerptProgress:
    """An excerpt's history, oldest first."""

    excerpt: Excerpt
    practice_s: tuple[tuple[date, float], ...]
    takes: tuple[TakeResult, ...]

    @property
    def speeds(self) -> list[float]:
        """Those at which it was played through, the latest first."""
        return list(dict.fromkeys(one.speed for one in reversed(self.takes) if one.whole))

    def scores(self, speed: float) -> list[tuple[TakeResult, float]]:
        """Only takes that cover the excerpt at one speed are alike enough to compare."""
        alike = (one for one in self.takes if one.whole and one.speed == speed)
        return [(one, one.summary.score) for one in alike if one.summary.score is not None]

    def errors(
        self, speed: float, figure: Literal["intonation_cents", "timing_ms"]
    ) -> list[tuple[TakeResult, float]]:
        """Wrong notes may be well in tune and in time, so only the song's own music counts."""
        own = (one for one, _ in self.scores(speed) if one.summary.belongs)
        return [(one, size) for one in own if (size := getattr(one.summary, figure)) is not None]

    @property
    def clean_speeds(self) -> list[tuple[TakeResult, float]]:
        """Each take's fastest clean pass."""
        fastest = {(one.created, one.name): one for one in self.takes if one.had_a_clean_pass}
        return [(one, one.speed) for one in fastest.values()]

    @property
    def clean_speed(self) -> float | None:
        return max((speed for _, speed in self.clean_speeds), default=None)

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
        NoteRow(report.rounds[mark.pass_index].number, *mark[1:])
        for mark in report.feedback.marks
        if mark.pass_index is not None
    )
    history.put(song_id, report.take, basis, passes, notes)


def read_progress(
    history: History, song_id: str, excerpts: Sequence[Excerpt]
) -> tuple[ExcerptProgress, ...]:
    takes_in: dict[Excerpt, list[TakeResult]] = {excerpt: [] for excerpt in excerpts}
    for take in history.takes(song_id):
        for excerpt, found in takes_in.items():
            found += _results(take, excerpt)
    return tuple(
        ExcerptProgress(
            one, history.practice_s(song_id, one.start_s, one.stop_s), tuple(takes_in[one])
        )
        for one in excerpts
    )


def take_score(take: JudgedTake) -> int | None:
    """Return the score that the take's feedback has."""
    span_s = sum(one.stop_s - one.start_s for one in take.passes)
    return summarise([Mark(*row) for row in take.notes], span_s).score


def _results(take: JudgedTake, excerpt: Excerpt) -> Iterator[TakeResult]:
    """Yield one for each speed, slowest first."""
    start_s, stop_s = excerpt.start_s, excerpt.stop_s
    inside = defaultdict(list)
    for row in take.notes:
        if start_s <= (row.song_s or 0) + EARLY_S < stop_s:
            inside[row.pass_number].append(Mark(*row))
    spans_s = {p: min(p.stop_s, stop_s) - max(p.start_s, start_s) for p in take.passes}
    for speed in sorted({one.speed for one in take.passes}):
        reached = [one for one in take.passes if one.speed == speed and spans_s[one] > 0]
        whole = [one for one in reached if spans_s[one] >= WHOLE_PASS_SHARE * (stop_s - start_s)]
        marked = [mark for one in whole or reached for mark in inside[one.number]]
        if any(mark.played for mark in marked):
            summary = summarise(marked, sum(spans_s[one] for one in whole or reached))
            clean = any(summarise(inside[one.number], spans_s[one]).clean for one in whole)
            yield TakeResult(take.created, take.name, speed, bool(whole), summary, clean)
