"""Reading MIDI and karaoke files."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate

from tutor_app.scores.formats.hands import split_hands
from tutor_app.scores.formats.midi_channels import BANK, PAN, PROGRAM, VOLUME, Channel
from tutor_app.scores.formats.midi_events import META, SYSTEM_EXCLUSIVE, Message, read_tracks
from tutor_app.scores.formats.text import decoded, guess_encoding
from tutor_app.scores.limits import MOST_BARS, MOST_NOTES, MOST_TRACKS, check_count, check_size
from tutor_app.scores.sheet import SAME, Event, Measure, Sheet, Track, WrittenBar, number_bars
from tutor_app.scores.strings import FRETTED_PROGRAMS

_TEXT, _NAME, _INSTRUMENT, _LYRIC, _MARKER, _PORT = 1, 3, 4, 5, 6, 0x21
_TEMPO, _METRE, _KEY = 0x51, 0x58, 0x59
_DRUM_CHANNEL, _DRUM_BANKS = 9, (120, 127)
_ROLAND_DRUMS = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15[\x01\x02]", re.DOTALL)
_KEYBOARDS = range(24)
_SUNG_WITHIN = 0.13
"""The quarter notes by which a syllable may miss its note."""


def read(data: bytes) -> Sheet:
    """Return a track for each channel of each of the file's tracks."""
    return _File(*read_tracks(data)).sheet()


class _File:
    def __init__(self, tracks: list[list[Message]], in_seconds: bool) -> None:
        self._tracks, self._in_seconds = tracks, in_seconds
        self._meta: dict[int, list[tuple[float, bytes]]] = defaultdict(list)
        self._drum_channels = {_DRUM_CHANNEL}
        rare = (message for track in tracks for message in track if message.status >= 0xF0)
        for at, status, data in sorted(rare, key=lambda message: message.at):
            if status == META:
                self._meta[data[0]].append((at, data[1:]))
            elif status == SYSTEM_EXCLUSIVE and (drums := _ROLAND_DRUMS.match(data)):
                block = drums[1][0] & 0xF
                self._drum_channels.add(block if block > 9 else block - 1 if block else 9)
        texts = (_TEXT, _NAME, _INSTRUMENT, _LYRIC, _MARKER)
        self._encoding = guess_encoding(text for kind in texts for _, text in self._meta[kind])

    def sheet(self) -> Sheet:
        voices = list(self._voices())
        bars = self._bars(max((n.stop for _, notes in voices for n in notes), default=1.0))
        check_size(len(bars), len(voices))
        starts = [0.0, *accumulate(bar.length for bar in bars[:-1])]

        def place(at: float) -> tuple[int, float]:
            index = bisect_right(starts, at + SAME) - 1
            return index, max(at - starts[index], 0.0)

        for at, data in [] if self._in_seconds else self._meta[_TEMPO]:
            if microseconds := int.from_bytes(data[:3]) * (len(data) >= 3):
                index, within = place(at)
                bars[index].tempi[within] = 60e6 / microseconds
        for at, data in self._meta[_MARKER]:
            bars[place(at)[0]].section = decoded(data, self._encoding)
        self._add_lyrics([notes for track, notes in voices if not track.drums])
        keys = self._keys(starts)
        for track, notes in voices:
            track.measures = [Measure(key=key) for key in keys]
            for note in notes:
                index, note.start = place(note.start)
                track.measures[index].events.append(note)
        return Sheet(self._title(), bars, [track for track, _ in voices], performed=True)

    def _voices(self) -> Iterator[tuple[Track, list[Event]]]:
        playing: dict[int, dict[tuple[bytes, int], list[Message]]] = defaultdict(dict)
        set_up: dict[tuple[bytes, int], list[Message]] = defaultdict(list)
        notes = 0
        for index, messages in enumerate(self._tracks):
            port, channels = _first(messages, _PORT) or b"\0", defaultdict(list)
            for message in messages:
                if message.status < 0xF0:
                    channels[message.status & 0xF].append(message)
            for number, own in sorted(channels.items()):
                if count := sum(m.status & 0xF0 == 0x90 and m.data[1] > 0 for m in own):
                    playing[index][port, number], notes = own, notes + count
                else:  # a track with no notes on a channel sets it up for the others
                    set_up[port, number] += own
        check_count(notes, MOST_NOTES, "notes")
        check_count(sum(map(len, playing.values())), MOST_TRACKS, "parts")
        for index, own_channels in playing.items():
            messages = self._tracks[index]
            name = decoded(_first(messages, _NAME) or _first(messages, _INSTRUMENT), self._encoding)
            name = name or f"Track {index + 1}"
            for (port, number), own in own_channels.items():
                merged = sorted(set_up[port, number][:MOST_BARS] + own, key=lambda one: one.at)
                named = f"{name}, channel {number + 1}" if len(own_channels) > 1 else name
                yield self._voice(named, number, Channel.of(merged, messages[-1].at))

    def _voice(self, name: str, number: int, channel: Channel) -> tuple[Track, list[Event]]:
        setting = channel.settings.get
        drums = number in self._drum_channels or setting(BANK) in _DRUM_BANKS
        volume, pan = setting(VOLUME, 100) / 127, max((setting(PAN, 64) - 64) / 63, -1)
        track = Track(name, [], setting(PROGRAM, 0), drums, volume, pan)
        if not drums and track.program in _KEYBOARDS:
            split_hands(channel.notes)
        track.written_above = 12 * (track.program in FRETTED_PROGRAMS)
        return track, channel.notes

    def _bars(self, end: float) -> list[WrittenBar]:
        changes = [
            (at, (data[0], 2 ** data[1]))
            for at, data in self._meta[_METRE]
            if len(data) >= 2 and 0 < data[0] <= 128 and data[1] <= 6
        ][::-1]
        bars: list[WrittenBar] = []
        at, metre = 0.0, (4, 4)
        while at < end - SAME or not bars:
            while changes and changes[-1][0] < at + _SUNG_WITHIN:
                metre = changes.pop()[1]
            while changes and changes[-1][1] == metre and changes[-1][0] < at + 1:
                changes.pop()
            bar = WrittenBar(metre)
            bar.length = bar.full_length
            if changes and changes[-1][0] < at + bar.length - _SUNG_WITHIN:
                bar.length = changes[-1][0] - at
            bars.append(bar)
            check_count(len(bars), MOST_BARS, "bars")
            at += bar.length
        if len(bars) > 1 and bars[0].length < bars[1].full_length - SAME:
            alone = len(bars) < 3 or bars[2].metre != bars[0].metre
            if alone or bars[0].metre == bars[1].metre:  # how notation programs save a pickup
                bars[0].metre, bars[0].pickup = bars[1].metre, True
        number_bars(bars)
        return bars

    def _keys(self, starts: list[float]) -> list[int | None]:
        """Sequencers write C major when no key was set, so that alone says nothing."""
        marks = [(at, int.from_bytes(data[:1], signed=True)) for at, data in self._meta[_KEY]]
        marks = [(at, key - 12 * round(key / 15)) for at, key in marks if abs(key) <= 14]
        if not any(key for _, key in marks):
            return [None] * len(starts)
        places = [at for at, _ in marks]
        return [marks[max(bisect_right(places, at + SAME) - 1, 0)][1] for at in starts]

    def _title(self) -> str:
        titles = [text[2:] for _, text in self._meta[_TEXT] if text.startswith(b"@T")]
        first = self._tracks[0]
        if len(self._tracks) == 1 or not any(m.status & 0xF0 == 0x90 for m in first):
            titles.append(_first(first, _NAME))
        return decoded(titles[0], self._encoding) if titles else ""

    def _add_lyrics(self, voices: list[list[Event]]) -> None:
        """Give the words to the track that has a note for each syllable, and few others."""
        karaoke = any(text.startswith(b"@") for _, text in self._meta[_TEXT])
        texts = self._meta[_LYRIC] or (self._meta[_TEXT] if karaoke else [])
        texts = [one for one in texts[:MOST_BARS] if one[1].strip() and one[1][:1] != b"@"]
        spaced = any(text != text.strip() for _, text in texts)
        syllables = []
        for (at, text), (_, following) in zip(texts, [*texts[1:], (0, b" ")], strict=False):
            goes_on = spaced and text[-1:].isalpha() and following[:1].isalpha()
            syllables.append((at, decoded(text, self._encoding).strip("/\\") + "-" * goes_on))

        def sung(notes: list[Event]) -> list[tuple[Event, str]]:
            starts = [note.start for note in notes]
            found = ((bisect_left(starts, at - _SUNG_WITHIN), at, text) for at, text in syllables)
            return [
                (notes[index], text)
                for index, at, text in found
                if index < len(notes) and starts[index] < at + _SUNG_WITHIN
            ]

        if syllables and voices:
            best = max(voices, key=lambda notes: len(sung(notes)) / (len(notes) + len(syllables)))
            pairs = sung(best)
            for note, syllable in pairs if 2 * len(pairs) > len(syllables) else ():
                note.lyrics = (syllable,)


def _first(messages: list[Message], kind: int) -> bytes:
    return next((m.data[1:] for m in messages if m.status == META and m.data[0] == kind), b"")
