"""Reading one part of a MusicXML score, bar by bar."""

from collections import Counter, defaultdict
from xml.etree.ElementTree import Element

from tutor_app.scores.formats import musicxml_notes as notes
from tutor_app.scores.formats.musicxml_form import FormReader
from tutor_app.scores.formats.musicxml_texts import VELOCITIES, chord_symbol, direction_texts
from tutor_app.scores.formats.text import one_line
from tutor_app.scores.formats.xml_text import number
from tutor_app.scores.limits import MOST_NOTES, BadScore, check_count
from tutor_app.scores.sheet import Clef, Event, Head, Measure, Sound, Text, Track, checked_metre
from tutor_app.scores.spelling import fifths_of_interval
from tutor_app.scores.strings import GUITAR_TUNING

_MOST_STAVES, _MOST_HEADS, _SNARE, _MIDDLE_LINE = 8, 32, 38, 71
_BOWED = {40: (76, 69, 62, 55), 41: (69, 62, 55, 48), 42: (57, 50, 43, 36)}
"""The open strings of the violin, the viola and the cello, by their programs."""
_PROGRAMS = {"bass guitar": 33, "electric bass": 33, "guitar": 25, "violin": 40, "viola": 41}
_PROGRAMS |= {"cello": 42, "trumpet": 56, "sax": 65, "clarinet": 71, "flute": 73, "voice": 53}


class PartReader:
    def __init__(self, listing: Element, unnamed: str, form: FormReader) -> None:
        self.track = _listed_track(listing, unnamed)
        self.lengths: list[float] = []
        """Where each bar's notes and rests end, or 0 if it has only a whole-bar rest."""
        self.metres: dict[int, tuple[int, int]] = {}
        self._form = form
        self._drum_keys = {
            one.get("id"): min(max(round(key) - 1, 0), 127)
            for one in listing.iter("midi-instrument")
            if (key := _setting(one, "midi-unpitched", 0))
        }
        self._divisions, self._velocity = 1.0, 80
        self._key: int | None = None
        self._transpositions = [(0, 0)] * _MOST_STAVES
        """Of each staff, from written to sounding: semitones and fifths."""
        self._octaves, self._similes = [0] * _MOST_STAVES, [0] * _MOST_STAVES
        self._slashed: set[int] = set()
        self._tab_staves: set[int] = set()
        self._voices: dict[str, int] = {}
        self._pitched = self._copied = 0

    def read(self, elements: list[Element]) -> None:
        for index, element in enumerate(elements):
            try:
                self._read_measure(index, element)
            except (ValueError, KeyError, ZeroDivisionError, OverflowError) as error:
                raise BadScore(f"has a value that makes no sense in bar {index + 1}") from error
        self._form.end_part()
        self.track.drums |= bool(self._drum_keys) and not self._pitched
        for head in self.track.heads() if self.track.drums else ():
            head.sound = Sound.PITCHED
        self._merge_tablature()
        self._find_left_hand()

    def _read_measure(self, index: int, element: Element) -> None:
        measure, now, end = Measure(), 0.0, 0.0
        harmonics: dict[int, list[notes.Harmonic]] = defaultdict(list)
        for child in element:
            if child.tag == "note":
                event, follows = self._note(child, measure, now, harmonics)
                now += event.length if follows else 0.0
                if event.heads or (rest := child.find("rest")) is None or not rest.get("measure"):
                    end = max(end, now)
            elif child.tag in ("backup", "forward"):
                length = number(child.findtext("duration"), 0) / self._divisions
                now = max(0.0, now + (length if child.tag == "forward" else -length))
                end = max(end, now) if child.tag == "forward" else end
            elif child.tag == "attributes":
                self._attributes(index, child, measure, now)
            elif child.tag in ("direction", "sound"):
                self._direction(index, child, measure, now)
            elif child.tag == "harmony":
                at = max(now + number(child.findtext("offset"), 0) / self._divisions, 0)
                symbol = chord_symbol(child, self._transpositions[0][1])
                measure.texts += [Text(at, "chord", symbol)] if symbol else []
            elif child.tag == "barline":
                self._form.barline(index, child, now)
        for at_event, marked in harmonics.items():
            notes.sound_harmonics(measure.events[at_event], marked, self._open_strings())
        measure.key = self._key
        self.lengths.append(max(end, self._repeat_bar(measure)))
        self.track.measures.append(measure)

    def _note(
        self,
        note: Element,
        measure: Measure,
        now: float,
        harmonics: dict[int, list[notes.Harmonic]],
    ) -> tuple[Event, bool]:
        """Add a note to the measure. Return its event, and whether time moves on by it."""
        staff, events = _staff(note.findtext("staff")), measure.events
        in_chord = note.find("chord") is not None and bool(events)
        if in_chord and events[-1].staff == staff and len(events[-1].heads) < _MOST_HEADS:
            event = events[-1]
        else:
            value = notes.read_value(note)
            length = number(note.findtext("duration"), -1) / self._divisions
            if length < 0:
                length = value.length if value else 0.0
            voice = self._voices.setdefault(note.findtext("voice", "").strip(), len(self._voices))
            start = events[-1].start if in_chord else now
            length = length if note.find("grace") is None else 0.0
            event = Event(start, length, [], value, staff, voice, self._velocity)
            event.octaves = self._octaves[staff]
            events.append(event)
        if note.find("cue") is None and (head := self._head(note, staff)):
            event.heads.append(head)
            if harmonic := notes.read_harmonic(note, head):
                harmonics[len(events) - 1].append(harmonic)
            elif head.string and not head.bend and head.sound is Sound.PITCHED:
                self._trust_fret(head)
        notes.add_signs(note, event)
        return event, not in_chord

    def _head(self, note: Element, staff: int) -> Head | None:
        if (pitch := note.find("pitch")) is not None:
            head, (semitones, fifths) = notes.read_head(note, pitch), self._transpositions[staff]
            head.number, head.fifths = head.number + semitones, (head.fifths or 0) + fifths
            head.sound = Sound.SLASH if staff in self._slashed else head.sound
            self._pitched += 1
            return head
        if note.find("unpitched") is None:
            return None
        tied = any(tie.get("type") == "stop" for tie in note.findall("tie"))
        if self._drum_keys or self.track.drums:
            named = next((one.get("id") for one in note.findall("instrument")), None)
            key = self._drum_keys.get(named, next(iter(self._drum_keys.values()), _SNARE))
            return Head(key, sound=Sound.DEAD, tied=tied)
        sound = Sound.DEAD if note.findtext("notehead") == "x" else Sound.SLASH
        return Head(_MIDDLE_LINE - self.track.written_above, sound=sound, tied=tied)

    def _trust_fret(self, head: Head) -> None:
        """Some programs leave the capo, or the guitar's octave, out of a note's pitch."""
        tuning, capo = self.track.tuning, self.track.capo
        if head.string <= len(tuning):
            short = tuning[head.string - 1] + capo + head.fret - head.number
            if short and short in (capo, -12, capo - 12):
                head.number += short
                head.fifths = head.fifths if short == -12 else None

    def _open_strings(self) -> tuple[int, ...]:
        track = self.track
        tuning = track.tuning or _BOWED.get(track.program, GUITAR_TUNING)
        return tuple(string + track.capo for string in tuning)

    def _attributes(self, index: int, element: Element, measure: Measure, now: float) -> None:
        self._divisions = number(element.findtext("divisions"), self._divisions)
        if self._divisions <= 0:
            raise ValueError(self._divisions)
        was = self._transpositions[0][1]
        for shift in element.findall("transpose"):
            octaves = number(shift.findtext("octave-change"), 0)
            semitones = round(number(shift.findtext("chromatic"), 0) + 12 * octaves)
            if abs(semitones) > 60:
                raise ValueError(semitones)
            for staff in _staves(shift):
                self._transpositions[staff] = semitones, fifths_of_interval(semitones)
            self.track.written_above = self.track.written_above or -semitones
        if (fifths := element.findtext("key/fifths")) is not None:
            self._key = min(max(round(number(fifths, 0)), -14), 14) + self._transpositions[0][1]
        elif self._key is not None:
            self._key += self._transpositions[0][1] - was
        if (time := element.find("time")) is not None and time.findtext("beats", "").strip():
            self.metres[index] = _metre(time)
        for clef in element.findall("clef"):
            self._clef(clef, measure, now)
        for details in element.findall("staff-details"):
            strings = sorted(
                details.findall("staff-tuning"), key=lambda s: -number(s.get("line"), 0)
            )
            tuning = tuple(notes.midi_number(string, "tuning-") for string in strings[:12])
            self.track.tuning = tuning or self.track.tuning
            self.track.capo = min(
                max(int(number(details.findtext("capo"), self.track.capo)), 0), 24
            )
        for style in element.findall("measure-style"):
            self._style(style)

    def _clef(self, clef: Element, measure: Measure, now: float) -> None:
        sign, staff = clef.findtext("sign", "").strip().upper(), _staff(clef.get("number"))
        if sign == "TAB":
            self._tab_staves.add(staff)
        elif sign == "PERCUSSION":
            self._drum_keys = self._drum_keys or {None: _SNARE}
        elif usual := {"G": 2, "F": 4, "C": 3}.get(sign):
            line = min(max(int(number(clef.findtext("line"), usual)), 1), 5)
            octaves = min(max(int(number(clef.findtext("clef-octave-change"), 0)), -2), 2)
            measure.clefs.append((now, staff, Clef(sign, line, octaves)))

    def _style(self, style: Element) -> None:
        for mark in style:
            starts = mark.get("type") == "start"
            for staff in _staves(style):
                if mark.tag == "measure-repeat":
                    self._similes[staff] = max(int(number(mark.text, 1)), 1) if starts else 0
                elif mark.tag == "slash" and mark.find("except-voice") is None:
                    (self._slashed.add if starts else self._slashed.discard)(staff)

    def _direction(self, index: int, element: Element, measure: Measure, now: float) -> None:
        words = self._form.direction(index, element, now)
        texts = direction_texts(element, now) + ([Text(now, "words", words)] if words else [])
        measure.texts += texts
        for text in texts:
            if text.kind == "dynamic":
                self._velocity = VELOCITIES.get(text.text, self._velocity)
        for shift in element.iter("octave-shift"):
            octaves = 2 if shift.get("size") == "15" else 1
            if (kind := shift.get("type")) != "continue":
                drawn = {"down": octaves, "up": -octaves}.get(kind or "", 0)
                self._octaves[_staff(element.findtext("staff"))] = drawn

    def _repeat_bar(self, measure: Measure) -> float:
        """Fill in what a repeat-bar sign stands for. Return the length of that, or 0."""
        length, earlier = 0.0, self.track.measures
        for staff, back in enumerate(self._similes):
            empty = back and not any(e.heads for e in measure.events if e.staff == staff)
            if empty and back <= len(earlier):
                copied = [event for event in earlier[-back].events if event.staff == staff]
                measure.events = [e for e in measure.events if e.staff != staff] + copied
                length, self._copied = self.lengths[-back], self._copied + len(copied)
                check_count(self._copied, MOST_NOTES, "notes")
        return length

    def _merge_tablature(self) -> None:
        """A part with both notation and tablature has each note twice."""
        track, tabs = self.track, self._tab_staves
        if any(head.string and head.fret for head in track.heads()) or tabs:
            track.tuning = track.tuning or GUITAR_TUNING
        for measure in track.measures if tabs else ():
            written = [event for event in measure.events if event.staff not in tabs]
            if not any(event.heads for event in written):
                measure.events = [event for event in measure.events if event.staff in tabs]
                continue
            twins = {
                (round(event.start, 3), not event.length, head.number % 12, head.number // 12): head
                for event in measure.events
                if event.staff in tabs
                for head in event.heads
            }
            for event in written:
                for head in event.heads:
                    _copy_fingering(event, head, twins)
            measure.events = written
        for event in (event for measure in track.measures for event in measure.events):
            event.staff = 0 if event.staff in tabs else event.staff

    def _find_left_hand(self) -> None:
        """A voice that crosses to the other staff for a while stays in its own hand."""
        events = [e for measure in self.track.measures for e in measure.events if e.heads]
        top = min((event.staff for event in events), default=0)
        total, below = Counter(e.voice for e in events), Counter[int]()
        below.update(event.voice for event in events if event.staff > top)
        for event in events:
            crosses = len(total) > 1 and below[event.voice] < 0.3 * total[event.voice]
            rises = len(total) > 1 and below[event.voice] > 0.7 * total[event.voice]
            event.left_hand = not crosses if event.staff > top else rises


def _copy_fingering(event: Event, head: Head, twins: dict[tuple, Head]) -> None:
    octave, step = divmod(head.number, 12)
    for near in (octave, octave - 1):
        if twin := twins.pop((round(event.start, 3), not event.length, step, near), None):
            head.number, head.string, head.fret = twin.number, twin.string, twin.fret
            head.bend, head.leads_on = head.bend or twin.bend, head.leads_on or twin.leads_on
            head.harmonic = head.harmonic or twin.harmonic
            head.sound = twin.sound if head.sound is Sound.PITCHED else head.sound
            return


def _listed_track(listing: Element, unnamed: str) -> Track:
    names = listing.findtext("part-name"), listing.findtext("score-instrument/instrument-name")
    name = next(filter(None, map(one_line, names)), unnamed)
    midi = listing.find("midi-instrument")
    midi = Element("midi-instrument") if midi is None else midi
    guessed = next((program for word, program in _PROGRAMS.items() if word in name.lower()), 0)
    program = min(max(round(_setting(midi, "midi-program", guessed + 1)) - 1, 0), 127)
    volume = min(max(_setting(midi, "volume", 78.74) / 100, 0), 1)
    pan = min(max(_setting(midi, "pan", 0) / 90, -1), 1)
    return Track(name, [], program, _setting(midi, "midi-channel", 1) == 10, volume, pan)


def _setting(element: Element, tag: str, otherwise: float) -> float:
    try:
        return number(element.findtext(tag), otherwise)
    except ValueError:
        return otherwise


def _metre(time: Element) -> tuple[int, int]:
    """Add up a metre such as 3+2/8, or 2/4 + 3/8."""
    counts = [sum(number(n, 0) for n in (b.text or "").split("+")) for b in time.findall("beats")]
    units = [number(unit.text, 4) for unit in time.findall("beat-type")] or [4.0]
    total = sum(count * max(units) / unit for count, unit in zip(counts, units, strict=False))
    return checked_metre(total, max(units))


def _staff(text: str | None) -> int:
    return min(max(int(number(text, 1)), 1), _MOST_STAVES) - 1 if text else 0


def _staves(element: Element) -> range | list[int]:
    return [_staff(element.get("number"))] if element.get("number") else range(_MOST_STAVES)
