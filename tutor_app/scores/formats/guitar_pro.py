"""Reading the files of Guitar Pro 3, 4 and 5."""

import io
from collections.abc import Callable
from typing import Any

from tutor_app.errors import WoodshedError, library_fault
from tutor_app.scores.formats.form_words import read_words
from tutor_app.scores.formats.text import decoded, guess_encoding
from tutor_app.scores.limits import (
    MOST_BINARY_BYTES,
    MOST_NOTES,
    BadScore,
    check_bytes,
    check_count,
    check_size,
)
from tutor_app.scores.sheet import (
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

_RAW = "latin-1"
"""It keeps every byte, so that the encoding can be guessed afterwards."""
_SIGNS = {"staccato": "staccato", "accentuatedNote": "accent", "palmMute": "palm-mute"}
_SIGNS |= {"heavyAccentuatedNote": "strong-accent", "vibrato": "vibrato", "trill": "trill-mark"}
_SIGNS |= {"tremoloPicking": "tremolo"}
_OCTAVES = {"ottava": 1, "quindicesima": 2, "ottavaBassa": -1, "quindicesimaBassa": -2}
_PARTIALS = {0: (12, 24), 7: (19, 31), 4: (28, 28), 10: (34, 34)}
"""By a harmonic's pitch class above the fretted note: its semitones as 8va, and as 15ma."""


def read(data: bytes) -> Sheet:
    check_bytes(len(data), MOST_BINARY_BYTES)
    try:
        from guitarpro.io import getVersionAndGPFile
    except ImportError as error:
        fault = library_fault("PyGuitarPro", error)
        raise WoodshedError(f"Guitar Pro files cannot be read, because {fault}") from error
    version = data[1 : 1 + data[0]].decode(_RAW)
    try:
        numbers, reader = getVersionAndGPFile(version)
    except Exception as error:
        raise BadScore("is from a Guitar Pro before version 3, or is damaged") from error
    try:
        file = _guarded(reader)(io.BytesIO(data[31:]), _RAW, version=version, versionTuple=numbers)
        return _sheet(file.readSong(), file.directions)
    except BadScore:
        raise
    except Exception as error:  # the library raises whatever a wrong byte leads to
        if isinstance(error.__cause__, BadScore):
            raise error.__cause__ from None
        raise BadScore("is a Guitar Pro file that is damaged or cut short") from error


def _guarded(reader: Any) -> Any:
    """Hold the library's reader to the limits, and keep what it would lose."""

    class Guarded(reader):
        beats = 0
        directions: tuple[dict[Any, int], ...] = ()

        def readDirections(self) -> Any:
            self.directions = super().readDirections()  # it keeps only one sign to a bar
            return self.directions

        def readMeasureHeaders(self, song: Any, count: int, *more: Any) -> None:
            check_size(count, 1)
            super().readMeasureHeaders(song, count, *more)

        def readTracks(self, song: Any, count: int, channels: Any) -> None:
            check_size(len(song.measureHeaders), count)
            super().readTracks(song, count, channels)

        def readBeat(self, start: Any, voice: Any) -> Any:
            self.beats += 1
            check_count(self.beats, MOST_NOTES // 2, "chords and rests")
            check_count(len(voice.beats), 1000, "notes in one bar")
            return super().readBeat(start, voice)

        def getTiedNoteValue(self, *_: Any) -> int:
            return 0  # its search mistakes equal beats for one another

    return Guarded


def _sheet(song: Any, directions: tuple[dict[Any, int], ...]) -> Sheet:
    names = [song.title, song.artist, *(track.name for track in song.tracks)]
    encoding = guess_encoding(name.encode(_RAW) for name in names)

    def text(raw: str | None) -> str:
        return decoded((raw or "").encode(_RAW), encoding)

    bars = [_bar(header, text) for header in song.measureHeaders]
    for sign, number in (pair for signs in directions for pair in signs.items()):
        if 0 < number <= len(bars):
            read_words(sign.name, bars[number - 1])
    if bars and song.tempo > 0:
        bars[0].tempi[0.0] = song.tempo
    number_bars(bars)
    return Sheet(text(song.title), bars, [_track(one, bars, text) for one in song.tracks])


def _bar(header: Any, text: Callable[[str], str]) -> WrittenBar:
    metre = header.timeSignature
    bar = WrittenBar(checked_metre(metre.numerator, metre.denominator.value))
    bar.length, bar.double_line = bar.full_length, header.hasDoubleBar
    bar.repeat_start, bar.repeat_times = header.isRepeatOpen, max(header.repeatClose + 1, 0)
    bar.ending = frozenset(n + 1 for n in range(8) if header.repeatAlternative >> n & 1)
    bar.swing = {"eighth": 0.5, "sixteenth": 0.25}.get(header.tripletFeel.name, 0.0)
    bar.section = text(header.marker.title) if header.marker else ""
    return bar


def _track(source: Any, bars: list[WrittenBar], text: Callable[[str], str]) -> Track:
    channel = source.channel
    track = Track(text(source.name) or f"Track {source.number}", [], drums=source.isPercussionTrack)
    if channel:
        track.program, track.volume = min(channel.instrument, 127), min(channel.volume / 127, 1)
        track.pan = min(max(channel.balance / 64 - 1, -1), 1)
    strings = [0 if track.drums else string.value + source.offset for string in source.strings]
    if not track.drums and track.program in FRETTED_PROGRAMS:
        track.tuning = tuple(string.value for string in source.strings)
        track.capo, track.written_above = source.offset, 12
    latest: dict[int, Head] = {}
    for bar, written in zip(bars, source.measures, strict=True):
        measure = Measure(key=written.header.keySignature.value[0])
        for voice, beats in enumerate(one.beats for one in written.voices):
            now = 0.0
            for beat in beats:
                change = beat.effect.mixTableChange
                if change and change.tempo and change.tempo.value > 0:
                    bar.tempi[now] = change.tempo.value
                chord = beat.effect.chord.name if beat.effect.chord else ""
                texts = Text(now, "chord", text(chord)), Text(now, "words", text(beat.text))
                measure.texts += [one for one in texts if one.text]
                if beat.status.name != "empty":
                    measure.events += _events(beat, now, voice, strings, latest)
                    now = measure.events[-1].stop
        track.measures.append(measure)
    for head in track.heads() if track.drums else ():
        head.sound = Sound.PITCHED
    return track


def _events(
    beat: Any, now: float, voice: int, strings: list[int], latest: dict[int, Head]
) -> list[Event]:
    """Return a beat, after its grace note if it has one."""
    duration, notes = beat.duration, [note for note in beat.notes if note.type.name != "rest"]
    tuplet = duration.tuplet.enters, duration.tuplet.times
    value = Value(4 / duration.value, int(duration.isDotted), tuplet)
    event = Event(now, value.length, [_head(note, strings, latest) for note in notes], value)
    event.voice, event.octaves = voice, _OCTAVES.get(beat.octave.name, 0)
    event.velocity = min(max((note.velocity for note in notes), default=80), 127)
    signs = [sign for note in notes for key, sign in _SIGNS.items() if getattr(note.effect, key)]
    event.signs = tuple(dict.fromkeys(signs))
    graces = [
        Head(strings[note.string - 1] + grace.fret, string=note.string, fret=grace.fret)
        for note in notes
        if (grace := note.effect.grace) and grace.fret >= 0
    ]
    return [Event(now, 0.0, graces, Value(0.5), voice=voice), event] if graces else [event]


def _head(note: Any, strings: list[int], latest: dict[int, Head]) -> Head:
    effect = note.effect
    tied_to = latest.get(note.string) if note.type.name == "tie" else None
    fret = tied_to.fret if tied_to else note.value
    head = Head(strings[note.string - 1] + fret, tied=bool(tied_to), string=note.string, fret=fret)
    if not -24 <= head.number <= 230:
        raise ValueError(head.number)
    if note.type.name == "dead" or (note.type.name == "tie" and not tied_to):
        head.sound = Sound.DEAD
    if effect.harmonic:
        head.harmonic = _harmonic(effect.harmonic, fret, note.realValue - note.value + fret)
    if effect.bend:  # in twelfths of the note, and in quarter tones
        points = sorted(effect.bend.points[:32], key=lambda point: point.position)
        head.bend = tuple(
            (min(max(point.position / 12, 0), 1), min(max(point.value / 2, -24), 24))
            for point in points
        )
    slides = any(slide.name.endswith("SlideTo") for slide in effect.slides)
    head.leads_on = "slide" if slides else "legato" if effect.hammer else ""
    latest[note.string] = head
    return head


def _harmonic(harmonic: Any, fret: int, fretted: int) -> int:
    if type(harmonic).__name__ == "NaturalHarmonic":
        return (harmonic_semitones(fret) or fret) - fret
    if pitch := getattr(harmonic, "pitch", None):
        choices = _PARTIALS.get((pitch.value - fretted) % 12, _PARTIALS[0])
        return choices[harmonic.octave.name == "quindicesima"]
    tapped_at = getattr(harmonic, "fret", None) or fret + 12
    return harmonic_semitones(tapped_at - fret) or harmonic_semitones(tapped_at) or 12
