"""Writing a track as MEI, the engraver's own format, with its repeats written out."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from tutor_app.scores.engraving import fingering
from tutor_app.scores.engraving.lines import Order
from tutor_app.scores.engraving.mei_signs import ARTICULATIONS, Signs, add
from tutor_app.scores.engraving.pitches import Transposition, sharps_in_key, usual_clef
from tutor_app.scores.engraving.rhythm import CLOSE, values
from tutor_app.scores.engraving.voices import Item, beam_groups, tuplet_groups, voices
from tutor_app.scores.performance import Performance
from tutor_app.scores.sheet import Clef, Event, Head, Sheet, Sound, Track, Value, WrittenBar

_ACCIDENTALS = {-2: "ff", -1: "f", 0: "n", 1: "s", 2: "x"}
_LONG_VALUES = {16.0: "long", 8.0: "breve"}
_TAB_SCALE = "80%"
_FRAME = (
    '<mei xmlns="http://www.music-encoding.org/ns/mei" meiversion="5.1">'
    "<music><body><mdiv>{}</mdiv></body></music></mei>"
)


@dataclass
class Drawn:
    """What an element of the MEI stands for."""

    bar: int
    start: float
    event: Event
    head: Head | None = None
    first: bool = True
    """It is not a later piece of its event."""
    fret: str = ""
    """What to print, if it is in the tablature."""


class Mei:
    def __init__(self, sheet: Sheet, track: Track, order: Order, written_above: int) -> None:
        self._sheet, self._track, self._order = sheet, track, order
        self._performance = Performance(sheet, [index for index, _ in order.bars])
        self._notes = self._performance.notes(track)
        self.onsets: dict[tuple[int, int], tuple[float, int]] = {}
        """By a struck head's bar and id: the share of the bar before it, and its sounding pitch."""
        for note in self._notes:
            for at, head in note.heads:
                if (
                    note.pitched
                    and (head is note.heads[0][1] or not head.tied)
                    and at == note.heads[0][0]
                ):
                    share = self._performance.share(track, at, note.event.start, note.event)
                    self.onsets[at, id(head)] = share, note.number
        self.drawn: dict[str, Drawn] = {}
        self.tuning = fingering.tuning_of(track)
        self._pitches = Transposition(track, order.semitones + written_above)
        events = [e for m in track.measures for e in sorted(m.events, key=lambda e: e.start)]
        self._staves = sorted({event.staff for event in events if event.heads})[:4]
        wanted = order.style.staves if self.tuning else "notation"
        self._notation = self._staves if wanted != "tablature" else []
        self._tab = len(self._notation) + 1 if wanted != "notation" else 0
        strings = [string + track.capo for string in self.tuning]
        self._places = fingering.places(events, strings, order.semitones) if self._tab else {}
        self.unreachable = self._tab and any(
            id(head) not in self._places for head in track.heads() if head.sound is Sound.PITCHED
        )
        self._clefs = self._opening_clefs(events, written_above)
        self._signs = Signs(self._pitches)
        self._ids: dict[tuple[int, int], list[str]] = defaultdict(list)
        """The notated heads for each head, by its bar and its id."""
        self._measures: list[Element] = []

    def text(self) -> str:
        score = Element("score")
        self._define(score)
        section = SubElement(score, "section")
        for position in range(len(self._order.bars)):
            self._add_changes(section, position)
            self._add_measure(section, position)
        for note in self._notes:
            chain = [(at, name) for at, head in note.heads for name in self._ids[at, id(head)]]
            for (at, start), (_, end) in pairwise(chain):
                if (at, self.drawn[start].start) != (self.drawn[end].bar, self.drawn[end].start):
                    add(self._measures[at], "tie", startid=f"#{start}", endid=f"#{end}")
        return _FRAME.format(tostring(score, "unicode"))

    def share(self, drawn: Drawn) -> float:
        return self._performance.share(self._track, drawn.bar, drawn.start, drawn.event)

    def _opening_clefs(self, events: list[Event], written_above: int) -> list[dict[int, Clef]]:
        """Return the clefs in force as each written bar starts."""
        track, shift, clefs, opening = self._track, self._pitches.semitones, {}, []
        self._own_clefs = written_above == track.written_above or abs(written_above) < 12
        for place, staff in enumerate(self._staves):
            numbers = [h.number + shift for e in events if e.staff == staff for h in e.heads]
            clefs[staff] = usual_clef(numbers, place, len(self._staves), self.tuning)
        for index in range(len(track.measures)):
            changes = self._clef_changes(index)
            opening.append(clefs | {staff: clef for at, staff, clef in changes if at < CLOSE})
            clefs = clefs | {staff: clef for _, staff, clef in changes}
        return opening

    def _clef_changes(self, index: int) -> list[tuple[float, int, Clef]]:
        """An octave is shown by the clef or by the transposition, and never by both."""
        plain = abs(self._pitches.semitones - self._order.semitones) >= 12
        changes = self._track.measures[index].clefs if self._own_clefs else []
        return [(at, n, clef._replace(octaves=0) if plain else clef) for at, n, clef in changes]

    def _define(self, score: Element) -> None:
        index = self._order.bars[0][0]
        outer = SubElement(SubElement(score, "scoreDef"), "staffGrp")
        group = outer
        if len(self._notation) > 1:
            group = add(outer, "staffGrp", symbol="brace", bar_thru="true")
        count, unit = self._sheet.bars[index].metre
        self._shown_clefs = dict(self._clefs[index])
        for n, staff in enumerate(self._notation, 1):
            definition = add(group, "staffDef", n=n, lines=5)
            _add_clef(definition, self._shown_clefs[staff])
            add(definition, "keySig", sig=_signature(self._pitches.key(index)))
            add(definition, "meterSig", count=count, unit=unit)
        if self._tab:
            lines = len(self.tuning)
            definition = add(outer, "staffDef", n=self._tab, lines=lines, notationtype="tab.guitar")
            definition.set("scale", _TAB_SCALE)
            add(definition, "clef", shape="TAB")
            if not self._notation:
                add(definition, "meterSig", count=count, unit=unit)

    def _add_changes(self, section: Element, position: int) -> None:
        index, before = (self._order.bars[at][0] for at in (position, max(position - 1, 0)))
        key, metre = self._pitches.key(index), self._sheet.bars[index].metre
        new_key = key != self._pitches.key(before) and self._notation
        new_metre = metre != self._sheet.bars[before].metre
        if new_key or new_metre:
            change = SubElement(section, "scoreDef")
            if new_key:
                add(change, "keySig", sig=_signature(key))
            if new_metre:
                add(change, "meterSig", count=metre[0], unit=metre[1])

    def _add_measure(self, section: Element, position: int) -> None:
        played = self._order.bars
        index, bar = played[position][0], self._sheet.bars[played[position][0]]
        measure = add(section, "measure", f"m{position}", n=bar.number)
        self._measures.append(measure)
        if position + 1 == len(played):
            measure.set("right", "end")
        elif bar.double_line or played[position + 1][0] != index + 1:
            measure.set("right", "dbl")
        if abs(bar.length - bar.full_length) > CLOSE:
            measure.set("metcon", "false")
        written = self._track.measures[index]
        lines = {staff: voices(written, staff, bar) for staff in self._staves}
        self._signs.start_bar(measure, position, bar)
        for n, staff in enumerate(self._notation, 1):
            self._accidentals = self._needed_accidentals(lines[staff], index)
            self._add_staff(add(measure, "staff", n=n), lines[staff], position, staff)
        if self._tab:
            every = [voice for staff in self._staves for voice in lines[staff]]
            self._add_staff(add(measure, "staff", n=self._tab), every, position, None)
        self._signs.add_headings(self._sheet, played, position)
        self._signs.add_texts(written.texts, index)

    def _add_staff(
        self, element: Element, lines: list[list[Item]], position: int, staff: int | None
    ) -> None:
        """With no staff, it is the tablature."""
        index = self._order.bars[position][0]
        bar, clefs = self._sheet.bars[index], []
        if staff is not None:
            clefs = [(0.0, self._clefs[index][staff])]
            clefs += [(at, clef) for at, n, clef in self._clef_changes(index) if n == staff]
        if not lines:
            layer = add(element, "layer", n=1)
            self._change_clef(layer, staff, clefs, 0)
            _add_rests(layer, bar, shown=staff is not None or not self._notation)
        for n, items in enumerate(lines, 1):
            layer = add(element, "layer", n=n)
            stems = staff is not None or (not self._notation and n == 1)
            for tuplet, group in tuplet_groups(items):
                outer = layer
                if tuplet != (1, 1):
                    outer = add(layer, "tuplet", num=tuplet[0], numbase=tuplet[1])
                    if not stems or not any(item.event for item in group):
                        outer.attrib |= {"num.visible": "false", "bracket.visible": "false"}
                for run in beam_groups(group, bar, in_tuplet=tuplet != (1, 1)):
                    parent = SubElement(outer, "beam") if len(run) > 1 and stems else outer
                    for item in run:
                        self._change_clef(parent, staff, clefs, item.start)
                        self._add_item(parent, item, position, staff, (element.get("n", ""), n))

    def _change_clef(
        self, parent: Element, staff: int | None, clefs: list[tuple[float, Clef]], now: float
    ) -> None:
        while staff is not None and clefs and clefs[0][0] < now + CLOSE:
            if (clef := clefs.pop(0)[1]) != self._shown_clefs[staff]:
                _add_clef(parent, clef)
                self._shown_clefs[staff] = clef

    def _add_item(
        self, parent: Element, item: Item, position: int, staff: int | None, layer: tuple[str, int]
    ) -> None:
        event, tab = item.event, staff is None
        stems = not tab or (not self._notation and layer[1] == 1)
        heads = [h for h in event.heads if not tab or id(h) in self._places] if event else []
        if not event or not (heads or stems):
            if not item.is_grace:
                _set_value(SubElement(parent, "space"), item.value)
            return
        name = self._name(Drawn(position, item.start, event, first=not item.piece))
        element = add(parent, "rest" if not heads else "tabGrp" if tab else "chord", name)
        _set_value(element, item.value)
        if item.is_grace:
            element.set("grace", "unacc")
        if tab and heads and stems:
            SubElement(element, "tabDurSym")
        names = []
        for head in heads:
            drawn = Drawn(position, item.start, event, head, not item.piece)
            note = add(element, "note", self._name(drawn))
            names.append((head, note.attrib["xml:id"]))
            if tab:
                self._set_fret(note, drawn, head)
            else:
                self._set_pitch(note, item, head, position)
        if heads and not item.piece:
            if not tab:
                _add_lyrics(element[0], event)
                if signs := [ARTICULATIONS[sign] for sign in event.signs if sign in ARTICULATIONS]:
                    add(element, "artic", artic=signs[0])
            if tab or not self._tab:
                self._signs.add_techniques(event, names, layer[0], on_strings=tab)
            if stems:
                self._signs.add_to_event(event, name, names, layer[0], on_strings=tab)

    def _name(self, drawn: Drawn) -> str:
        self.drawn[name := f"e{len(self.drawn)}"] = drawn
        return name

    def _set_pitch(self, note: Element, item: Item, head: Head, position: int) -> None:
        assert item.event
        letter, sharps, octave = self._pitches.spell(head, self._order.bars[position][0])
        note.attrib |= {"pname": letter.lower(), "oct": str(max(octave - item.event.octaves, 0))}
        if id(head) in self._accidentals and not item.piece:
            note.set("accid", _ACCIDENTALS[sharps])
        if head.sound in (Sound.DEAD, Sound.SLASH):
            note.set("head.shape", "x" if head.sound is Sound.DEAD else "slash")
        elif head.sound is Sound.SILENT or (head.harmonic and len(item.event.heads) == 1):
            note.set("head.shape", "diamond")
        self._ids[position, id(head)].append(note.attrib["xml:id"])

    def _set_fret(self, note: Element, drawn: Drawn, head: Head) -> None:
        string, fret = self._places[id(head)]
        drawn.fret = {Sound.DEAD: "x", Sound.SLASH: "/"}.get(head.sound, str(fret))
        if head.harmonic is not None:
            drawn.fret = f"‹{drawn.fret}›"
        elif head.tied or not drawn.first:
            drawn.fret = f"({drawn.fret})"
        # The engraver leaves room by the count of digits, and the label is put in afterwards.
        note.attrib |= {"tab.course": str(string), "tab.fret": "8" * min(len(drawn.fret) + 1, 3)}

    def _needed_accidentals(self, lines: list[list[Item]], index: int) -> set[int]:
        """Return the ids of the heads that need one. It holds in all voices, to the bar line."""
        items = sorted((item for items in lines for item in items), key=lambda item: item.start)
        heads = (
            head for item in items if item.event and not item.piece for head in item.event.heads
        )
        in_force: dict[tuple[str, int], int] = {}
        needed = set()
        for head in heads:
            if head.tied or head.sound in (Sound.DEAD, Sound.SLASH):
                continue
            letter, sharps, octave = self._pitches.spell(head, index)
            usual = sharps_in_key(letter, self._pitches.key(index))
            if sharps != in_force.get((letter, octave), usual):
                needed.add(id(head))
            in_force[letter, octave] = sharps
        return needed


def _set_value(element: Element, value: Value) -> None:
    element.set("dur", _LONG_VALUES.get(value.quarters) or str(round(4 / value.quarters)))
    if value.dots:
        element.set("dots", str(value.dots))


def _add_rests(layer: Element, bar: WrittenBar, *, shown: bool) -> None:
    if shown and bar.length < bar.full_length - CLOSE:
        for value in values(0, bar.length, bar, rest=True):
            _set_value(SubElement(layer, "rest"), value)
    else:
        SubElement(layer, "mRest" if shown else "mSpace")


def _add_clef(parent: Element, clef: Clef) -> None:
    element = add(parent, "clef", shape=clef.sign, line=clef.line)
    if clef.octaves:
        place = "above" if clef.octaves > 0 else "below"
        element.attrib |= {"dis": str(1 + 7 * abs(clef.octaves)), "dis.place": place}


def _signature(key: int) -> str:
    return f"{min(abs(key), 7)}{'s' if key > 0 else 'f'}" if key else "0"


def _add_lyrics(note: Element, event: Event) -> None:
    for n, syllable in enumerate(event.lyrics, 1):
        if syllable.strip("-"):
            element = SubElement(add(note, "verse", n=n), "syl")
            element.text = syllable.removesuffix("-")
            if syllable.endswith("-"):
                element.attrib |= {"con": "d", "wordpos": "i"}
