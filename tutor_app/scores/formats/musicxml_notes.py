"""One MusicXML note: its pitch, its value, and the way that it is played."""

import math
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from tutor_app.scores.formats.text import one_line
from tutor_app.scores.formats.xml_text import number
from tutor_app.scores.sheet import Bend, Event, Head, Sound, Value
from tutor_app.scores.strings import harmonic_semitones

NOTE_VALUES = {"long": 16.0, "breve": 8.0, "whole": 4.0, "half": 2.0, "quarter": 1.0}
NOTE_VALUES |= {"eighth": 0.5, "16th": 1 / 4, "32nd": 1 / 8, "64th": 1 / 16, "128th": 1 / 32}
_STEPS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_SOUNDS = {"x": Sound.DEAD, "cross": Sound.DEAD, "circle-x": Sound.DEAD, "slash": Sound.SLASH}
_LEADS_ON = {"hammer-on": "legato", "pull-off": "legato", "slide": "slide", "glissando": "slide"}
_MOST_VERSES = 4


@dataclass
class Harmonic:
    """A note that is marked as a harmonic, or drawn as a diamond."""

    head: Head
    pitch: str
    """What its pitch is: "base", "touching", "sounding", or "" if the file does not say."""
    artificial: bool


def midi_number(element: Element, prefix: str = "") -> int:
    """Read a pitch, or with a prefix a string's tuning or a drum's place."""
    step = _STEPS[element.findtext(f"{prefix}step", "").strip().upper()]
    octave = number(element.findtext(f"{prefix}octave"), math.nan)
    key = round(12 * (octave + 1) + step + number(element.findtext(f"{prefix}alter"), 0))
    if not 0 <= key <= 131:
        raise ValueError(key)
    return key


def read_head(note: Element, pitch: Element) -> Head:
    """Return the head as it is written, before the part's transposition."""
    head = Head(midi_number(pitch))
    natural = "FCGDAEB".index(pitch.findtext("step", "").strip().upper()) - 1
    head.fifths = natural + 7 * round(number(pitch.findtext("alter"), 0))
    head.sound = _SOUNDS.get(note.findtext("notehead", "").strip(), Sound.PITCHED)
    head.tied = any(tie.get("type") == "stop" for tie in note.findall("tie"))
    bends = []
    for mark in (one for notations in note.findall("notations") for one in notations.iter()):
        if mark.tag == "tied":
            head.tied |= mark.get("type") in ("stop", "continue")
        elif mark.tag in ("string", "fret") and (mark.text or "").strip().isdecimal():
            setattr(head, mark.tag, min(int((mark.text or "").strip()[:3]), 99))
        elif mark.tag == "fingering":
            head.finger = one_line(mark.text)[:3]
        elif mark.tag == "bend":
            bends.append(mark)
        elif mark.tag in _LEADS_ON and mark.get("type") == "start":
            head.leads_on = _LEADS_ON[mark.tag]
    head.bend = _bend(bends[:8]) if bends else ()
    return head


def _bend(marks: list[Element]) -> Bend:
    """Share the note among the bend's moves, each of which is quick and is then held."""
    points, up, moves = [(0.0, 0.0)], 0.0, []
    for mark in marks:
        alter = min(max(number(mark.findtext("bend-alter"), 0), -24), 24)
        if mark.find("pre-bend") is not None:
            points, up = [(0.0, alter)], alter
        elif mark.find("release") is None:
            moves.append(up := up + alter)
        elif up:
            moves.append(up := max(up - (abs(alter) or up), 0))
        else:  # a release on its own implies the bend before it
            points = [(0.0, abs(alter))]
            moves.append(0.0)
    for index, to in enumerate(moves):
        points += [((index + 0.3) / len(moves), to), ((index + 1) / len(moves), to)]
    return tuple(points)


def read_value(note: Element) -> Value | None:
    if not (quarters := NOTE_VALUES.get(note.findtext("type", "").strip())):
        return None
    tuplet = (1, 1)
    if (change := note.find("time-modification")) is not None:
        actual, normal = (number(change.findtext(f"{n}-notes"), 1) for n in ("actual", "normal"))
        tuplet = (int(actual), int(normal)) if 1 <= min(actual, normal) <= 99 else tuplet
    return Value(quarters, min(len(note.findall("dot")), 4), tuplet)


def add_signs(note: Element, event: Event) -> None:
    for notations in note.findall("notations"):
        for mark in notations:
            if mark.tag == "slur" and mark.get("type") in ("start", "stop"):
                event.slurs += ((mark.get("number", "1"), mark.get("type") == "start"),)
            elif mark.tag in ("articulations", "ornaments", "technical"):
                event.signs += tuple(sign.tag for sign in mark[:8])
            elif mark.tag in ("fermata", "arpeggiate"):
                event.signs += (mark.tag,)
        event.signs, event.slurs = event.signs[:16], event.slurs[:8]
    if not event.lyrics and (lyrics := note.findall("lyric")):
        verses = [""] * _MOST_VERSES
        for index, lyric in enumerate(lyrics[:_MOST_VERSES]):
            digit = lyric.get("number", "")[-1:]
            verse = int(digit) - 1 if digit in ("1", "2", "3", "4") else index
            goes_on = lyric.findtext("syllabic") in ("begin", "middle")
            verses[verse] = one_line(lyric.findtext("text")) + "-" * goes_on
        event.lyrics = tuple(verses) if any(verses) else ()


def read_harmonic(note: Element, head: Head) -> Harmonic | None:
    mark = next(note.iter("harmonic"), None)
    diamond = note.findtext("notehead", "").strip() == "diamond"
    if mark is None:
        return Harmonic(head, "diamond", False) if diamond else None
    stated = (kind for kind in ("base", "touching", "sounding") if mark.findall(f"{kind}-pitch"))
    pitch = next(stated, "touching" if diamond else "")
    return Harmonic(head, pitch, mark.find("artificial") is not None)


def sound_harmonics(event: Event, marked: list[Harmonic], open_strings: tuple[int, ...]) -> None:
    """Work out what a chord's harmonics sound. One may be written as up to three notes."""
    sounding = [one.head for one in marked if one.pitch == "sounding"]
    for one in marked:
        head = one.head
        if one.pitch == "sounding":
            head.harmonic = 0
        elif sounding and one.pitch:
            head.sound = Sound.SILENT
        elif one.pitch in ("touching", "diamond") and (base := _base(event, head, marked)):
            base.harmonic, head.sound = harmonic_semitones(head.number - base.number), Sound.SILENT
    for one in marked:
        if one.head.harmonic is None and one.head.sound is Sound.PITCHED:
            one.head.harmonic = _alone(one, open_strings)


def _base(event: Event, touched: Head, marked: list[Harmonic]) -> Head | None:
    others = [id(one.head) for one in marked if one.pitch in ("touching", "diamond")]
    below = [
        head
        for head in event.heads
        if id(head) not in others
        and head.harmonic is None
        and (not head.string or not touched.string or head.string == touched.string)
        and harmonic_semitones(touched.number - head.number)
    ]
    return max(below, key=lambda head: head.number, default=None)


def _alone(one: Harmonic, open_strings: tuple[int, ...]) -> int | None:
    head = one.head
    if one.artificial:
        return 12 if one.pitch == "base" else 0
    above = harmonic_semitones(head.fret)
    string = open_strings[head.string - 1] if 0 < head.string <= len(open_strings) else None
    if above and (one.pitch == "base" or head.number == string):
        return above
    if above and (head.number - head.fret == string or (one.pitch == "touching" and not string)):
        return above - head.fret
    if one.pitch == "touching" and not head.fret:
        for open_string in [string] if string else open_strings:
            frets = head.number - open_string
            if frets in (3, 4, 5, 7, 9, 12, 16, 19, 24) and (above := harmonic_semitones(frets)):
                return above - frets
    return None if one.pitch == "diamond" else 0
