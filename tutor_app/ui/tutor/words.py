"""Feedback in the words that the window and the printed page share."""

from tutor_app.judging.results import ExpectedNote, JudgedNote, JudgedStrum, Played, Summary
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.snapshot import Snapshot
from tutor_app.storage.takes.take import Take

DOUBTS = {"chord": "a chord", "noise": "noise", "unheard": "too faint to hear"}
_SIGNS = {
    "×": "wrong",
    "+": "extra",
    "▲": "sharp",
    "▼": "flat",
    "◀": "early",
    "▶": "late",
    "?": "not judged",
}
ROLES = {
    "chord": ("●", "a chord tone"),
    "scale": ("○", "a scale tone"),
    "passing": ("→", "a passing note"),
    "approach": ("↗", "an approach note"),
    "blue": ("♭", "a blue note"),
    "outside": ("×", "outside the key and the chord"),
    "unsure": ("?", "maybe outside the harmony"),
}
"""The sign of each role in the roll, and its name."""
_FIRST_START = "\nThe first time, this takes a minute. Meanwhile, play the song and try the Tuner."


def errors(summary: Summary) -> str:
    sizes = ((summary.intonation_cents, "cents"), (summary.timing_ms, "ms"))
    known = [f"{size:.0f} {unit}" for size, unit in sizes if size is not None]
    return f"{' and '.join(known)} out on average" if known else ""


def verdicts(summary: Summary) -> str:
    counts = ((getattr(summary, name), name) for name in ("right", "wrong", "extra", "missed"))
    return " · ".join(f"{number} {name}" for number, name in counts if number)


def key_to_signs(report: Report) -> str:
    """Explain the signs that this take's roll has, faults first."""
    feedback = report.feedback
    used = {sign for one in (*feedback.notes, *feedback.strums) for sign in signs(one)}
    used |= {"?"} if feedback.unjudged else set()
    named = [f"{sign} {name}" for sign, name in _SIGNS.items() if sign in used]
    named += ["dashed box: missed"] * bool(feedback.summary.missed)
    roles = {note.role for note in feedback.notes} - {"unsure", "outside"}
    named += [f"{sign} {role}" for role, (sign, _) in ROLES.items() if role in roles]
    return " · ".join(named)


def signs(one: Played) -> str:
    """Say in shapes what the note's colour says."""
    note = one if isinstance(one, JudgedNote) else None
    if one.slip:
        return "+" if note and note.verdict == "extra" else "×"
    if not one.judged or one.role == "unsure":
        return "?"
    timing = "◀▶"[(one.late_ms or 0) > 0] if one.off_beat else ""
    return timing + ("▼▲"[(note.cents or 0) > 0] if note and note.out_of_tune else "")


def bars(span: tuple[int, int] | None) -> str:
    if not span:
        return "it"
    first, last = (max(bar, 1) for bar in span)
    return f"bar {first}" if first == last else f"bars {first}–{last}"


def no_report(take: Take | None, snapshot: Snapshot) -> str:
    if not snapshot.song:
        return "Open this take's song to see how it went."
    if not take:
        if snapshot.demo and snapshot.jobs:
            return "The demo player is recording some takes…"
        return "Record a take, and see here how each note went."
    if job := next((job for job in snapshot.jobs if job.subject == take.folder), None):
        return f"{job.title}… {job.progress:.0%}" + _FIRST_START * (
            snapshot.method == "sbw" and snapshot.settings.method != "sbw"
        )
    if take.shrunk:
        return "This take was shrunk to save space, and must be cleaned again."
    if not take.finished:
        return "This take has not been cleaned yet."
    return snapshot.tutor.failures.get(take.folder, "One moment…")


def about(note: JudgedNote, report: Report) -> str:
    """Return, for instance, "D5 in bar 9: 24 cents flat, 40 ms early"."""
    if note.strum is not None and not note.in_part:
        return _about_strum(report.feedback.strums[note.strum], report)
    name = report.naming.name
    facts = [ROLES[note.role][1]] if note.role else []
    if note.verdict == "wrong" and note.expected is not None:
        facts.append(f"wrong, the part has {name(note.expected)}")
    elif note.verdict == "extra":
        facts.append("not in the part")
    if note.note.doubt:
        facts.append(f"not judged, as it is {DOUBTS[note.note.doubt]}")
    else:
        facts.append(_error(note.cents, "cents", "flat", "sharp", "in tune", "pitch"))
        facts.append(_error(note.late_ms, "ms", "early", "late", "on time", "timing"))
    return f"{name(note.number, note.key)}{_in_bar(note.bar)}: {', '.join(facts)}"


def _about_strum(strum: JudgedStrum, report: Report) -> str:
    name, facts = report.naming.chord, []
    if strum.role == "chord":
        facts.append("the song's chord")
    elif strum.role == "passing":
        facts.append("a passing chord")
    elif strum.expected and strum.role in ("scale", "outside"):
        how = "goes with" if strum.role == "scale" else "wrong, the song has"
        facts.append(f"{how} {name(strum.expected)}")
    facts.append(_error(strum.late_ms, "ms", "early", "late", "on time", "timing"))
    return (
        f"{name(strum.chord) if strum.chord else 'A strum'}{_in_bar(strum.bar)}: {', '.join(facts)}"
    )


def about_missed(note: ExpectedNote, report: Report) -> str:
    return f"{report.naming.name(note.number)}{_in_bar(note.bar)}: missed"


def _in_bar(bar: int | None) -> str:
    return "" if bar is None or bar < 1 else f" in bar {bar}"


def _error(size: float | None, unit: str, under: str, over: str, exact: str, what: str) -> str:
    if size is None:
        return f"{what} not judged"
    return f"{abs(size):.0f} {unit} {over if size > 0 else under}" if abs(size) >= 1.5 else exact
