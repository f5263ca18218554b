"""Summing up a take, a pass or a passage: its score, and whether it was clean."""

from collections import Counter
from collections.abc import Sequence
from statistics import fmean, median
from typing import cast

from tutor_app.judging.results import (
    IN_TUNE_CENTS,
    ON_TIME_MS,
    ExpectedNote,
    Fault,
    JudgedNote,
    Mark,
    Played,
    Summary,
)

FEWEST_NOTES = 4
"""For a score. Fewer would let a stray sound or two count as a pass."""
_SPARSEST_S = 8.0
"""With no target, a score needs a note for every so many seconds. Longer scores a lone fill."""
_CLEAN_SHARE = 0.85
"""Of notes in tune, and of notes on time. Higher holds the speed trainer back for one slip."""
_CLEAN_OUTSIDE_SHARE = 0.04
"""Of the notes, which may dwell outside the harmony in a clean pass."""
_LEAST_LOSS, _MOST_LOSS = 0.2, 0.5
"""Of a note's credit, for being just past a tolerance and for being twice as far out."""
_MOST_CREDIT: dict[str | None, float] = {None: 1.0, "key": 0.3, "unrelated": 0.3, "tempo": 0.4}
"""For a note of a pass with a fault, where being right is luck. Other faults allow no score."""
_CONVINCING_EVIDENCE = 2.5
"""Log odds, about four chord tones' worth. Lower lets more short runs of random notes pass."""
_CONVINCING_SHARE = 0.75
"""Of the target's notes, which must be right before anything is praised."""
_SLIPS = ("wrong", "extra", "outside", "missed")


def marks(
    events: Sequence[Played], expected: Sequence[ExpectedNote], faults: Sequence[Fault | None]
) -> list[Mark]:
    """`faults` has one for each pass."""
    found = [_mark(one) for one in events]
    found += [Mark(n.pass_index, n.song_s, False, None, None, n.outcome) for n in expected]
    return [mark._replace(fault=faults[mark.pass_index or 0]) for mark in found]


def _mark(one: Played) -> Mark:
    verdict = one.role if one.role in (None, "outside", "unsure") else "fits"
    mark = Mark(one.pass_index, one.song_s, True, None, one.late_ms, verdict, one.evidence)
    if isinstance(one, JudgedNote):
        return mark._replace(cents=one.cents, verdict=one.verdict or verdict)
    return mark


def summarise(marked: Sequence[Mark], span_s: float) -> Summary:
    """`span_s` is how much of the song was played, over all passes."""
    notes = [mark for mark in marked if mark.played]
    tuned = [n.cents for n in notes if n.cents is not None and n.verdict != "wrong"]
    cents, _, in_tune = _figures(tuned, IN_TUNE_CENTS)
    off_ms, late_ms, on_time = _figures(
        [n.late_ms for n in notes if n.late_ms is not None], ON_TIME_MS
    )
    counts = Counter(mark.verdict for mark in marked if mark.played or mark.verdict == "missed")
    right, fitting, slips = counts["right"], counts["fits"], sum(counts[s] for s in _SLIPS)
    faults = Counter(mark.fault for mark in notes)
    fault = max(faults, key=faults.__getitem__, default=None)
    score = _score(marked, span_s) if fault in _MOST_CREDIT else None
    if decided := right + counts["wrong"] + counts["missed"]:
        convincing = right >= _CONVINCING_SHARE * decided
    else:  # with no harmony, a pass that has no fault keeps to a scale of its own
        evidence = [note.evidence for note in notes if note.verdict]
        convincing = not evidence or sum(evidence) >= _CONVINCING_EVIDENCE
    belongs = score is not None and not fault and convincing
    clean = (
        belongs
        and not any(faults)
        and 2 * sum(map(_is_judged, notes)) >= len(notes)
        and all(share is None or share >= _CLEAN_SHARE for share in (in_tune, on_time))
        and counts["wrong"] + counts["missed"] == 0
        and counts["extra"] <= (len(marked) - len(notes)) / 10
        and counts["outside"] <= _CLEAN_OUTSIDE_SHARE * len(notes)
    )
    return Summary(
        notes=len(notes),
        score=score,
        fault=cast(Fault | None, fault),
        intonation_cents=cents,
        in_tune_share=in_tune,
        timing_ms=off_ms,
        late_ms=late_ms,
        on_time_share=on_time,
        right_share=(right + fitting) / checked if (checked := right + fitting + slips) else None,
        right=right,
        wrong=counts["wrong"],
        missed=counts["missed"],
        extra=counts["extra"],
        outside=counts["outside"],
        belongs=belongs,
        clean=clean,
    )


def _score(marked: Sequence[Mark], span_s: float) -> int | None:
    """The share of notes that were right, less what those lose on average in pitch and timing."""
    counted = [mark for mark in marked if mark.fault in _MOST_CREDIT and _is_judged(mark)]
    expected = [mark.verdict for mark in marked if not mark.played]
    fewest = min(FEWEST_NOTES, len(expected)) or max(FEWEST_NOTES, span_s / _SPARSEST_S)
    if sum(mark.played for mark in counted) < fewest:
        return None
    if 3 * expected.count("not judged") > 2 * len(expected):
        return None
    good = [mark for mark in counted if mark.verdict not in _SLIPS]
    loss = _loss([m.cents for m in good], IN_TUNE_CENTS) + _loss(
        [m.late_ms for m in good], ON_TIME_MS
    )
    credit = min(
        len(good) / len(counted) * (1 - loss), fmean(_MOST_CREDIT[m.fault] for m in counted)
    )
    return 100 if credit == 1 else min(round(100 * credit), 99)


def _is_judged(mark: Mark) -> bool:
    if not mark.played:
        return mark.verdict == "missed"
    if mark.verdict == "unsure":
        return False
    return (mark.verdict, mark.cents, mark.late_ms) != (None, None, None)


def _loss(errors: Sequence[float | None], allowed: float) -> float:
    """The notes that were measured stand for the rest, unless they are very few."""
    excesses = [abs(error) / allowed - 1 for error in errors if error is not None]
    losses = (_LEAST_LOSS + min(x, 1) * (_MOST_LOSS - _LEAST_LOSS) for x in excesses if x > 0)
    return sum(losses) / max(len(excesses), len(errors) / 3, 1)


def _figures(
    errors: list[float], allowed: float
) -> tuple[float | None, float | None, float | None]:
    if not errors:
        return None, None, None
    return fmean(map(abs, errors)), median(errors), fmean(abs(e) <= allowed for e in errors)
