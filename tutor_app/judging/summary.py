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
_MEASURED_SHARE = 0.2
"""Of the notes, which must have a figure for it to stand for them all."""
_CLEAN_SHARE = 0.85
"""Of notes in tune, and of notes on time. Higher holds the speed trainer back for one slip."""
_CLEAN_OUTSIDE_SHARE = 0.04
"""Of the notes, which may dwell outside the harmony in a clean pass."""
_LEAST_LOSS, _MOST_LOSS = 0.2, 0.5
"""Of a note's credit, for being just past a tolerance and for being twice as far out."""
_MOST_CREDIT: dict[str | None, float] = {None: 1.0, "key": 0.3, "unrelated": 0.3, "tempo": 0.4}
"""For a note of a pass with a fault, where being right is luck. Other faults allow no score."""
CONVINCING_EVIDENCE = 2.9
"""Log odds, about four chord tones' worth. Lower lets more short runs of random notes pass."""
_UNCONVINCING_SCORE = 60
"""The most for notes that are outside at times, and otherwise fit no better than by chance."""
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
    mark = mark._replace(leeway_ms=one.leeway_ms)
    if isinstance(one, JudgedNote):
        return mark._replace(cents=one.cents, verdict=one.verdict or verdict)
    return mark


def summarise(marked: Sequence[Mark], span_s: float) -> Summary:
    """`span_s` is how much of the song was played, over all passes."""
    unproven = 2 * sum(mark.fault == "unproven" for mark in marked) > len(marked)
    marked = [mark._replace(fault=None) if mark.fault == "unproven" else mark for mark in marked]
    marked = _without_rare_figures(marked)
    notes = [mark for mark in marked if mark.played]
    cents = [abs(n.cents) for n in notes if n.cents is not None and n.verdict != "wrong"]
    late_ms = [note.late_ms for note in notes if note.late_ms is not None]
    in_tune = _within([size / IN_TUNE_CENTS for size in cents])
    on_time = _within(_timing_errors(notes))
    counts = Counter(mark.verdict for mark in marked if mark.played or mark.verdict == "missed")
    right, fitting, slips = counts["right"], counts["fits"], sum(counts[s] for s in _SLIPS)
    faults = Counter(mark.fault for mark in notes)
    fault = max(faults, key=faults.__getitem__, default=None)
    checked = right + fitting + slips
    right_share = (right + fitting) / checked if checked else None
    score = _score(marked, right_share, span_s) if fault in _MOST_CREDIT else None
    if decided := right + counts["wrong"] + counts["missed"]:
        convincing = right >= _CONVINCING_SHARE * decided
    else:  # with no harmony, a pass that has no fault keeps to a scale of its own
        evidence = [note.evidence for note in notes if note.verdict]
        convincing = not evidence or sum(evidence) >= CONVINCING_EVIDENCE
        if score is not None and not (convincing or fault):
            score = min(score, _UNCONVINCING_SCORE) if slips else None
    belongs = score is not None and not fault and convincing and not unproven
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
        intonation_cents=fmean(cents) if cents else None,
        in_tune_share=in_tune,
        timing_ms=fmean(map(abs, late_ms)) if late_ms else None,
        late_ms=median(late_ms) if late_ms else None,
        on_time_share=on_time,
        right_share=right_share,
        right=right,
        wrong=counts["wrong"],
        missed=counts["missed"],
        extra=counts["extra"],
        outside=counts["outside"],
        belongs=belongs,
        clean=clean,
    )


def _without_rare_figures(marked: Sequence[Mark]) -> Sequence[Mark]:
    """A few single notes among a pianist's chords say nothing about the take's intonation."""
    fewest = _MEASURED_SHARE * sum(mark.played for mark in marked)
    if sum(mark.cents is not None for mark in marked) < fewest:
        marked = [mark._replace(cents=None) for mark in marked]
    if sum(mark.late_ms is not None for mark in marked) < fewest:
        marked = [mark._replace(late_ms=None) for mark in marked]
    return marked


def _score(marked: Sequence[Mark], right_share: float | None, span_s: float) -> int | None:
    """The share of notes that were right, less what those lose on average in pitch and timing."""
    counted = [mark for mark in marked if mark.fault in _MOST_CREDIT and _is_judged(mark)]
    expected = [mark.verdict for mark in marked if not mark.played]
    fewest = min(FEWEST_NOTES, len(expected)) or max(FEWEST_NOTES, span_s / _SPARSEST_S)
    if sum(mark.played for mark in counted) < fewest:
        return None
    if 3 * expected.count("not judged") > 2 * len(expected):
        return None
    if not expected and mostly_unjudged(marked):
        return None
    good = [mark for mark in counted if mark.verdict not in _SLIPS]
    tuning_errors = [abs(mark.cents) / IN_TUNE_CENTS for mark in good if mark.cents is not None]
    loss = _loss(tuning_errors) + _loss(_timing_errors(good))
    credit = (1 if right_share is None else right_share) * (1 - loss)
    credit = min(credit, fmean(_MOST_CREDIT[mark.fault] for mark in counted))
    return 100 if credit == 1 else min(round(100 * credit), 99)


def mostly_unjudged(marked: Sequence[Mark]) -> bool:
    """Whether under a third of what was played was judged, which cannot stand for the rest."""
    played = [mark for mark in _without_rare_figures(marked) if mark.played]
    return 3 * sum(map(_is_judged, played)) < len(played)


def _is_judged(mark: Mark) -> bool:
    if not mark.played:
        return mark.verdict == "missed"
    if mark.verdict == "unsure":
        return False
    return (mark.verdict, mark.cents, mark.late_ms) != (None, None, None)


def _timing_errors(marked: Sequence[Mark]) -> list[float]:
    """As multiples of the tolerance."""
    return [abs(m.late_ms) / (ON_TIME_MS + m.leeway_ms) for m in marked if m.late_ms is not None]


def _within(errors: Sequence[float]) -> float | None:
    return fmean(error <= 1 for error in errors) if errors else None


def _loss(errors: Sequence[float]) -> float:
    losses = (_LEAST_LOSS + min(e - 1, 1) * (_MOST_LOSS - _LEAST_LOSS) for e in errors if e > 1)
    return sum(losses) / max(len(errors), 1)
