"""The repeats, endings, jumps and tempi of a MusicXML score, from whichever part has them."""

import re
from xml.etree.ElementTree import Element

from tutor_app.scores.formats.form_words import read_words, sign_name, times_played
from tutor_app.scores.formats.musicxml_notes import NOTE_VALUES
from tutor_app.scores.formats.text import one_line
from tutor_app.scores.formats.xml_text import number
from tutor_app.scores.limits import MOST_SIGNS, check_count
from tutor_app.scores.sheet import SAME, Jump, WrittenBar

_END = 1e9
_TEMPO_WORDS = re.compile(r"(?:[♩𝅘𝅥\ueca5\ue1d5]|\bq)\s*(\.?)\s*=\s*(?:ca?\.?\s*)?(\d{2,3})")


class FormReader:
    def __init__(self, bars: list[WrittenBar]) -> None:
        self._bars = bars
        self._ending: tuple[int, frozenset[int]] | None = None
        self._signs: dict[tuple[int, str], tuple[float, str, bool]] = {}
        """By bar and kind: the place, the name, and whether the file says how it is played."""
        self._times: dict[int, int] = {}
        self._swings: dict[int, float] = {}

    def barline(self, index: int, element: Element, at: float) -> None:
        bar, left = self._bars[index], element.get("location") == "left"
        if (repeat := element.find("repeat")) is not None:
            if repeat.get("direction") == "forward":
                late = element.get("location") == "right" and at > 0 and index + 1 < len(self._bars)
                self._bars[index + late].repeat_start = True
            else:
                closed = self._bars[index - (left and index > 0 and not at)]
                closed.repeat_times = max(closed.repeat_times, _times(repeat.get("times", "")))
                closed.repeat_after_jump |= repeat.get("after-jump") == "yes"
        for ending in element.iterfind("ending"):
            self._read_ending(index, ending)
        bar.double_line |= not left and element.findtext("bar-style") == "light-light"
        for kind in ("segno", "coda"):
            if element.find(kind) is not None or kind in element.attrib:
                name = sign_name(element.get(kind, ""))
                self._signs.setdefault(
                    (index, kind), (0.0 if left or not at else _END, name, False)
                )

    def direction(self, index: int, element: Element, at: float) -> str:
        """Read a direction or a sound. Return its words, unless they were about the form."""
        bar = self._bars[index]
        pieces = [
            one.text or "" if one.tag in ("words", "symbol") else f" {one.tag} "
            for one in element.iter()
            if one.tag in ("words", "symbol", "segno", "coda")
        ]
        words, said = one_line(" ".join(pieces)), WrittenBar()
        section = one_line(element.findtext(".//rehearsal"))
        if read_words(words, said):
            words = ""
        elif times := times_played(words):
            self._times[index], words = times, ""
        elif re.match(r"(medium |fast |slow )?(swing|shuffle)\b|straight\b", words.lower()):
            self._swings.setdefault(index, 0.0 if words.lower().startswith("straight") else 0.5)
        if section.lower() == "coda" and said.coda is None:
            said.coda = ""
        bar.section = section or bar.section
        played = [self._sound(index, sound, at, said) for sound in element.iter("sound")]
        self._keep(index, said, at, certain=any(played))
        if bpm := _tempo(element, words):
            bar.tempi[at] = bpm
        return "" if _TEMPO_WORDS.fullmatch(words) else words

    def end_part(self) -> None:
        self._ending = None

    def finish(self) -> None:
        """Place the signs, once the lengths of the bars are known."""
        bars, swing = self._bars, 0.0
        check_count(len(self._signs), MOST_SIGNS, "jumps and signs")
        for (index, kind), (at, name, certain) in sorted(self._signs.items()):
            at_end = at > bars[index].length - SAME
            if kind == "coda" and not certain and self._is_way_out(index, at_end):
                bars[index - (not at and index > 0)].to_coda = name
            elif kind == "segno" or bars[index].to_coda is None or not at:
                moved = at_end and (not certain or bool(bars[index].jump))
                setattr(bars[min(index + moved, len(bars) - 1)], kind, name)
        for index, times in self._times.items():
            closing = next((bar for bar in bars[index : index + 64] if bar.repeat_times), None)
            if closing and closing.repeat_times == 2:
                closing.repeat_times = times
        for index, bar in enumerate(bars):
            swing = bar.swing = self._swings.get(index, swing)

    def _is_way_out(self, index: int, at_end: bool) -> bool:
        """Of two bare coda signs, the one that comes before the jump means "to coda"."""
        bars = self._bars
        jumps = [i for i, bar in enumerate(bars) if bar.jump]
        ways = sum(bar.to_coda is not None for bar in bars[: index + 1])
        codas = sum(bar.coda is not None for bar in bars[: index + 1])
        if not jumps or jumps[-1] < index + at_end or bars[index].to_coda is not None:
            return False
        return jumps[0] >= index + at_end or (ways <= codas and index - 1 not in jumps)

    def _keep(self, index: int, said: WrittenBar, at: float, *, certain: bool) -> None:
        bar = self._bars[index]
        bar.fine |= said.fine
        if said.jump and bar.jump:  # the words and the sound may stand apart
            exact, other = (said.jump, bar.jump) if certain else (bar.jump, said.jump)
            bar.jump = (exact if exact.until else other)._replace(segno=exact.segno)
        else:
            bar.jump = said.jump or bar.jump
        if said.to_coda is not None and (certain or bar.to_coda is None):
            bar.to_coda = said.to_coda
        for kind, name in (("segno", said.segno), ("coda", said.coda)):
            if name is not None and (certain or (index, kind) not in self._signs):
                self._signs[index, kind] = at, name, certain

    def _sound(self, index: int, sound: Element, at: float, said: WrittenBar) -> bool:
        """Lay what a sound element says of the form over its words. Return whether it did."""
        names = {key: sign_name(value.strip()) for key, value in sound.items() if value != "no"}
        if "dalsegno" in names or "dacapo" in names:
            said.jump = (said.jump or Jump(None))._replace(segno=names.get("dalsegno"))
        if "tocoda" in names:
            said.to_coda, said.coda = names["tocoda"], None
        said.segno, said.coda = names.get("segno", said.segno), names.get("coda", said.coda)
        said.fine |= "fine" in names
        self._bars[index].repeat_start |= "forward-repeat" in names
        leaves = bool(names.keys() & {"dalsegno", "dacapo", "tocoda", "fine"})
        if leaves and "time-only" in names:
            self._bars[index].leave_on = _numbers(sound.get("time-only", ""))
        if (swing := sound.find("swing")) is not None:
            even = swing.findtext("first") == swing.findtext("second")
            unit = NOTE_VALUES.get(swing.findtext("swing-type", ""), 0.5)
            self._swings[index] = 0.0 if even else unit
        return leaves or bool(names.keys() & {"segno", "coda"})

    def _read_ending(self, index: int, mark: Element) -> None:
        numbers = _numbers(mark.get("number", "")) or _numbers(mark.text or "")
        if mark.get("type") == "start":
            self._ending = index, numbers
            self._bars[index].ending = numbers or self._bars[index].ending
        else:
            start, numbers = self._ending or (index, numbers)
            for bar in self._bars[start : index + 1]:
                bar.ending = bar.ending or numbers
            self._ending = None


def _times(text: str) -> int:
    text = text.strip()
    return max(int(text[:9]), 1) if text.isdecimal() else 2


def _numbers(text: str) -> frozenset[int]:
    """Read "1, 2" or "1.-3."."""
    spans = re.findall(r"(\d{1,2})(?:\.?\s*[-–]\s*(\d{1,2}))?", text[:100])
    return frozenset(n for low, high in spans for n in range(int(low), int(high or low) + 1))


def _tempo(element: Element, words: str) -> float:
    """Return quarter notes a minute, or 0. A mark may be text, such as "c. 96"."""
    for sound in element.iter("sound"):
        if (bpm := number(sound.get("tempo"), 0)) > 0:
            return bpm
    for mark in element.iter("metronome"):
        count = re.search(r"\d{1,4}([.,]\d+)?", mark.findtext("per-minute", ""))
        unit = NOTE_VALUES.get(mark.findtext("beat-unit", "").strip(), 0)
        if count:
            return number(count[0], 0) * unit * (2 - 0.5 ** len(mark.findall("beat-unit-dot")))
    written = _TEMPO_WORDS.search(words)
    return int(written[2]) * (1.5 if written[1] else 1) if written else 0.0
