"""Reading a MusicXML score."""

from collections import Counter
from xml.etree.ElementTree import Element

from tutor_app.scores.formats.musicxml_form import FormReader
from tutor_app.scores.formats.musicxml_part import PartReader
from tutor_app.scores.formats.text import one_line
from tutor_app.scores.limits import MOST_DIRECTIONS, MOST_NOTES, BadScore, check_count, check_size
from tutor_app.scores.sheet import SAME, Measure, Sheet, WrittenBar, number_bars

_ROUNDING = 0.07
"""The quarter notes by which tuplets that were rounded may miss the bar line."""


def read(root: Element) -> Sheet:
    elements = _measures_by_part(root)
    count = max((len(measures) for _, measures in elements), default=0)
    check_size(count, len(elements))
    check_count(sum(1 for _ in root.iter("note")), 2 * MOST_NOTES, "notes and rests")
    marks = (
        mark for tag in ("direction", "sound", "barline", "harmony") for mark in root.iter(tag)
    )
    check_count(sum(1 for _ in marks), MOST_DIRECTIONS, "directions")
    bars = [WrittenBar() for _ in range(count)]
    form = FormReader(bars)
    listed = {part.get("id"): part for part in root.iterfind("part-list/score-part")}
    parts = []
    for index, (key, measures) in enumerate(elements):
        part = PartReader(listed.get(key, Element("score-part")), f"Part {index + 1}", form)
        part.read(measures)
        part.track.measures += [Measure() for _ in range(count - len(measures))]
        parts.append(part)
    headings = root.findall("measure") or max((m for _, m in elements), key=len, default=[])
    _measure_bars(bars, parts, headings)
    _number(bars, headings)
    form.finish()
    return Sheet(_title(root), bars, [part.track for part in parts])


def _measures_by_part(root: Element) -> list[tuple[str | None, list[Element]]]:
    if root.tag == "score-partwise":
        return [(part.get("id"), part.findall("measure")) for part in root.findall("part")]
    if root.tag != "score-timewise":
        raise BadScore("is XML, but not a MusicXML score")
    parts: dict[str | None, list[Element]] = {}
    for part in root.findall("measure/part"):
        parts.setdefault(part.get("id"), []).append(part)
    return list(parts.items())


def _title(root: Element) -> str:
    credits = (c for c in root.iterfind("credit") if c.findtext("credit-type") == "title")
    titles = [root.findtext("work/work-title"), root.findtext("movement-title")]
    titles += [credit.findtext("credit-words") for credit in credits]
    return next(filter(None, map(one_line, titles)), "")


def _measure_bars(bars: list[WrittenBar], parts: list[PartReader], headings: list[Element]) -> None:
    metre: tuple[int, int] | None = None
    for index, bar in enumerate(bars):
        present = [part for part in parts if index < len(part.lengths)]
        metre = next((part.metres[index] for part in present if index in part.metres), metre)
        bar.metre = metre or bar.metre
        implicit = index < len(headings) and headings[index].get("implicit") == "yes"
        ends = [(part.track.measures[index].notes_stop, part.lengths[index]) for part in present]
        bar.length = _length(bar.full_length, ends, free=implicit or metre is None)
        before = bars[index - 1] if index else None
        completes = before and abs(before.length + bar.length - bar.full_length) < SAME
        bar.pickup = bar.length < bar.full_length - SAME and (
            (not before and len(bars) > 1)
            or bool(before and not before.pickup and (completes or implicit))
        )


def _length(full: float, ends: list[tuple[float, float]], *, free: bool) -> float:
    """Settle a bar's length from where each part's notes end, and where its rests do.

    Too many rests move nothing, nor do too many notes in one part while another is right.
    """
    longest = max((end for _, end in ends), default=0.0)
    if longest < SAME or abs(longest - full) < _ROUNDING:
        return full
    agreed = len(ends) > 1 and all(abs(end - longest) < SAME for _, end in ends)
    if longest < full or free or agreed:
        return longest
    over = [notes for notes, _ in ends if notes > full + _ROUNDING]
    right = sum(notes > 0 and abs(end - full) < _ROUNDING for notes, end in ends)
    return max(over) if len(over) > right else full


def _number(bars: list[WrittenBar], headings: list[Element]) -> None:
    number_bars(bars)
    printed = [heading.get("number", "").strip() for heading in headings]
    usable = Counter(text for text in printed if text.isdecimal() and len(text) < 6)
    if 2 * len(usable) > len(bars):
        number = 0
        for bar, text in zip(bars, printed, strict=False):
            number = bar.number = int(text) if text in usable else number
