"""Random songs: a band, and a solo in the same key and time."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from training.material import sound_bank
from training.material.signals import colour, gain, log_uniform, noise, rms, wander
from training.material.speech import speech, vowels
from tutor_app.dsp.arrays import Array

STYLES = ("band", "sustained", "sparse", "speech")
RELATIONS = ("free", "doubled", "unison")
"""The backing does not have the solo's line, has it, or has it in long held notes."""

VOICE = -1
"""Stands for the synthetic singer where a program number is expected."""
STRUCK = (0, 1, 2, 4, 5, 6, 7, 11, 12, 24, 25, 26, 27, 28, 29, 30, 46, 105)
HELD = (16, 18, 19, 21, 41, 42, 44, 48, 49, 50, 52, 53, 61, 62, 89, 90)
LEADS = (22, 40, 41, 42, 52, 53, 54, 56, 57, 59, 60, 64, 65, 66, 68, 69, 70, 71, 73, 74, 75, 80, 81)
BASSES = (32, 33, 34, 35, 36, 38, 39, 43, 58)
SOLO_KINDS = {"bass": (BASSES, 3), "guitar": ((24, 25, 26, 27), 4), "keys": ((0, 4, 16, 18, 80), 5)}
"""Programs and octave of solos so steady in pitch that they pass most easily for the backing."""
SCALE = (0, 2, 4, 5, 7, 9, 11)

Note = tuple[float, float, float]
"""Start and length in seconds, and MIDI pitch."""


@dataclass(frozen=True)
class _Song:
    rng: Generator
    length: int
    rate: int
    beat_s: float
    key: float
    roots: Array
    """The scale degree of each bar's chord."""

    def pitch(self, degree: int, octave: int) -> float:
        return self.key + 12 * (octave + degree // 7) + SCALE[degree % 7]

    def rhythm(self, beats: tuple[float, ...], rests: float) -> list[tuple[float, float, int]]:
        """The start, length and chord root of each note."""
        notes, beat = [], 0.0
        while beat * self.beat_s < self.length / self.rate:
            step = float(self.rng.choice(beats))
            if self.rng.random() >= rests:
                notes.append((beat * self.beat_s, step * self.beat_s, self.roots[int(beat // 4)]))
            beat += step
        return notes

    def melody(self, beats: tuple[float, ...], octave: int, rests: float) -> list[Note]:
        notes, degree = [], 4
        for start, seconds, root in self.rhythm(beats, rests):
            degree = int(np.clip(degree + self.rng.integers(-3, 4), -2, 11))
            if seconds > self.beat_s and (degree - root) % 7 not in (0, 2, 4):
                degree -= 1  # long notes are mostly chord tones
            notes.append((start, seconds, self.pitch(degree, octave)))
        return notes

    def chords(self, beats: tuple[float, ...], rests: float, octave: int = 4) -> list[Note]:
        steps = (0, 2, 4, 6, 7, 9)[: self.rng.integers(2, 6)]
        strum_s = self.rng.uniform(0, 0.02)
        return [
            (start + index * strum_s, seconds, self.pitch(root + step, octave))
            for start, seconds, root in self.rhythm(beats, rests)
            for index, step in enumerate(steps)
        ]

    def play(self, program: int, notes: list[Note], *, loose: float) -> Array:
        """Render a part at unit level. `loose` scales the errors of time and pitch, and vibrato."""
        rng, rate = self.rng, self.rate
        part = np.zeros(self.length, np.float32)
        legato, release_s = rng.uniform(0.7, 1.05), log_uniform(rng, 0.03, 0.3)
        bends = program not in STRUCK and program != sound_bank.DRUMS
        vibrato = loose * rng.choice([0, 0.003, 0.008, 0.02]) * bends
        for start_s, seconds, pitch in notes:
            start = max(0, round((start_s + rng.normal(0, 0.015 * loose)) * rate))
            seconds = seconds * legato + release_s
            pitch += rng.normal(0, loose * (0.06 if bends else 0.01))
            if program == VOICE:
                hz = np.full(round(seconds * rate), 440 * 2 ** ((min(pitch, 81) - 69) / 12))
                hz *= 1 - rng.uniform(0, 0.08) * np.exp(-np.arange(hz.size) / (0.06 * rate))
                sound = vowels(rng, hz, rate, change_hz=3)
                sound *= np.minimum(np.arange(sound.size) / (0.04 * rate), 1)
            else:
                sound = sound_bank.note(program, pitch, seconds, rate)
            if bends and loose > 0.5:
                at = np.arange(sound.size)
                speed = vibrato * np.sin(at * (2 * np.pi * rng.uniform(4.5, 6.5) / rate))
                speed += 0.002 * loose * wander(rng, sound.size, rate, 4)
                sound = np.interp(at + np.cumsum(speed), at, sound).astype(np.float32)
                sound *= np.exp(0.2 * wander(rng, sound.size, rate, 3))
            fade = min(sound.size, round(release_s * rate))
            sound[-fade:] *= np.linspace(1, 0, fade, dtype=np.float32) ** 2
            space = part[start : start + sound.size]
            space += gain(rng.normal(0, 2.5)) * sound[: space.size]
        return part / rms(part)


def compose(
    rng: Generator, length: int, rate: int, *, style: str, relation: str, kind: str | None = None
) -> tuple[list[Array], Array]:
    """The backing's parts at their levels in the mix, and the dry solo."""
    beat_s = 60 / (rng.uniform(70, 160) if style == "band" else rng.uniform(50, 110))
    bars = int(length / rate / beat_s / 4) + 2
    roots = np.repeat(rng.choice([0, 0, 1, 2, 3, 4, 5], bars), rng.integers(1, 3))
    song = _Song(rng, length, rate, beat_s, rng.integers(-5, 7) + rng.normal(0, 0.05), roots)
    parts = [gain(rng.normal(0, 3)) * part for part in _accompaniment(song, style)]
    paces = ((0.5, 0.5, 1, 1, 2), (0.25, 0.5, 0.5, 1), (1, 2, 2, 4))
    beats = (4, 6, 8) if relation == "unison" else paces[rng.integers(3)]
    program = int(rng.choice([rng.choice(LEADS), rng.choice(STRUCK), VOICE], p=[0.55, 0.3, 0.15]))
    if kind:
        programs, octave = SOLO_KINDS[kind]
        program = int(rng.choice(programs))
    if program in STRUCK and rng.random() < 0.4:
        line = song.chords(beats[2:], 0.1)
    elif kind:
        line = song.melody(beats, octave, rng.uniform(0.02, 0.25))
    else:
        line = song.melody(beats, int(rng.choice([3, 4, 4, 5, 5, 5, 6])), rng.uniform(0.02, 0.25))
    if relation != "free":
        double = program if rng.random() < 0.3 else int(rng.choice((*LEADS, *STRUCK)))
        parts.append(gain(rng.uniform(-3, 6)) * song.play(double, line, loose=rng.uniform(0, 1)))
    if rng.random() < 0.5:  # the player waits, or stops for a while
        rest_s = rng.choice([0, rng.uniform(0, length / rate)])
        stop_s = rest_s + rng.uniform(0.05, 0.3) * length / rate
        line = [note for note in line if not rest_s <= note[0] < stop_s] or line
    solo = song.play(program, line, loose=0.3 if kind else rng.choice([0.2, 1, 1, 1.5]))
    if relation == "free" and rng.random() < 0.06:
        solo = speech(rng, length, rate)
    breath = colour(rng, noise(rng, length), rate, 4, -2) * np.abs(solo)
    solo = solo + gain(rng.uniform(-45, -20)) * rms(solo) / rms(breath) * breath
    return parts, colour(rng, solo, rate, 3)


def _accompaniment(song: _Song, style: str) -> list[Array]:
    rng = song.rng

    def play(programs: tuple[int, ...], notes: list[Note]) -> Array:
        return song.play(int(rng.choice(programs)), notes, loose=rng.uniform(0, 0.7))

    if style == "speech":
        talk = speech(rng, song.length, song.rate)
        return [talk / rms(talk)]
    if style == "sparse":
        parts = [play(STRUCK, song.chords((1, 2, 4), 0.2))]
        return parts + [play(LEADS, song.melody((1, 2, 4), 4, 0.2)) for _ in range(rng.integers(2))]
    pace = (4,) if style == "sustained" else (0.5, 1, 1, 2)
    bass = [(start, span, song.pitch(root, 3)) for start, span, root in song.rhythm(pace, 0)]
    parts = [play(BASSES, bass)] if rng.random() < 0.85 else []
    if style == "sustained" or rng.random() < 0.5:
        parts.append(play(HELD, song.chords((4,), 0, int(rng.integers(4, 6)))))
    if style == "band":
        parts += [play(STRUCK, song.chords(pace, 0.15)) for _ in range(rng.integers(1, 3))]
        parts.append(gain(rng.uniform(-3, 4)) * song.play(sound_bank.DRUMS, _drums(song), loose=0))
    if rng.random() < 0.5:
        parts.append(play((*LEADS, *[VOICE] * 12), song.melody((0.5, 1, 2), 5, 0.25)))
    return parts


def _drums(song: _Song) -> list[Note]:
    rng, keys = song.rng, sound_bank.DRUM_KEYS
    cymbal, hits = rng.choice([42, 42, 51, 54, 70]), []
    for index, (start, _, _) in enumerate(song.rhythm((0.5,), 0)):
        struck = [cymbal] + [36] * (index % 4 == 0) + [38] * (index % 4 == 2)
        struck += [rng.choice(keys)] * (rng.random() < 0.25)
        hits += [(start, 0.6, float(key)) for key in struck]
    return hits
