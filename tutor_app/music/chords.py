"""Chords, keys and a song's harmony. A pitch class counts semitones above C, from 0 to 11."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from tutor_app.errors import WoodshedError
from tutor_app.music.beat_grid import BeatGrid

SURE = 0.6
"""A chord or key of less confidence is shown as doubtful, and nobody is blamed by it."""
NO_CHORD = "N"
_SNAP_S = 0.15
"""How far from its beat a change may be heard. One further off was played off the beat."""

QUALITIES: dict[str, tuple[str, tuple[int, ...]]] = {
    "maj": ("", (0, 4, 7)),
    "min": ("m", (0, 3, 7)),
    "7": ("7", (0, 4, 7, 10)),
    "maj7": ("maj7", (0, 4, 7, 11)),
    "min7": ("m7", (0, 3, 7, 10)),
    "maj6": ("6", (0, 4, 7, 9)),
    "min6": ("m6", (0, 3, 7, 9)),
    "9": ("9", (0, 4, 7, 10, 2)),
    "maj9": ("maj9", (0, 4, 7, 11, 2)),
    "min9": ("m9", (0, 3, 7, 10, 2)),
    "sus2": ("sus2", (0, 2, 7)),
    "sus4": ("sus4", (0, 5, 7)),
    "dim": ("dim", (0, 3, 6)),
    "dim7": ("dim7", (0, 3, 6, 9)),
    "hdim7": ("m7♭5", (0, 3, 6, 10)),
    "aug": ("aug", (0, 4, 8)),
    "minmaj7": ("m(maj7)", (0, 3, 7, 11)),
    "5": ("5", (0, 7)),
}
"""By Harte's shorthand: the suffix on a lead sheet, and the semitones above the root."""

_LETTERS = "FCGDAEB"
"""In fifths. A place on the line of fifths counts from C, so that F is -1 and F♯ is 6."""
_DEGREES = ("1", "b2", "2", "b3", "3", "4", "b5", "5", "#5", "6", "b7", "7")
_MAJOR_SCALE, _MINOR_SCALE = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)
_NOTE = "[A-Ga-g][#b]{0,2}"
_SUFFIXES = (
    {name: name for name in QUALITIES}
    | {suffix.replace("♭", "b"): name for name, (suffix, _) in QUALITIES.items()}
    | {"M": "maj", "-": "min", "-7": "min7", "M7": "maj7", "Δ": "maj7", "Δ7": "maj7", "+": "aug"}
    | {"°": "dim", "°7": "dim7", "ø": "hdim7", "ø7": "hdim7", "sus": "sus4", "mM7": "minmaj7"}
)


@dataclass(frozen=True)
class Key:
    tonic: int
    minor: bool = False

    def __post_init__(self) -> None:
        _check_pitch_class(self.tonic)

    @property
    def sharps(self) -> int:
        """In the signature, and negative for flats. Six are F♯ major's sharps, E♭ minor's flats."""
        lowest = -6 if self.minor else -5
        return (7 * (self.tonic + 3 * self.minor) - lowest) % 12 + lowest

    @property
    def scale(self) -> tuple[int, ...]:
        """Seven pitch classes from the tonic up. A minor key's are the natural minor's."""
        steps = _MINOR_SCALE if self.minor else _MAJOR_SCALE
        return tuple((self.tonic + step) % 12 for step in steps)

    @property
    def name(self) -> str:
        """Such as "B♭ major"."""
        return f"{self.spell(self.tonic)} {'minor' if self.minor else 'major'}"

    @property
    def harte(self) -> str:
        """Such as "Bb:maj"."""
        return Chord(self.tonic, "min" if self.minor else "maj").harte(self)

    def spell(self, pitch_class: int) -> str:
        """Return a note's name in this key, such as "A♭", with no octave.

        Outside the scale a major key has ♭2, ♭3, ♯4, ♭6 and ♭7, and a minor key ♭2, ♯3, ♯4, ♯6
        and ♯7. Where that would take a double accidental, the plain name is used.
        """
        place = self._place(pitch_class)
        return _name(place + 12 * (place < -8) - 12 * (place > 12))

    def transposed(self, semitones: int) -> "Key":
        return replace(self, tonic=(self.tonic + semitones) % 12)

    def _place(self, pitch_class: int) -> int:
        lowest = self.sharps - (2 if self.minor else 5)
        return (7 * pitch_class - lowest) % 12 + lowest


@dataclass(frozen=True)
class Chord:
    root: int
    quality: str = "maj"
    """One of `QUALITIES`."""
    bass: int = 0
    """Semitones above the root."""

    def __post_init__(self) -> None:
        _check_pitch_class(self.root)
        _check_pitch_class(self.bass)
        if self.quality not in QUALITIES:
            raise WoodshedError(f'"{self.quality}" is not a kind of chord.')

    @property
    def pitch_classes(self) -> tuple[int, ...]:
        """The root first, then the third, the fifth and any others."""
        steps = dict.fromkeys((*QUALITIES[self.quality][1], self.bass))
        return tuple((self.root + step) % 12 for step in steps)

    @property
    def triad(self) -> "Chord":
        """Without its seventh, sixth, ninth and inversion."""
        steps = QUALITIES[self.quality][1][:3]
        return Chord(self.root, next(name for name in QUALITIES if QUALITIES[name][1] == steps))

    def transposed(self, semitones: int) -> "Chord":
        return replace(self, root=(self.root + semitones) % 12)

    def harte(self, key: Key | None = None) -> str:
        """Return it in the syntax of Harte et al. (2005), such as "Bb:min7/b3"."""
        root = _ascii(_name(self._root_place(key)))
        return f"{root}:{self.quality}" + (f"/{_DEGREES[self.bass]}" if self.bass else "")

    def symbol(self, key: Key | None = None) -> str:
        """Return it as on a lead sheet, such as "B♭m7/D♭"."""
        root = self._root_place(key)
        bass = _plain(root + (7 * self.bass + 6) % 12 - 6)
        return _name(root) + QUALITIES[self.quality][0] + (f"/{_name(bass)}" if self.bass else "")

    def _root_place(self, key: Key | None) -> int:
        """A chord with a minor third leans to sharps: C♯m, but D♭."""
        sharps = key.sharps if key else 0
        lowest = sharps - (3 if 3 in QUALITIES[self.quality][1] else 5)
        return _plain((7 * self.root - lowest) % 12 + lowest)


def parse_chord(text: str) -> Chord | None:
    """Read Harte's syntax or a lead sheet's: "A:min7/b3" or "Am7/C". "N" is None, for no chord."""
    plain = _ascii("".join(text.split()))
    if plain.upper().replace(".", "") in (NO_CHORD, "NC"):
        return None
    found = re.fullmatch(rf"({_NOTE}):?([^/]*)(?:/({_NOTE}|{'|'.join(_DEGREES)}))?", plain)
    if not found or found[2] not in _SUFFIXES:
        raise WoodshedError(
            f'"{text.strip()}" is not a chord that Woodshed knows. '
            "Write it like C, F#m, Bb7, Am7, Dsus4 or G/B, or N for none."
        )
    root, bass = _pitch_class(found[1]), found[3] or "1"
    above = _DEGREES.index(bass) if bass in _DEGREES else (_pitch_class(bass) - root) % 12
    return Chord(root, _SUFFIXES[found[2]], above)


@dataclass(frozen=True)
class ChordSpan:
    start_s: float
    stop_s: float
    chord: Chord | None
    """None where no chord sounds."""
    confidence: float = 1.0
    """The chance that its triad is right. A seventh is less sure."""

    def __post_init__(self) -> None:
        _check_span(self.start_s, self.stop_s, self.confidence)


@dataclass(frozen=True)
class KeySpan:
    start_s: float
    stop_s: float
    key: Key
    confidence: float = 1.0
    """The chance that its scale is right. It may still be the relative major or minor."""

    def __post_init__(self) -> None:
        _check_span(self.start_s, self.stop_s, self.confidence)


@dataclass(frozen=True)
class Harmony:
    """In the song's own time and key. Pitches are named at the song's tuning, within ±50 cents."""

    chords: tuple[ChordSpan, ...] = ()
    """In order, with no overlap."""
    keys: tuple[KeySpan, ...] = ()
    """Likewise. Most songs have one, and a song with no pitch has none."""

    def __post_init__(self) -> None:
        check_order(self.chords)
        check_order(self.keys)

    @property
    def main_key(self) -> KeySpan | None:
        """The longest span of the key that lasts longest."""
        totals_s = dict.fromkeys((span.key for span in self.keys), 0.0)
        for span in self.keys:
            totals_s[span.key] += span.stop_s - span.start_s
        return max(self.keys, key=lambda s: (totals_s[s.key], s.stop_s - s.start_s), default=None)

    def chord_at(self, time_s: float) -> ChordSpan | None:
        """Return None where nothing is known."""
        index = bisect_right(self.chords, time_s, key=lambda span: span.start_s) - 1
        return self.chords[index] if index >= 0 and time_s < self.chords[index].stop_s else None

    def key_at(self, time_s: float) -> KeySpan | None:
        """The first and last keys go on beyond their ends."""
        index = bisect_right(self.keys, time_s, key=lambda span: span.start_s) - 1
        return self.keys[max(index, 0)] if self.keys else None

    def transposed(self, semitones: int) -> "Harmony":
        return Harmony(
            tuple(replace(s, chord=s.chord and s.chord.transposed(semitones)) for s in self.chords),
            tuple(replace(s, key=s.key.transposed(semitones)) for s in self.keys),
        )

    def corrected(self, corrections: Iterable[ChordSpan]) -> "Harmony":
        """Lay chords over these, each over those before it, leaving no slivers at their ends."""
        chords, changes_s = self.chords, [span.start_s for span in self.chords]

        def moved(time_s: float) -> float:
            near_s = (each for each in changes_s if abs(each - time_s) <= _SNAP_S)
            return min(near_s, key=lambda each: abs(each - time_s), default=time_s)

        for correction in corrections:
            if (start_s := moved(correction.start_s)) < (stop_s := moved(correction.stop_s)):
                correction = replace(correction, start_s=start_s, stop_s=stop_s)
            chords = overlaid(chords, correction)
        return replace(self, chords=chords)

    def in_key(self, key: Key, length_s: float) -> "Harmony":
        return replace(self, keys=(KeySpan(0.0, length_s, key),))

    def on_beats(self, grid: BeatGrid | None) -> "Harmony":
        """Move each change that is close to a beat onto it."""
        if not (grid and self.chords):
            return self
        ends_s = self.chords[0].start_s, self.chords[-1].stop_s

        def moved(time_s: float) -> float:
            beat_s = grid.snap(time_s)
            near = abs(beat_s - time_s) <= _SNAP_S and ends_s[0] < beat_s < ends_s[1]
            return beat_s if near and time_s not in ends_s else time_s

        spans = ((span, moved(span.start_s), moved(span.stop_s)) for span in self.chords)
        chords = (replace(span, start_s=a, stop_s=b) for span, a, b in spans if a < b)
        return replace(self, chords=tuple(chords))


def overlaid(spans: tuple[ChordSpan, ...], new: ChordSpan) -> tuple[ChordSpan, ...]:
    """Return the spans with a new one in place of whatever they had at its time."""
    others = without(spans, new.start_s, new.stop_s)
    return tuple(sorted((*others, new), key=lambda span: span.start_s))


def without(spans: tuple[ChordSpan, ...], start_s: float, stop_s: float) -> tuple[ChordSpan, ...]:
    """Return the spans with a stretch of time cut out of them."""
    before = (replace(s, stop_s=min(s.stop_s, start_s)) for s in spans if s.start_s < start_s)
    after = (replace(s, start_s=max(s.start_s, stop_s)) for s in spans if s.stop_s > stop_s)
    return (*before, *after)


def check_order(spans: Iterable[ChordSpan | KeySpan]) -> None:
    if any(after.start_s < before.stop_s for before, after in pairwise(spans)):
        raise WoodshedError("Chords and keys must be in order, and must not overlap.")


def _name(place: int) -> str:
    sharps, letter = divmod(place + 1, 7)
    return _LETTERS[letter] + "♯" * sharps + "♭" * -sharps


def _plain(place: int) -> int:
    """Lead sheets have no C♭, F♭, E♯, B♯ or double accidentals."""
    return place + 12 * (place < -6) - 12 * (place > 10)


def _ascii(text: str) -> str:
    return text.replace("♯", "#").replace("♭", "b")


def _pitch_class(name: str) -> int:
    return (7 * (_LETTERS.index(name[0].upper()) - 1) + name.count("#") - name[1:].count("b")) % 12


def _check_pitch_class(number: int) -> None:
    if not 0 <= number < 12:
        raise WoodshedError("A pitch class must be from 0 to 11.")


def _check_span(start_s: float, stop_s: float, confidence: float) -> None:
    if not (0 <= start_s < stop_s and 0 <= confidence <= 1):
        raise WoodshedError("A chord or key must end after it starts, with a confidence of 0 to 1.")


KEYS = tuple(Key(tonic, minor) for minor in (False, True) for tonic in range(12))
