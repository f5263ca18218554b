"""Feedback in the words that the window and the printed page share."""

from tutor_app.judging.figures import coverage
from tutor_app.judging.results import ExpectedNote, Feedback, JudgedNote, Summary
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.snapshot import Snapshot
from tutor_app.storage.takes.take import Take

DOUBTS = {"chord": "a chord", "noise": "noise", "unheard": "too faint to hear"}
LEGEND = "▲ sharp · ▼ flat · ◀ early · ▶ late · ? not judged"
_FIRST_START = "\nThe first time, this takes a minute. Meanwhile, play the song and try the Tuner."
_VERDICTS = {"right": "", "wrong": " ×", "extra": " +", "missed": " ( )"}


def shares(feedback: Feedback) -> str:
    if (covered := coverage(feedback)).judged and covered.too_few:
        return "Too few notes to judge"
    summary, parts = feedback.summary, []
    for share, name in ((summary.in_tune_share, "in tune"), (summary.on_time_share, "on time")):
        if share is not None:
            parts.append(f"{share:.0%} {name}")
    return " · ".join(parts) or "Nothing to judge"


def errors(summary: Summary) -> str:
    sizes = ((summary.intonation_cents, "cents"), (summary.timing_ms, "ms"))
    known = [f"{size:.0f} {unit}" for size, unit in sizes if size is not None]
    return f"{' and '.join(known)} out on average" if known else ""


def verdicts(summary: Summary, *, signs: bool = False) -> str:
    """With `signs`, it is also the key to the roll's."""
    counts = ((getattr(summary, name), name + sign * signs) for name, sign in _VERDICTS.items())
    return " · ".join(f"{number} {name}" for number, name in counts if number)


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
    if not take.finished:
        return "This take has not been cleaned yet."
    return snapshot.tutor.failures.get(take.folder, "One moment…")


def no_advice(report: Report) -> str:
    summary = report.feedback.summary
    if not summary.notes:
        if report.feedback.unjudged:
            return "No single notes could be made out. Chords and noise are not judged."
        return "Nobody seems to be playing in this take."
    if summary.clean:
        return "Clean! There is nothing to correct."
    if summary.in_tune_share is None and summary.on_time_share is None:
        return "None of these notes could be judged fairly."
    if coverage(report.feedback).too_few:
        return "There is too little to go on."
    return "No habit stands out. Any notes that were out are marked."


def caveat(report: Report) -> str:
    """Say what the figures leave out, if that is much."""
    covered, facts = coverage(report.feedback), []
    if covered.partial:
        facts.append(f"{covered.judged} of {covered.notes} notes could be judged.")
    if covered.notes and not report.has_beats:
        facts.append("No beat is known for this song: play it and tap along.")
    return " ".join(facts)


def about(note: JudgedNote, report: Report) -> str:
    """Return, for instance, "D5 in bar 9: 24 cents flat, 40 ms early"."""
    name = report.naming.name
    facts = []
    if note.verdict == "wrong" and note.expected is not None:
        facts.append(f"wrong, the part has {name(note.expected)}")
    elif note.verdict == "extra":
        facts.append("not in the part")
    if note.note.doubt:
        facts.append(f"not judged, as it is {DOUBTS[note.note.doubt]}")
    else:
        facts.append(_error(note.cents, "cents", "flat", "sharp", "in tune", "pitch"))
        facts.append(_error(note.late_ms, "ms", "early", "late", "on time", "timing"))
    return f"{name(note.number)}{_in_bar(note.bar)}: {', '.join(facts)}"


def about_missed(note: ExpectedNote, report: Report) -> str:
    return f"{report.naming.name(note.number)}{_in_bar(note.bar)}: missed"


def _in_bar(bar: int | None) -> str:
    return "" if bar is None or bar < 1 else f" in bar {bar}"


def _error(size: float | None, unit: str, under: str, over: str, exact: str, what: str) -> str:
    if size is None:
        return f"{what} not judged"
    return f"{abs(size):.0f} {unit} {over if size > 0 else under}" if abs(size) >= 1.5 else exact
