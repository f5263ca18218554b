"""What stands around the notes in MEI: words, chords, slurs, hairpins and techniques."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from tutor_app.scores.engraving.pitches import Transposition
from tutor_app.scores.sheet import Bend, Event, Head, Sheet, Text, WrittenBar

ARTICULATIONS = {
    "staccato": "stacc", "accent": "acc", "strong-accent": "marc", "tenuto": "ten",
    "staccatissimo": "stacciss", "up-bow": "upbow", "down-bow": "dnbow",
}  # fmt: skip
_ORNAMENTS: dict[str, tuple[str, dict[str, str]]] = {
    "fermata": ("fermata", {}),
    "trill-mark": ("trill", {}),
    "turn": ("turn", {}),
    "inverted-turn": ("turn", {"form": "lower"}),
    "mordent": ("mordent", {"form": "lower"}),
    "inverted-mordent": ("mordent", {"form": "upper"}),
}
_TECHNIQUES = {"palm-mute": "P.M.", "vibrato": "~~", "tremolo": "trem."}
_FRACTIONS = ("", "¼", "½", "¾")
_MOST_WORDS = 3
_NEW_TEMPO = 0.08
"""A smaller change is a player's give and take, and is not printed."""


def add(parent: Element, tag: str, name: str = "", **attributes: object) -> Element:
    """Add an element with an id. An underscore in an attribute stands for MEI's dot."""
    values = {key.replace("_", "."): str(value) for key, value in attributes.items()}
    return SubElement(parent, tag, values | {"xml:id": name} if name else values)


class Signs:
    """It is given the bars in order, and holds the signs that are still open."""

    def __init__(self, pitches: Transposition) -> None:
        self._pitches = pitches
        self._slurs: dict[str, tuple[Element, str]] = {}
        self._strings: dict[int, tuple[Element, str, str]] = {}
        self._octaves: dict[str, tuple[int, Element]] = {}
        self._hairpin: tuple[Element, int, Text, float] | None = None
        self._bpm, self._swing, self._bent = 0.0, 0.0, dict[int, float]()

    def start_bar(self, measure: Element, position: int, bar: WrittenBar) -> None:
        self._measure, self._position, self._bar = measure, position, bar

    def add_headings(self, sheet: Sheet, played: Sequence[tuple[int, int]], position: int) -> None:
        bar, (index, time) = self._bar, played[position]
        before = played[position - 1] if position else (-1, 1)
        headings = [bar.section] if bar.section else []
        if bar.coda is not None and bar.section.lower() != "coda":
            headings.append("Coda")
        if time > 1 and (index != before[0] + 1 or time != before[1]):
            headings.append(f"{_ordinal(time)} time")
        bpm = bar.tempi[min(bar.tempi)] if bar.tempi else self._bpm
        if abs(bpm - self._bpm) > _NEW_TEMPO * bpm:
            dotted = bar.compound and bar.beat_length == 1.5
            headings.append(f"♩. = {bpm / 1.5:.0f}" if dotted else f"♩ = {bpm:.0f}")
            self._bpm = bpm
        if bar.swing != self._swing:
            headings.append("Swing" if bar.swing else "Straight")
            self._swing = bar.swing
        if headings:
            add(self._measure, "tempo", staff=1, tstamp=1).text = " · ".join(headings)

    def add_texts(self, texts: Sequence[Text], index: int) -> None:
        # Some files hold a whole poem as words over one bar, which would dwarf the notes.
        crowded = [text for text in texts[:32] if text.kind == "words"][_MOST_WORDS:]
        for text in dict.fromkeys(text for text in texts[:32] if text not in crowded):
            stamp = round(1 + min(text.at, self._bar.length) * self._bar.metre[1] / 4, 3)
            if text.kind == "chord":
                symbol = self._pitches.chord(text.text, index)
                add(self._measure, "harm", staff=1, tstamp=stamp).text = symbol
            elif text.kind == "hairpin":
                self._end_hairpin(stamp)
                self._hairpin = (self._measure, self._position, text, stamp) if text.text else None
            elif text.kind == "dynamic" and not text.text.strip("pmfszr"):
                add(self._measure, "dynam", staff=1, tstamp=stamp, place="below").text = text.text
            elif text.kind == "words" and text.text.lower() not in ("swing", "straight"):
                add(self._measure, "dir", staff=1, tstamp=stamp, place="above").text = text.text[
                    :60
                ]

    def add_to_event(
        self,
        event: Event,
        name: str,
        heads: list[tuple[Head, str]],
        staff: str,
        *,
        on_strings: bool,
    ) -> None:
        for sign in event.signs:
            if sign in _ORNAMENTS:
                tag, form = _ORNAMENTS[sign]
                add(self._measure, tag, "", staff=staff, startid=f"#{name}", **form)
        if on_strings:
            return
        if "arpeggiate" in event.signs:
            add(self._measure, "arpeg", plist=f"#{name}")
        for head, own in heads:
            if head.finger:
                add(self._measure, "fing", staff=staff, startid=f"#{own}").text = head.finger
        for slur, starts in sorted(event.slurs, key=lambda pair: pair[1]):
            if starts:
                self._slurs[slur] = self._measure, name
            elif opened := self._slurs.pop(slur, None):
                add(opened[0], "slur", startid=f"#{opened[1]}", endid=f"#{name}")
        octaves, line = self._octaves.get(staff, (0, self._measure))
        if event.octaves and event.octaves != octaves:
            place, size = "above" if event.octaves > 0 else "below", 1 + 7 * abs(event.octaves)
            line = add(self._measure, "octave", startid=f"#{name}", dis=size, dis_place=place)
        if event.octaves:
            line.attrib |= {"endid": f"#{name}", "staff": staff}
        self._octaves[staff] = event.octaves, line

    def add_techniques(
        self, event: Event, heads: list[tuple[Head, str]], staff: str, *, on_strings: bool
    ) -> None:
        """Each sign's id names its notes, so that on tablature it can be drawn to them."""
        words = [_TECHNIQUES[sign] for sign in event.signs if sign in _TECHNIQUES]
        words += ["harm."] * any(head.harmonic is not None for head, _ in heads)
        name, bend = f"t{heads[0][1]}", ""
        for head, own in heads:
            held = self._bent.pop(head.number, 0.0) if head.tied else 0.0
            if head.bend:
                self._bent[head.number] = head.bend[-1][1]
                if not bend and (bend := _bend_words(head.bend, held)):
                    words.insert(0, bend if on_strings else f"↗{bend}")
                    name = f"b{own}" if on_strings and bend != "release" else name
            if before := self._strings.pop(head.string, None):
                tag = "gliss" if before[2] == "slide" else "slur"
                join = f"to-{before[1]}-{own}" if on_strings else ""
                add(before[0], tag, join, startid=f"#{before[1]}", endid=f"#{own}")
            if head.leads_on:
                self._strings[head.string] = self._measure, own, head.leads_on
        if words:
            where = {"staff": staff, "startid": f"#{heads[0][1]}", "place": "above", "vgrp": 1}
            add(self._measure, "dir", name, **where).text = " ".join(words)

    def _end_hairpin(self, stamp: float) -> None:
        if self._hairpin:
            measure, position, text, start = self._hairpin
            if (bars := self._position - position) or stamp > start:
                form = "cres" if text.text == "<" else "dim"
                add(
                    measure, "hairpin", staff=1, form=form, tstamp=start, tstamp2=f"{bars}m+{stamp}"
                )


def _bend_words(bend: Bend, held: float) -> str:
    """Name a bend in whole tones, as guitarists do. `held` is where a tied note already is."""
    highest = max(up for _, up in bend)
    falls = bend[-1][1] < highest - 0.25
    if highest < held + 0.25:
        return "release" if falls else ""
    whole, quarters = divmod(round(2 * highest), 4)
    size = "full" if (whole, quarters) == (1, 0) else f"{whole or ''}{_FRACTIONS[quarters]}"
    return "pre " * (bend[0][1] > held + 0.25) + size + " ↘" * falls


def _ordinal(number: int) -> str:
    ending = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{ending}"
