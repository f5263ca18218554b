"""Reading the XML in which Guitar Pro 6, 7 and 8 keep a score."""

import re
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from tutor_app.scores.formats.form_words import read_words
from tutor_app.scores.formats.musicxml_texts import VELOCITIES
from tutor_app.scores.formats.text import one_line
from tutor_app.scores.formats.xml_text import number
from tutor_app.scores.limits import MOST_NOTES, BadScore, check_count, check_size
from tutor_app.scores.sheet import (
    SAME,
    Bend,
    Clef,
    Event,
    Head,
    Measure,
    Sheet,
    Sound,
    Text,
    Track,
    Value,
    WrittenBar,
    checked_metre,
    number_bars,
)
from tutor_app.scores.strings import FRETTED_PROGRAMS, harmonic_semitones

_VALUES = ["Long", "DoubleWhole", "Whole", "Half", "Quarter", "Eighth"]
_VALUES += ["16th", "32nd", "64th", "128th", "256th"]
_TEMPO_UNITS = {1: 0.5, 2: 1.0, 3: 1.5, 4: 2.0, 5: 3.0}
_CLEFS = {"G2": Clef(), "F4": Clef("F", 4), "C3": Clef("C", 3), "C4": Clef("C", 4)}
_SIMILES = {"Simple": 1, "FirstOfDouble": 2, "SecondOfDouble": 2}
_SWINGS = {"Triplet8th": 0.5, "Triplet16th": 0.25}
_ACCENTS = {1: "staccato", 4: "strong-accent", 8: "accent", 16: "tenuto"}
_DRUM_KIT = (35, 38, 56, 56, 56, 43, 45, 47, 48, 50, 42, 44, 57, 49, 55, 51, 52)
"""The General MIDI key of each element of version 6's kit."""


@dataclass
class _Staff:
    track: Track
    index: int
    tuning: tuple[int, ...]
    capo: int
    drum_keys: list[int]
    chords: dict[str | None, str]


def read(root: Element) -> Sheet:
    try:
        return _Reader(root).sheet()
    except (ValueError, LookupError, ZeroDivisionError, OverflowError) as error:
        raise BadScore("is a Guitar Pro file that is damaged") from error


class _Reader:
    """Bars, voices, beats and notes are each listed once, and refer to one another by id."""

    def __init__(self, root: Element) -> None:
        self._root, self._count = root, 0
        self._by_id = {
            kind: {one.get("id", ""): one for one in root.iterfind(f"{kind}s/{kind}")}
            for kind in ("Bar", "Voice", "Beat", "Note", "Rhythm")
        }
        self._beats: dict[tuple[str, int], tuple[Event, list[Text]]] = {}

    def sheet(self) -> Sheet:
        root = self._root
        masters, listed = root.findall("MasterBars/MasterBar"), root.findall("Tracks/Track")
        check_size(len(masters), len(listed))
        staves = [staff for index, one in enumerate(listed) for staff in _staves(one, index)]
        tracks = [staff.track for staff in staves if not staff.index]
        bars = [_bar(master) for master in masters]
        for master in masters:
            key = min(max(int(number(master.findtext("Key/AccidentalCount"), 0)), -7), 7)
            for track in tracks:
                track.measures.append(Measure(key=key))
            for staff, bar in zip(staves, master.findtext("Bars", "").split(), strict=False):
                if bar != "-1":
                    self._fill(staff, self._by_id["Bar"][bar])
        if bars and root.find("MasterTrack/Anacrusis") is not None:
            filled = max((e.stop for t in tracks for e in t.measures[0].events), default=0.0)
            if SAME < filled < bars[0].length:
                bars[0].length, bars[0].pickup = filled, True
        for change in root.iterfind("MasterTrack/Automations/Automation"):
            index = int(number(change.findtext("Bar"), 0))
            if change.findtext("Type") == "Tempo" and 0 <= index < len(bars):
                bpm, unit = [*_numbers(change.findtext("Value")), 2][:2]
                at = min(max(number(change.findtext("Position"), 0), 0), 1) * bars[index].length
                if bpm > 0:
                    bars[index].tempi[at] = bpm * _TEMPO_UNITS.get(int(unit), 1)
        number_bars(bars)
        return Sheet(one_line(root.findtext("Score/Title")), bars, tracks)

    def _fill(self, staff: _Staff, bar: Element) -> None:
        measures = staff.track.measures
        measure, before = measures[-1], len(measures[-1].events)
        if clef := _CLEFS.get(bar.findtext("Clef", "")):
            measure.clefs.append((0.0, staff.index, clef))
        if 0 < (back := _SIMILES.get(bar.findtext("SimileMark", ""), 0)) < len(measures):
            measure.events += [e for e in measures[-1 - back].events if e.staff == staff.index]
        else:
            for voice, key in enumerate(bar.findtext("Voices", "").split()[:4]):
                beats = self._by_id["Voice"][key].findtext("Beats", "") if key != "-1" else ""
                self._add_voice(staff, voice, beats.split())
        self._count += sum(len(event.heads) or 1 for event in measure.events[before:])
        check_count(self._count, 2 * MOST_NOTES, "notes and rests")

    def _add_voice(self, staff: _Staff, voice: int, beats: list[str]) -> None:
        check_count(len(beats), 1000, "notes in one bar")
        measure, now = staff.track.measures[-1], 0.0
        for key in beats:
            if (key, id(staff)) not in self._beats:
                self._beats[key, id(staff)] = self._beat(staff, self._by_id["Beat"][key])
            event, texts = self._beats[key, id(staff)]
            heads = [replace(head) for head in event.heads]
            measure.events.append(replace(event, start=now, voice=voice, heads=heads))
            measure.texts += [text._replace(at=now) for text in texts]
            now += event.length

    def _beat(self, staff: _Staff, beat: Element) -> tuple[Event, list[Text]]:
        rhythm = self._by_id["Rhythm"][_attribute(beat, "Rhythm", "ref")]
        tuplet = [int(_attribute(rhythm, "PrimaryTuplet", n) or 1) for n in ("num", "den")]
        value = Value(
            16 / 2 ** _VALUES.index(rhythm.findtext("NoteValue", "")),
            min(max(int(_attribute(rhythm, "AugmentationDot", "count") or 0), 0), 4),
            (tuplet[0], tuplet[1]) if min(tuplet) > 0 else (1, 1),
        )
        notes = [self._by_id["Note"][key] for key in beat.findtext("Notes", "").split()[:32]]
        length = value.length if beat.find("GraceNotes") is None else 0.0
        event = Event(0.0, length, [_head(staff, note) for note in notes], value, staff.index)
        event.left_hand = staff.index > 0
        event.velocity = VELOCITIES.get(beat.findtext("Dynamic", "").lower(), event.velocity)
        lyrics = tuple(one_line(line.text) for line in beat.findall("Lyrics/Line")[:4])
        event.lyrics = lyrics if any(lyrics) else ()
        event.signs = tuple(dict.fromkeys(sign for note in notes for sign in _signs(note)))
        event.signs += ("tremolo",) * (beat.find("Tremolo") is not None)
        for head in event.heads if beat.find("Slashed") is not None else ():
            head.sound = Sound.SLASH
        chord, words = staff.chords.get(beat.findtext("Chord"), ""), beat.findtext("FreeText")
        texts = Text(0, "chord", chord), Text(0, "words", one_line(words))
        return event, [text for text in texts if text.text]


def _bar(master: Element) -> WrittenBar:
    bar = WrittenBar(checked_metre(*_numbers(master.findtext("Time", "4/4").replace("/", " "))[:2]))
    bar.length = bar.full_length
    bar.repeat_start = _attribute(master, "Repeat", "start").lower() == "true"
    if _attribute(master, "Repeat", "end").lower() == "true":
        count = number(_attribute(master, "Repeat", "count")[:9], 2)
        bar.repeat_times = max(int(count), 1)
    bar.ending = frozenset(map(int, _numbers(master.findtext("AlternateEndings"))))
    bar.double_line = master.find("DoubleBar") is not None
    bar.swing = _SWINGS.get(master.findtext("TripletFeel", ""), 0.0)
    bar.section = one_line(" ".join(one.text or "" for one in master.iterfind("Section/*")))
    for direction in master.iterfind("Directions/*"):
        read_words(re.sub("(?=[A-Z])", " ", direction.text or ""), bar)
    return bar


def _staves(element: Element, index: int) -> list[_Staff]:
    program = element.findtext("Sounds/Sound/MIDI/Program") or element.findtext("*/Program")
    track = Track(one_line(element.findtext("Name")) or f"Track {index + 1}", [])
    track.program = min(max(int(number(program, 0)), 0), 127)
    track.drums = (
        element.findtext("InstrumentSet/Type") == "drumKit"
        or _attribute(element, "GeneralMidi", "table") == "Percussion"
        or element.findtext("*/PrimaryChannel") == "9"
    )
    if len(strip := _numbers(element.findtext("RSE/ChannelStrip/Parameters"))) > 12:
        track.pan, track.volume = min(max(2 * strip[11] - 1, -1), 1), min(max(strip[12], 0), 1)
    below = number(element.findtext("PartSounding/TranspositionPitch"), 0)
    below += number(element.findtext("Transpose/Chromatic"), 0)
    below += 12 * number(element.findtext("Transpose/Octave"), 0)
    track.written_above = min(max(-int(below), -48), 48)
    keys = [int(number(one.text, 0)) for one in element.iter("OutputMidiNumber")]
    grand = _attribute(element, "Instrument", "ref").endswith(("-gs", "GrandStaff"))
    staves = []
    for at, staff in enumerate(element.findall("Staves/Staff")[:4] or [element] * (1 + grand)):
        settings = _properties(element) | _properties(staff)
        tuning = tuple(map(int, _numbers(settings.get("Tuning"))))[::-1]
        chords = {item.get("id"): one_line(item.get("name")) for item in staff.iter("Item")}
        staves.append(
            _Staff(track, at, tuning, int(number(settings.get("CapoFret"), 0)), keys, chords)
        )
    if not track.drums and len(staves) == 1 and track.program in FRETTED_PROGRAMS:
        track.tuning, track.capo = staves[0].tuning[:12], staves[0].capo
    return staves


def _head(staff: _Staff, note: Element) -> Head:
    found = _properties(note)

    def whole(name: str) -> int:
        return int(number(found.get(name), 0))

    head = Head(whole("Midi") if "Midi" in found else 12 * whole("Octave") + whole("Tone"))
    head.tied = _attribute(note, "Tie", "destination").lower() == "true"
    if staff.track.drums:
        stroke = int(number(note.findtext("InstrumentArticulation"), -1))
        if "Element" in found:
            opened = whole("Element") == 10 and whole("Variation")
            head.number = 46 if opened else _DRUM_KIT[whole("Element") % len(_DRUM_KIT)]
        elif 0 <= stroke < len(staff.drum_keys):
            head.number = staff.drum_keys[stroke]
        elif "Midi" not in found:
            head.number = whole("Fret")
    elif "String" in found and 0 <= whole("String") < len(staff.tuning):
        head.string, head.fret = len(staff.tuning) - whole("String"), whole("Fret")
        head.number = staff.tuning[head.string - 1] + staff.capo + head.fret
    if not -24 <= head.number <= 151:
        raise ValueError(head.number)
    if (kind := found.get("HarmonicType", "NoHarmonic").lower()) != "noharmonic":
        natural = kind == "natural"
        above = harmonic_semitones(
            number(found.get("HarmonicFret"), 0) or (head.fret if natural else 12)
        )
        head.harmonic = (above - head.fret if above else 0) if natural else above or 12
    if "Muted" in found and not staff.track.drums:
        head.sound = Sound.DEAD
    head.bend = _bend(found) if "Bended" in found else ()
    head.leads_on = "slide" if whole("Slide") & 3 else "legato" if "HopoOrigin" in found else ""
    return head


def _bend(found: dict[str, str]) -> Bend:
    """Places are in hundredths of the note, and heights in hundredths of a whole tone."""

    def point(offset: str, usual: float, value: str) -> tuple[float, float]:
        share, up = number(found.get(f"Bend{offset}"), usual), number(found.get(f"Bend{value}"), 0)
        return min(max(share / 100, 0), 1), min(max(up / 50, -24), 24)

    first = point("OriginOffset", 0, "OriginValue")
    last = point("DestinationOffset", 100, "DestinationValue")
    middle = [point(f"MiddleOffset{n}", 50, "MiddleValue") for n in (1, 2)]
    turns = middle[0][1] > max(first[1], last[1])  # otherwise it only lies on the way
    return tuple(sorted([first, *(middle if turns else ()), last], key=lambda one: one[0]))


def _signs(note: Element) -> list[str]:
    flags = int(number(note.findtext("Accent"), 0))
    signs = [sign for flag, sign in _ACCENTS.items() if flags & flag]
    signs += ["palm-mute"] * ("PalmMuted" in _properties(note))
    signs += ["trill-mark"] * (note.find("Trill") is not None)
    return signs + ["vibrato"] * (note.find("Vibrato") is not None)


def _properties(element: Element) -> dict[str, str]:
    """Return the text of each property's first child."""
    listed = element.iterfind("Properties/Property")
    return {one.get("name", ""): (one[0].text or "").strip() for one in listed if len(one)}


def _attribute(element: Element, tag: str, name: str) -> str:
    child = element.find(tag)
    return "" if child is None else child.get(name, "")


def _numbers(text: str | None) -> list[float]:
    return [number(word, 0) for word in (text or "").split()[:32]]
