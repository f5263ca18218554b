"""Random solo playing whose every note and strum is known: lines, keyboards and guitars."""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy import signal

from training.material import sound_bank
from training.material.music import SCALE, VOICE, compose
from training.material.rooms import impulse_responses
from training.material.signals import butterworth, colour, gain, log_uniform, noise, rms, wander
from training.material.speech import speech, vowels
from training.material.strings import StringModel
from tutor_app.dsp.arrays import Array

KINDS = ("bowed", "blown", "sung", "picked", "keyboard", "strummed", "fingered", "noise")

# A General MIDI program, and the lowest and highest note that it plays.
_VIOLIN, _VIOLA, _CELLO, _DOUBLE_BASS = (40, 55, 91), (41, 48, 81), (42, 36, 72), (43, 29, 55)
_BOWED = (_VIOLIN, _VIOLIN, _VIOLIN, (110, 55, 88), _VIOLA, _CELLO, _DOUBLE_BASS)
_BLOWN = (
    *((22, 58, 88), (56, 54, 84), (57, 40, 70), (60, 43, 74), (64, 56, 86), (65, 49, 80)),
    *((66, 44, 75), (68, 58, 88), (70, 34, 69), (71, 50, 88), (73, 60, 94)),
)
_SUNG = ((VOICE, 43, 67), (VOICE, 53, 79), (53, 48, 77))
_MODELLED = -1
"""Stands for a `StringModel` where a program is expected."""
_GUITARS = (24, 24, 25, 25, 25, 26, 27, 28, 29, *[_MODELLED] * 4)
_PICKED = (*((p, 40, 84) for p in (*_GUITARS, 30)), (32, 28, 55), (33, 28, 58), (0, 36, 94))
_KEYBOARDS = (0, 0, 0, 0, 0, 0, 1, 1, 2, 4, 5, 11, 16, 21, 46, _MODELLED, _MODELLED)
_QUALITIES = {
    "maj": (0, 4, 7),
    "min": (0, 3, 7),
    "7": (0, 4, 7, 10),
    "min7": (0, 3, 7, 10),
    "maj7": (0, 4, 7, 11),
    "sus4": (0, 5, 7),
}
_QUALITY_SHARES = (0.4, 0.27, 0.11, 0.11, 0.07, 0.04)
_ROOTS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_OPEN_STRINGS = (40, 45, 50, 55, 59, 64)


@dataclass
class Playing:
    sound: Array
    notes: list[tuple[float, float, float]] = field(default_factory=list)
    """Onset and offset in seconds, and MIDI pitch."""
    strums: list[tuple[float, str]] = field(default_factory=list)
    """The stroke's centre of loudness, and the chord in Harte's syntax."""


def play(rng: Generator, kinds: tuple[str, ...], seconds: float, rate: int) -> Playing:
    """Play each of `kinds` in turn, at a mic in a room."""
    player = _Player(rng, seconds, rate)
    edges_s = np.linspace(rng.uniform(0, 0.6), seconds - 0.3, len(kinds) + 1)
    for kind, start_s, stop_s in zip(kinds, edges_s, edges_s[1:], strict=False):
        getattr(player, kind)(start_s, stop_s)
    player.out.sound = _recorded(rng, player.out.sound, rate)
    player.out.notes.sort()
    return player.out


def _recorded(rng: Generator, dry: Array, rate: int) -> Array:
    room = impulse_responses(
        rng,
        rate,
        decay_s=log_uniform(rng, 0.2, 0.9),
        direct_db=rng.uniform(-6, 8) if rng.random() < 0.7 else rng.uniform(8, 30),
        mics=1,
        spacing_m=0,
    )[0]
    sound = colour(rng, signal.oaconvolve(dry, room)[: dry.size], rate, 3, rng.normal(0.5, 1.5))
    sound = butterworth(sound, rate, log_uniform(rng, 25, 140), "highpass")
    sound /= rms(sound)
    hiss = colour(rng, noise(rng, dry.size), rate, 4, -3)
    sound += gain(rng.uniform(-70, -25)) * hiss / rms(hiss)
    if rng.random() < 0.25:  # what cleaning leaves of a backing
        band = sum(compose(rng, dry.size, rate, style="band", relation="free")[0])
        sound += gain(rng.uniform(-38, -22)) * band / rms(band)
    return (0.03 * sound).astype(np.float32)


def _bent(sound: Array, semitones: Array) -> Array:
    fine = signal.resample_poly(sound, 2, 1)
    return np.interp(2 * np.cumsum(2 ** (semitones / 12)), np.arange(fine.size), fine, right=0)


class _Player:
    """Has a method for each of `KINDS`, which plays between two times."""

    def __init__(self, rng: Generator, seconds: float, rate: int) -> None:
        self.rng, self.rate = rng, rate
        self.out = Playing(np.zeros(round(seconds * rate), np.float32))
        self.key, self.tuning = int(rng.integers(12)), rng.normal(0, 0.12)
        self.string = StringModel(rng, rate)
        self.beat_s = 60 / rng.uniform(60, 160)
        self.loudness_db = rng.uniform(1, 6) * wander(rng, int(10 * seconds) + 1, 10, 0.5)

    def bowed(self, start_s: float, stop_s: float) -> None:
        self._held_line(self._one_of(_BOWED), start_s, stop_s, vibrato=0.5, attack_s=0.2)

    def blown(self, start_s: float, stop_s: float) -> None:
        self._held_line(self._one_of(_BLOWN), start_s, stop_s, vibrato=0.2, attack_s=0.06)

    def sung(self, start_s: float, stop_s: float) -> None:
        self._held_line(self._one_of(_SUNG), start_s, stop_s, vibrato=1.0, attack_s=0.1, scoop=1.5)

    def picked(self, start_s: float, stop_s: float) -> None:
        rng = self.rng
        program, low, high = self._one_of(_PICKED)
        ring_s, bent_share = log_uniform(rng, 0.02, 0.2), rng.choice([0, 0.2, 0.5]) * (program != 0)
        for at_s, seconds, pitch in self._melody(start_s, stop_s, low, high):
            held_s = seconds * rng.choice([1, 1, rng.uniform(0.5, 1)])
            bend = self._bend(held_s + ring_s) if rng.random() < bent_share else None
            self._strike(program, at_s, held_s, pitch, rng.normal(0, 3.5), ring_s, bend)

    def keyboard(self, start_s: float, stop_s: float) -> None:
        rng, program = self.rng, self._one_of(_KEYBOARDS)
        struck: list[tuple[float, float, int, float]] = []
        left, pedal = rng.choice(["block", "broken", "stride"]), rng.random() < 0.5
        steps = [0.25, 0.5, 0.5] if left == "broken" else [0.5, 0.5, 1, 1, 2]
        step_s = self.beat_s * rng.choice(steps)
        under_db, tune = rng.uniform(-9, 0), rng.random() < 0.75
        for bar_s, end_s, name, tones in self._changes(start_s, stop_s):
            bass = 31 + (tones[0] - 7) % 12 + 12 * int(rng.random() < 0.5)
            lowest = int(rng.integers(46, 62))
            upper = [key for key in range(lowest, lowest + 15) if key % 12 in tones]
            for index, at_s in enumerate(np.arange(bar_s, end_s - 0.08, step_s)):
                keys = [bass, bass + 12][: rng.integers(1, 3)] * (index % 2 == 0)
                if left == "broken":
                    keys = [self._one_of(upper) if index else bass]
                elif left == "block" or index % 2:
                    keys = sorted({*keys, *upper})
                    self.out.strums.append((at_s, name))
                held_s = end_s - at_s if pedal else step_s * rng.uniform(0.4, 1)
                struck += [(at_s + rng.uniform(0, 0.02), held_s, key, under_db) for key in keys]
        if tune:
            doubling = rng.choice([0, 0, 0, -12, -3, -9])
            for at_s, seconds, pitch in self._melody(start_s, stop_s, 62, 96):
                struck += [(at_s, seconds, key, 0) for key in {pitch, pitch + doubling}]
        struck.sort()
        last_s: dict[int, float] = {}
        for at_s, held_s, key, db in reversed(struck):
            gap_s, last_s[key] = last_s.get(key, np.inf) - at_s, at_s
            if gap_s > 0.07:
                self._strike(program, at_s, min(held_s, gap_s), key, db + rng.normal(0, 3), 0.15)

    def strummed(self, start_s: float, stop_s: float) -> None:
        rng, program = self.rng, self._one_of(_GUITARS)
        step_s = max(0.13, self.beat_s * rng.choice([0.25, 0.5, 0.5, 0.5, 1, 2, 4]))
        density, usual_string_s = rng.uniform(0.5, 1), log_uniform(rng, 0.004, step_s / 12)
        if step_s > 1 and rng.random() < 0.6:  # a beginner's stroke, string by string
            usual_string_s = rng.uniform(0.03, 0.09)
        held, muted = rng.choice([1, 1, 1, rng.uniform(0.4, 0.9)]), rng.choice([0, 0, 0.2])
        scrape_db, swell_db = rng.uniform(-30, -6), rng.uniform(-2, 10)
        for bar_s, end_s, name, tones in self._changes(start_s, stop_s):
            shape, plucks = self._shape(tones), []
            for index, at_s in enumerate(np.arange(bar_s, end_s - 0.1, step_s)):
                if index and rng.random() > density:
                    continue
                at_s, up = max(0, at_s + rng.normal(0, 0.01)), index % 2 and step_s < 0.45
                keys = shape[::-1][: rng.integers(3, 6)] if up else shape[: rng.integers(4, 8)]
                db, mute = rng.normal(-4 if up else 0, 2.5), index and rng.random() < muted
                keys, db = shape if mute else keys, db - 6 * (rng.random() < 0.15)
                string_s = min(usual_string_s * rng.uniform(0.6, 1.5), 0.1, (end_s - at_s) / 8)
                times_s = at_s + string_s * (np.arange(len(keys)) + rng.uniform(0, 0.3, len(keys)))
                dbs = db + swell_db * np.linspace(-0.7, 0.3, len(keys))
                middle_s = np.average(times_s, weights=10 ** (dbs / 20))
                self.out.strums.append((middle_s, "N" if mute else name))
                for pluck_s, key, db in zip(times_s, keys, dbs, strict=True):
                    self._scrape(pluck_s, db + (max(scrape_db, -10) if mute else scrape_db))
                    plucks.append((pluck_s, key, None if mute else db + rng.normal(0, 2.5)))
            lifted_s = max(max(plucks)[0] + 0.06, end_s - rng.uniform(0, 0.2))
            self._ring(program, plucks, lifted_s, held)
            self._lift_fingers(program, min(lifted_s, end_s))

    def fingered(self, start_s: float, stop_s: float) -> None:
        """Arpeggios that ring on, double stops, and a bass note in turn with a plucked chord."""
        rng, program = self.rng, self._one_of(_GUITARS)
        step_s = max(0.13, self.beat_s * rng.choice([0.25, 0.5, 0.5, 1]))
        shares = rng.dirichlet([0.7, 0.5, 1.2])
        spread_db, roll_s = rng.uniform(1.5, 4), rng.uniform(0.003, 0.03)
        for bar_s, end_s, name, tones in self._changes(start_s, stop_s):
            shape, plucks, low_strings = self._shape(tones), [], rng.random() < 0.3
            for at_s in np.arange(bar_s, end_s - 0.1, step_s):
                count = rng.choice([1, 2, rng.integers(3, 5)], p=shares)
                keys = shape[-count:] if count > 2 else rng.choice(shape, count, replace=False)
                if count > 2:
                    keys = shape[:count] if low_strings else keys
                    self.out.strums.append((at_s + roll_s / 2, name))
                db = rng.normal(0, 2)
                plucks += [
                    (at_s + rng.uniform(0, roll_s), k, rng.normal(db, spread_db)) for k in keys
                ]
            self._ring(program, plucks, end_s, rng.choice([1, 1, 0.6]))

    def noise(self, start_s: float, stop_s: float) -> None:
        """Speech, drums or gusts, none of which is a note."""
        rng, length = self.rng, round((stop_s - start_s) * self.rate)
        kind = rng.integers(3)
        if kind == 0:
            self._add(start_s, 0.1 * speech(rng, length, self.rate))
        elif kind == 1:
            self._add(start_s, 0.03 * noise(rng, length) * wander(rng, length, self.rate, 6) ** 2)
        else:
            for at_s in np.arange(start_s, stop_s, self.beat_s / 2):
                key = self._one_of(sound_bank.DRUM_KEYS[:5])
                self._add(at_s, sound_bank.note(sound_bank.DRUMS, key, 1, self.rate))

    def _one_of(self, choices):
        return choices[self.rng.integers(len(choices))]

    def _melody(self, start_s: float, stop_s: float, low: int, high: int):
        """Yield each note's onset, its time to the next or to a rest, and its key."""
        rng, at_s = self.rng, start_s
        keys = [key for key in range(low, high + 1) if (key - self.key) % 12 in SCALE]
        pace = self._one_of(((0.5, 0.5, 1, 1, 2), (0.25, 0.25, 0.5, 0.5, 1), (0.5, 1, 1, 2, 3)))
        place = int(rng.integers(len(keys)))
        while at_s < stop_s - 0.12:
            seconds = min(max(0.1, self.beat_s * rng.choice(pace)), stop_s - at_s)
            step = rng.choice([0, 1, 2, 3, 4, 7], p=[0.17, 0.5, 0.16, 0.08, 0.05, 0.04])
            place = abs(place + step * rng.choice([-1, 1]))
            place = min(place, 2 * (len(keys) - 1) - place)
            if rng.random() > 0.1:
                yield at_s, seconds, keys[place] + int(rng.random() < 0.06)
            at_s += seconds

    def _changes(self, start_s: float, stop_s: float):
        """Yield each chord's start, end, name and pitch classes."""
        rng = self.rng
        while start_s < stop_s - 0.3:
            end_s = min(start_s + self.beat_s * rng.choice([2, 4, 4]), stop_s)
            root = (self.key + rng.choice(SCALE)) % 12
            quality = rng.choice(list(_QUALITIES), p=_QUALITY_SHARES)
            tones = [(root + step) % 12 for step in _QUALITIES[quality]]
            yield start_s, end_s, f"{_ROOTS[root]}:{quality}", tones
            start_s = end_s

    def _shape(self, tones: list[int]) -> list[int]:
        """Return a guitarist's voicing: from the root up, a chord tone on each string."""
        while True:
            fret = self.rng.choice([0, 0, 0, self.rng.integers(1, 9)])
            reach = [range(string + fret, string + fret + 5) for string in _OPEN_STRINGS]
            keys = [self._one_of([k for k in ks if k % 12 in tones] or [0]) for ks in reach]
            keys = sorted(set(keys) - {0})
            while keys and keys[0] % 12 != tones[0]:
                del keys[0]
            if len(keys) >= 4 and {key % 12 for key in keys} >= {*tones[:2], tones[-1]}:
                return keys

    def _ring(self, program: int, plucks: list, end_s: float, held: float) -> None:
        """Each string rings until it is touched again. A pluck with no level only mutes it."""
        for at_s, key, db in plucks:
            later_s = [s for s, other, _ in plucks if s > at_s and other == key]
            if db is not None:
                touch_s = self.rng.uniform(0.005, 0.04)
                held_s = max(0.06, held * (min([end_s, *later_s]) - at_s - touch_s))
                self._strike(program, at_s, held_s, key, db, 0.04)

    def _lift_fingers(self, program: int, at_s: float) -> None:
        """Changing chords squeaks, and stirs open strings. Nobody would write that down."""
        rng = self.rng
        self._scrape(at_s, rng.uniform(-35, -15))
        for key in rng.choice(_OPEN_STRINGS, rng.integers(4), replace=False):
            sound = self._plucked(program, key + self.tuning, 0.2)[1]
            self._add(at_s, gain(rng.uniform(-32, -17)) * sound * np.linspace(1, 0, sound.size))

    def _bend(self, seconds: float) -> Array:
        """Return the semitones of a bend, slide, scoop, fall or vibrato, which add no new note."""
        rng, t = self.rng, np.arange(round(seconds * self.rate)) / self.rate
        ramp = np.clip((t - rng.uniform(0.35, 0.7) * seconds) / rng.uniform(0.12, 0.4), 0, 1)
        shake = rng.uniform(0.2, 0.9) * np.sin(2 * np.pi * rng.uniform(4.5, 7) * t)
        scoop = -rng.uniform(0.5, 2) * np.clip(
            1 - t / min(rng.uniform(0.05, 0.13), seconds / 3), 0, 1
        )
        return self._one_of((ramp * rng.choice([0.5, 1, 2, 2, 5, -2, -5]), shake, scoop))

    def _scrape(self, at_s: float, db: float) -> None:
        length = round(0.04 * self.rate)
        burst = noise(self.rng, length) * np.exp(-np.arange(length) / (0.006 * self.rate))
        self._add(at_s, 0.2 * gain(db) * np.convolve(burst, [0.5, self.rng.uniform(0, 0.5)]))

    def _plucked(self, program: int, pitch: float, seconds: float) -> tuple[float, Array]:
        if program == _MODELLED:
            pitch, sound = self.string.note(pitch, seconds)
        else:
            sound = sound_bank.note(program, pitch, seconds, self.rate)
        return pitch, 0.1 * sound / max(rms(sound[: self.rate // 10]), 0.003)

    def _strike(
        self,
        program: int,
        at_s: float,
        held_s: float,
        key: int,
        db: float,
        release_s: float,
        bend: Array | None = None,
    ) -> None:
        """A softer note is duller too."""
        rng, seconds = self.rng, (held_s + release_s) * (1 if bend is None else 1.4)
        pitch, sound = self._plucked(program, key + self.tuning + rng.normal(0, 0.04), seconds)
        sound = sound if bend is None else _bent(sound, bend)
        pole = np.clip(0.3 - 0.06 * db + rng.normal(0, 0.1), 0, 0.85)
        sound = signal.lfilter([1 - pole], [1, -pole], sound)
        sound *= np.exp(-rng.uniform(-0.3, 0.6) * np.arange(sound.size) / self.rate)
        attack = np.abs(sound[: self.rate // 25])
        lead_s = np.argmax(attack >= 0.3 * attack.max()) / self.rate
        self._add_note(at_s, held_s, pitch, gain(db) * sound, release_s, min(lead_s, at_s))

    def _held_line(
        self,
        instrument: tuple[int, int, int],
        start_s: float,
        stop_s: float,
        *,
        vibrato: float,
        attack_s: float,
        scoop: float = 0.2,
    ) -> None:
        """Slurred and detached notes. `vibrato` and `scoop` are the widest, in semitones."""
        rng, rate, (program, low, high) = self.rng, self.rate, instrument
        vibrato *= rng.uniform(0, 1)
        legato, breath_db = rng.uniform(0.2, 1), rng.uniform(-45, -20)
        melody = list(self._melody(start_s, stop_s, low, high))
        slurred_from, db = None, 0.0
        for (at_s, seconds, key), after in zip(melody, [*melody[1:], None], strict=True):
            pitch = key + self.tuning + rng.normal(0, 0.08 + 0.06 * scoop)
            joined = after and after[0] < at_s + seconds + 0.01
            slurs = joined and after[2] != key and rng.random() < legato
            release_s = rng.uniform(0.02, 0.09)
            gap_s = rng.uniform(0.3, 1) * release_s + (rng.random() > legato) * rng.uniform(0, 0.1)
            held_s = seconds if slurs else max(0.7 * seconds, seconds - gap_s)
            t = np.arange(round((held_s + release_s) * rate)) / rate
            bend = np.sin(2 * np.pi * (rng.uniform(4.8, 6.8) * t + rng.random()))
            bend *= vibrato * rng.uniform(0.5, 1.2) * np.minimum(t / rng.uniform(0.02, 0.4), 1)
            swell = np.exp(0.2 * wander(rng, t.size, rate, 3) + rng.normal(0, 0.5) * bend)
            bend += (0.03 + 0.08 * scoop) * wander(rng, t.size, rate, 6)
            if slurred_from and rng.random() < 0.15 + 0.4 * scoop:
                slide = np.clip(slurred_from - pitch, -4, 4)
                bend += 0.6 * slide * np.exp(-t / rng.uniform(0.01, 0.04))
            else:
                bend -= scoop * rng.uniform(-0.3, 1) * np.exp(-t / rng.uniform(0.02, 0.07))
            if program == VOICE:
                sound = vowels(rng, 440 * 2 ** ((pitch + bend - 69) / 12), rate, change_hz=3)
            else:
                skip_s = rng.uniform(0.15, 1) if slurred_from or rng.random() < 0.5 else 0
                source = sound_bank.note(program, pitch, skip_s + t[-1] + 0.2, rate)
                sound = _bent(source[round(skip_s * rate) :], bend)
            sound = 0.1 * sound / rms(sound) * swell
            sound += gain(breath_db) * 0.1 * noise(rng, t.size)
            rise_s = rng.uniform(0.015, 0.06) if slurred_from else log_uniform(rng, 0.015, attack_s)
            db = db + rng.normal(0, 2) if slurred_from else rng.normal(0, 3.5)
            sound *= gain(db) * np.minimum(t / rise_s, 1)
            # A note that swells is heard to begin when it is within 10 dB of its level.
            lead_s = 0.3 * min(rise_s, held_s)
            self._add_note(at_s + lead_s, held_s - lead_s, pitch, sound, release_s, lead_s)
            slurred_from = pitch if slurs else None

    def _add_note(
        self,
        at_s: float,
        held_s: float,
        pitch: float,
        sound: Array,
        release_s: float,
        lead_s: float,
    ) -> None:
        """The sound begins `lead_s` before the note is heard to."""
        if rms(sound) < 1e-4:  # the bank has no sample for it
            return
        fade = min(sound.size, round(release_s * self.rate))
        sound[-fade:] *= np.linspace(1, 0, fade) ** 2
        self._add(at_s - lead_s, sound)
        self.out.notes.append((at_s, at_s + held_s, pitch))

    def _add(self, at_s: float, sound: Array) -> None:
        space = self.out.sound[round(at_s * self.rate) :][: sound.size]
        if space.size:
            space += gain(self.loudness_db[int(10 * at_s)]) * sound[: space.size]
