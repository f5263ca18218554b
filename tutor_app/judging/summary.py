"""Summing up a take, a pass or a passage, and deciding whether it was clean."""

from collections.abc import Sequence
from statistics import fmean, median
from typing import NamedTuple

from tutor_app.judging.results import IN_TUNE_CENTS, ON_TIME_MS, ExpectedNote, JudgedNote, Summary

_CLEAN_SHARE = 0.85
"""Of notes in tune, and of notes on time. Higher holds the speed trainer back for one slip."""
_FEWEST_CLEAN_NOTES = 3
"""Fewer would let a stray sound count as a clean pass."""


class Mark(NamedTuple):
    """All that a summary needs of a note that was played, or only expected."""

    pass_index: int | None
    song_s: float | None
    played: bool
    cents: float | None
    late_ms: float | None
    verdict: str | None


def marks(notes: Sequence[JudgedNote], expected: Sequence[ExpectedNote]) -> list[Mark]:
    played = [Mark(n.pass_index, n.song_s, True, n.cents, n.late_ms, n.verdict) for n in notes]
    return played + [Mark(n.pass_index, n.song_s, False, None, None, n.outcome) for n in expected]


def summarise(marked: Sequence[Mark]) -> Summary:
    notes = [mark for mark in marked if mark.played]
    expected = len(marked) - len(notes)
    cents, _, in_tune = _figures([n.cents for n in notes if n.cents is not None], IN_TUNE_CENTS)
    off_ms, late_ms, on_time = _figures(
        [n.late_ms for n in notes if n.late_ms is not None], ON_TIME_MS
    )
    verdicts = [note.verdict for note in notes]
    right, wrong, extra = (verdicts.count(verdict) for verdict in ("right", "wrong", "extra"))
    missed = sum(mark.verdict == "missed" for mark in marked)
    judged = sum(note.cents is not None or note.late_ms is not None for note in notes)
    clean = (
        judged >= max(min(_FEWEST_CLEAN_NOTES, expected or _FEWEST_CLEAN_NOTES), len(notes) / 2)
        and all(share is None or share >= _CLEAN_SHARE for share in (in_tune, on_time))
        and wrong + missed == 0
        and extra <= expected / 10
    )
    figures = cents, in_tune, off_ms, late_ms, on_time
    return Summary(len(notes), *figures, right, wrong, missed, extra, clean)


def _figures(
    errors: list[float], allowed: float
) -> tuple[float | None, float | None, float | None]:
    if not errors:
        return None, None, None
    return fmean(map(abs, errors)), median(errors), fmean(abs(e) <= allowed for e in errors)
