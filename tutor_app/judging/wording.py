"""The verdict on a take or a pass in words, the same for the window, the page and the commands."""

from typing import Any

from tutor_app.judging.results import Fault, Feedback, Summary, Topic
from tutor_app.judging.summary import mostly_unjudged

_FAULTS: dict[Fault, str] = {
    "key": "wrong key",
    "tempo": "wrong tempo",
    "unrelated": "wrong notes",
    "displaced": "not with the target",
    "monotone": "only one note",
    "unchecked": "notes not checked",
}
_NO_SCORE: dict[Fault | None, str] = {
    "monotone": "Nearly all of this is one note, which is too little to score.",
    "unchecked": "Woodshed cannot tell whether these are the notes that you meant, so it gives no "
    "score. Choose a target, or correct the song's beats and chords.",
    "displaced": "There is no score until you and the target agree on where the part is.",
}
_NO_HABIT = "No habit stands out. Any notes that were out are marked."
_UNPROVEN = (
    "No habit stands out, but this is too little to be sure that you follow the song. "
    "Play more bars, or choose a target."
)
_PRAISED_SCORE, _PRAISED_SHARE, _FEWEST_PRAISED = 70, 0.95, 12
"""The least score, share and notes for which one side of a take that is not clean is praised."""
_MOSTLY_SHARE = 0.8
"""Praise that rests on fewer of the notes says so."""
_WITH_THE_BEAT_SHARE = 0.75
"""With no target and fewer notes on time, it may be another tune in the same key."""


def headline(summary: Summary) -> str:
    """Such as "Score 84" or "Score 30 · wrong key"."""
    if summary.score is None:
        return "No score"
    if summary.fault:
        return f"Score {summary.score} · {_FAULTS[summary.fault]}"
    if summary.on_time_share is not None:
        return f"Score {summary.score}"
    return f"Score {summary.score} · {'tuning only' if summary.right_share is None else 'untimed'}"


def figures(summary: Summary) -> str:
    """What the score is made of. Under a big fault they would mislead, and are left out."""
    shares = _shares(summary) if summary.score is not None and not summary.fault else []
    each = (f"{_percent(share)} {name}" for share, name in shares)
    return " · ".join(figure.replace(" ", "\N{NO-BREAK SPACE}") for figure in each)


def pass_verdict(summary: Summary) -> str:
    """Such as "clean, score 98" or "2 wrong or missed, score 75"."""
    words = "clean" if summary.clean else _shortfall(summary)
    return words if summary.score is None else f"{words}, score {summary.score}"


def _shortfall(summary: Summary) -> str:
    """Say in a few words why a pass was not clean."""
    if not summary.notes:
        return "nothing heard"
    if summary.fault:
        return _FAULTS[summary.fault]
    if summary.score is None:
        return "too little heard"
    if slips := summary.wrong + summary.missed:
        return f"{slips} wrong or missed"
    faults = {
        "out of tune": summary.in_tune_share,
        "off the beat": summary.on_time_share,
        "extra" if summary.extra else "outside the harmony": summary.right_share,
    }
    share, fault = min((1 if s is None else s, fault) for fault, s in faults.items())
    if not summary.belongs and share > 0.85:
        return "too few notes to be sure"
    return f"{1 - share:.0%} of notes {fault}" if share < 1 else "too few clear notes"


def as_lines(feedback: Feedback) -> list[str]:
    """All that is said about a take, for a terminal."""
    said = remark(feedback), *(advice.text for advice in feedback.advice), *feedback.caveats
    return [headline(feedback.summary), *filter(None, said)]


def as_json(feedback: Feedback) -> dict[str, Any]:
    summary = feedback.summary
    return {
        "score": summary.score,
        "headline": headline(summary),
        "clean": summary.clean,
        "praise": praise(feedback) or None,
        "advice": [
            {"text": one.text, "topic": one.topic, "late_ms": one.late_ms, "loop_s": one.loop_s}
            for one in feedback.advice
        ],
        "caveats": list(filter(None, [_why_no_score(feedback), *feedback.caveats])),
        "notes": len(feedback.notes),
        "strums": len(feedback.strums),
    }


def remark(feedback: Feedback) -> str:
    """What is said before any advice: praise, why there is no score, or that nothing stands out."""
    unproven = all(mark.fault == "unproven" for mark in feedback.marks)
    otherwise = "" if feedback.advice else _UNPROVEN if unproven else _NO_HABIT
    return _why_no_score(feedback) or praise(feedback) or otherwise


def _why_no_score(feedback: Feedback) -> str:
    summary = feedback.summary
    if summary.score is not None:
        return ""
    if not summary.notes:
        heard = feedback.unjudged or feedback.notes
        return "No notes could be made out." if heard else "Nobody seems to be playing."
    little = "could be judged" if mostly_unjudged(feedback.marks) else "was heard"
    return _NO_SCORE.get(summary.fault, f"Too little {little} to give a score.")


def praise(feedback: Feedback) -> str:
    """Praise what was measured, if it is the song's own music and got no advice."""
    summary, advised = feedback.summary, {advice.topic for advice in feedback.advice}
    if not summary.belongs or (summary.score or 0) < _PRAISED_SCORE:
        return ""
    with_the_song = summary.right or (summary.on_time_share or 0) >= _WITH_THE_BEAT_SHARE
    if not summary.clean and not (with_the_song and summary.notes >= _FEWEST_PRAISED):
        return ""
    if not (good := _what_went_well(feedback, advised)):
        return ""
    text = " and ".join(filter(None, [", ".join(good[:-1]), good[-1]]))
    return f"Clean: {text}." if summary.clean and not advised else f"{text[0].upper()}{text[1:]}."


def _what_went_well(feedback: Feedback, advised: set[Topic]) -> list[str]:
    summary, good = feedback.summary, []
    all_right = summary.right_share == 1 or (summary.clean and summary.right_share)
    if all_right and advised <= {"intonation", "timing"}:
        heard = "that could be heard " * any(n.outcome == "not judged" for n in feedback.expected)
        strummed = 2 * len(feedback.strums) > summary.notes
        fitting = f"your {'chords' if strummed else 'notes'} fit the song"
        good.append(f"the notes {heard}were right" if summary.right else fitting)
    tuned = sum(mark.cents is not None for mark in feedback.marks)
    timed = sum(mark.late_ms is not None for mark in feedback.marks)
    for topic, share, name, measured in (
        ("intonation", summary.in_tune_share, "in tune", tuned),
        ("timing", summary.on_time_share, "on time", timed),
    ):
        if share and (summary.clean or share >= _PRAISED_SHARE) and topic not in advised:
            how_many = "all" if share == 1 else _percent(share)
            which = " that could be judged" * (measured < _MOSTLY_SHARE * summary.notes)
            good.append(f"{how_many}{'' if good else ' of your notes'}{which} were {name}")
    return good


def _shares(summary: Summary) -> list[tuple[float, str]]:
    notes = "right" if summary.right + summary.wrong + summary.missed else "in key"
    shares = (summary.right_share, summary.in_tune_share, summary.on_time_share)
    named = zip(shares, (notes, "in tune", "on time"), strict=True)
    return [(share, name) for share, name in named if share is not None]


def _percent(share: float) -> str:
    """One slip in a thousand is not rounded to 100%."""
    return f"{share if share == 1 else min(share, 0.99):.0%}"
