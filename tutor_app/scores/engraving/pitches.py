"""Keys, clefs and spellings, as the player is to read them."""

import re
from collections import Counter
from statistics import median

from tutor_app.scores.sheet import BASS_CLEF, Clef, Head, Sound, Track
from tutor_app.scores.spelling import fifths_of_interval, letter_and_sharps, letter_name

_LOWEST_TREBLE = 57
"""A part whose middle note is lower gets the bass clef."""
_ROOT = re.compile(r"(?:^|(?<=/))([A-G])([#♯b♭]?)")


class Transposition:
    """From a track's sounding pitches to written ones, some semitones higher."""

    def __init__(self, track: Track, semitones: int) -> None:
        self.semitones = semitones
        heads = [head for head in track.heads() if head.sound is Sound.PITCHED]
        # A tab's author seldom sets the key, so C major there means nothing.
        stated = any(m.key for m in track.measures) or any(h.fifths is not None for h in heads)
        usual = next((m.key for m in track.measures if m.key is not None), 0)
        usual = usual if stated else _likeliest_key(heads)
        self._keys = [m.key if stated and m.key is not None else usual for m in track.measures]

    def key(self, index: int) -> int:
        return self._keys[index] + self._fifths(index)

    def spell(self, head: Head, index: int) -> tuple[str, int, int]:
        """Return a head's letter, sharps and octave in a written bar."""
        number, lowest = head.number + self.semitones, self.key(index) - 3
        fifths = None if head.fifths is None else head.fifths + self._fifths(index)
        if fifths is None or (7 * fifths - number) % 12 or abs(letter_and_sharps(fifths)[1]) > 2:
            lowest = min(max(lowest, -8), 1)  # so that no double sharp or flat is needed
            fifths = lowest + (7 * number - lowest) % 12
        letter, sharps = letter_and_sharps(fifths)
        return letter, sharps, min(max((number - sharps) // 12 - 1, 0), 9)

    def chord(self, symbol: str, index: int) -> str:
        def moved(root: re.Match[str]) -> str:
            sharps = {"#": 1, "♯": 1, "b": -1, "♭": -1}.get(root[2], 0)
            fifths = "FCGDAEB".index(root[1]) - 1 + 7 * sharps + self._fifths(index)
            return letter_name(fifths - 12 * (fifths > 10) + 12 * (fifths < -7))

        return _ROOT.sub(moved, symbol)

    def _fifths(self, index: int) -> int:
        fifths = fifths_of_interval(self.semitones)
        most = 6 if fifths else 7
        key = self._keys[index] + fifths
        return fifths - 12 * (key > most) + 12 * (key < -most)


def sharps_in_key(letter: str, key: int) -> int:
    return (key - "FCGDAEB".index(letter) + 6) // 7


def usual_clef(numbers: list[int], staff: int, staves: int, tuning: tuple[int, ...]) -> Clef:
    """Choose for a staff by its written notes."""
    if staves > 1:
        return BASS_CLEF if staff else Clef()
    if max(tuning, default=0) >= _LOWEST_TREBLE:  # a guitarist reads even a low riff in treble
        return Clef()
    return BASS_CLEF if numbers and median(numbers) < _LOWEST_TREBLE else Clef()


def _likeliest_key(heads: list[Head]) -> int:
    """Return the signature that needs the fewest accidentals, and of those the plainest."""
    counts = Counter(head.number % 12 for head in heads if not head.tied)

    def covered(key: int) -> float:
        inside = sum(counts[7 * fifths % 12] for fifths in range(key - 1, key + 6))
        return inside - 0.01 * len(heads) * abs(key)

    return max(range(-6, 7), key=covered)
