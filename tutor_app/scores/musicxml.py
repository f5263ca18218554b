"""Reading the sounding notes of a MusicXML score."""

import math
from dataclasses import dataclass, field
from itertools import accumulate, zip_longest
from xml.etree.ElementTree import Element

from tutor_app.music.parts import Part
from tutor_app.scores.repeats import playing_order
from tutor_app.scores.written import MOST_NOTES, TOO_LONG, BadScore, Written, timed_parts
from tutor_app.scores.xml_text import parse

_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_QUARTERS = {"whole": 4, "half": 2, "quarter": 1, "eighth": 1 / 2, "16th": 1 / 4}


@dataclass
class _Measure:
    """Places are in quarter notes from the bar line."""

    length: float = 0.0
    notes: list[tuple[float, float, int, bool]] = field(default_factory=list)
    """Start, stop, sounding number, and whether it is tied to an earlier note."""
    tempi: dict[float, float] = field(default_factory=dict)


def read(data: bytes) -> tuple[Part, ...]:
    """Return each pitched part, with its repeats played out and its ties joined."""
    root = parse(data)
    elements = _measures_by_part(root)
    names = {
        part.get("id"): part.findtext("part-name", "").strip() for part in root.iter("score-part")
    }
    order = playing_order(
        [[m for m in column if m is not None] for column in zip_longest(*elements.values())]
    )
    parts = [_read_part(measures) for measures in elements.values()]
    columns = list(zip_longest(*parts, fillvalue=_Measure()))
    if sum(len(measure.notes) for index in order for measure in columns[index]) > MOST_NOTES:
        raise BadScore(TOO_LONG)
    starts = [
        0.0,
        *accumulate(max(measure.length for measure in columns[index]) for index in order),
    ]
    played = [(start, columns[index]) for start, index in zip(starts, order, strict=False)]
    tempi = {start + at: s for start, column in played for m in column for at, s in m.tempi.items()}
    tracks = [
        (
            names.get(key) or f"Part {index + 1}",
            _joined([(start, column[index]) for start, column in played]),
        )
        for index, key in enumerate(elements)
    ]
    return timed_parts(tracks, tempi)


def _measures_by_part(root: Element) -> dict[str | None, list[Element]]:
    if root.tag == "score-partwise":
        return {part.get("id"): part.findall("measure") for part in root.findall("part")}
    if root.tag != "score-timewise":
        raise BadScore("is XML, but not a MusicXML score")
    parts: dict[str | None, list[Element]] = {}
    for part in root.findall("measure/part"):
        parts.setdefault(part.get("id"), []).append(part)
    return parts


def _read_part(elements: list[Element]) -> list[_Measure]:
    measures, divisions, transposition, bar = [], 1.0, 0, 4.0
    tempo: dict[float, float] = {}
    for index, element in enumerate(elements):
        measure, now, start = _Measure(), 0.0, 0.0
        try:
            for child in element:
                length = _number(child.findtext("duration"), 0) / divisions
                if child.tag == "attributes":
                    divisions = _number(child.findtext("divisions"), divisions)
                    if (shift := child.find("transpose")) is not None:
                        octaves = _number(shift.findtext("octave-change"), 0)
                        transposition = round(
                            _number(shift.findtext("chromatic"), 0) + 12 * octaves
                        )
                    if beats := child.findtext("time/beats"):
                        unit = _number(child.findtext("time/beat-type"), 4)
                        bar = 4 * sum(_number(count, 0) for count in beats.split("+")) / unit
                elif child.tag in ("backup", "forward"):
                    now = max(0.0, now + (length if child.tag == "forward" else -length))
                elif child.tag == "note" and child.find("grace") is None:
                    if child.find("chord") is None:
                        start, now = now, now + length
                    if (pitch := child.find("pitch")) is not None and child.find("cue") is None:
                        tied = any(
                            child.find(f"{tag}[@type='stop']") is not None
                            for tag in ("tie", "notations/tied")
                        )
                        measure.notes.append(
                            (start, start + length, _midi(pitch) + transposition, tied)
                        )
                elif child.tag in ("direction", "sound") and (bpm := _tempo(child)):
                    measure.tempi[now] = 60 / bpm
                measure.length = max(measure.length, now)
        except (ValueError, KeyError, ZeroDivisionError) as error:
            raise BadScore(f"has a value that makes no sense in bar {index + 1}") from error
        measure.length = measure.length or bar
        measure.tempi = tempo | measure.tempi  # restated, so that it holds again after a repeat
        tempo = {0.0: measure.tempi[max(measure.tempi)]} if measure.tempi else {}
        measures.append(measure)
    return measures


def _number(text: str | None, otherwise: float) -> float:
    value = otherwise if text is None or not text.strip() else float(text.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def _midi(pitch: Element) -> int:
    step = _STEPS[pitch.findtext("step", "").strip().upper()] + _number(pitch.findtext("alter"), 0)
    number = round(12 * (_number(pitch.findtext("octave"), math.nan) + 1) + step)
    if not 0 <= number <= 131:
        raise ValueError(number)
    return number


def _tempo(element: Element) -> float:
    """Return quarter notes a minute, or 0. A mark may be text, such as "c. 96"."""
    for sound in element.iter("sound"):
        if sound.get("tempo"):
            return _number(sound.get("tempo"), 0)
    for mark in element.iter("metronome"):
        words = mark.findtext("per-minute", "").replace("-", " ").split()
        counts = [float(word) for word in words if word.replace(".", "", 1).isdecimal()]
        unit = _QUARTERS.get(mark.findtext("beat-unit", "").strip(), 0)
        if counts:
            return counts[0] * unit * (2 - 0.5 ** len(mark.findall("beat-unit-dot")))
    return 0.0


def _joined(measures: list[tuple[float, _Measure]]) -> list[Written]:
    notes: list[Written] = []
    latest: dict[int, int] = {}
    for bar_start, measure in measures:
        for start, stop, number, tied in sorted(measure.notes):
            start, stop = bar_start + start, bar_start + stop
            if tied and number in latest and notes[latest[number]][1] > start - 1e-6:
                notes[latest[number]] = notes[latest[number]][0], stop, number
            elif stop > start:
                latest[number] = len(notes)
                notes.append((start, stop, number))
    return notes
