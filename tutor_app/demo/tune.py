"""A short tune for drums, bass, electric piano and guitar, synthesised from its score."""

import tomllib
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

import numpy as np

from tutor_app.dsp.arrays import Array, Audio
from tutor_app.music.note_names import to_hz
from tutor_app.resource_files import resource_path

BACKING_RMS = 0.1
SOLO_RMS = 0.05
_RING_OUT_S = 1.0
_RELEASE_S = 0.04
_SEMITONES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


@cache
def _score() -> dict[str, Any]:
    return tomllib.loads(resource_path("demo_tune.toml").read_text("utf-8"))


def title() -> str:
    return str(_score()["title"])


def frequency_hz(note: str) -> float:
    """Return the pitch of a note with a name such as "A3" or "F#4"."""
    return to_hz(_midi_number(note))


def bar_start_s(bar: int) -> float:
    """Bars are counted from 1."""
    return _time_s(8 * (bar - 1))


def sections() -> dict[str, tuple[float, float]]:
    """Return each section's start and stop."""
    named = _score()["sections"].items()
    return {name: (bar_start_s(first), bar_start_s(last + 1)) for name, (first, last) in named}


def written_part() -> list[tuple[float, float, int]]:
    """Return the guitar line as it should be played: each start, stop and MIDI number."""
    notes = _notes(_score()["guitar"])
    return [(start_s, start_s + length_s, _midi_number(note)) for note, start_s, length_s in notes]


@lru_cache(maxsize=2)
def backing(rate: int) -> Audio:
    """Return the band, (2, samples), about 38 s long. It is shared, and so read-only."""
    score, random = _score(), np.random.default_rng(1)
    mix = np.zeros((2, _length(rate)), np.float32)

    def add(sound: Array, start_s: float, gain: float, pan: float) -> None:
        angle = (pan + 1) * np.pi / 4
        _mix_in(mix[0], sound * np.float32(gain * np.cos(angle)), start_s, rate)
        _mix_in(mix[1], sound * np.float32(gain * np.sin(angle)), start_s, rate)

    for note, start_s, length_s in _notes(score["bass"]):
        add(_string(note, length_s, rate, brightness=0.45), start_s, random.uniform(0.5, 0.6), 0)
    for bar, chord in enumerate(score["chords"]):
        for first, last in ((0, 3), (3, 8)):
            start_s, stop_s = _time_s(8 * bar + first), _time_s(8 * bar + last)
            for note, pan in zip(chord.split(), (-0.8, 0.5, -0.4, 0.8), strict=True):
                sound = _piano(note, stop_s - start_s, rate)
                add(sound, start_s + random.uniform(0, 0.012), random.uniform(0.15, 0.22), pan)
    for drum, pan in (("kick", 0.0), ("snare", -0.25), ("hat", 0.6)):
        bars = [score["drums"][drum]] * (len(score["chords"]) - 1)
        for loudness, start_s, _ in _notes(bars):
            add(_drum(drum, rate, random), start_s, int(loudness) / 9 * random.uniform(0.8, 1), pan)
    return _normalised(mix, BACKING_RMS)


@lru_cache(maxsize=4)
def solo(rate: int, habits: float = 0.0, speed: float = 1.0) -> Audio:
    """Return the guitar line, (samples,), as long as the backing at `speed`. It is read-only.

    `habits` is how strongly the player has the score's bad habits: 0 not at all, 1 as written.
    """
    random, bad = np.random.default_rng(2), _score()["habits"]
    bars = list(_score()["guitar"])
    for bar, misread in bad["misread"].items() if habits >= 1 else ():
        bars[int(bar) - 1] = misread
    rush_from_s, rush_to_s = sections()[bad["rushed_section"]]
    line = np.zeros(round(_length(rate) / speed), np.float32)
    for note, start_s, length_s in _notes(bars):
        cents = random.uniform(-5, 5) - habits * bad["flat_cents"] * (note == bad["flat_note"])
        early_s, end_early_s = (
            habits * bad["rush_ms"] / 1000 * (rush_from_s <= time_s + 0.01 < rush_to_s)
            for time_s in (start_s, start_s + length_s)
        )
        length_s = length_s / speed + early_s - end_early_s
        sound = _string(note, length_s, rate, brightness=0.8, cents=cents, vibrato_cents=14)
        sound *= random.uniform(0.7, 1)
        _mix_in(line, sound, start_s / speed - early_s + random.uniform(0, 0.02), rate)
    return _normalised(line, SOLO_RMS)


def _midi_number(note: str) -> int:
    return 12 * (int(note[-1]) + 1) + _SEMITONES[note[0]] + ("#" in note)


def _time_s(eighth: int) -> float:
    return float((eighth // 2 + eighth % 2 * _score()["swing"]) * 60 / _score()["beats_per_minute"])


def _length(rate: int) -> int:
    return round((_time_s(8 * len(_score()["chords"])) + _RING_OUT_S) * rate)


def _notes(bars: list[str]) -> Iterator[tuple[str, float, float]]:
    """Yield each note's name, start and length in seconds."""
    steps = " ".join(bars).split()
    starts = [index for index, step in enumerate(steps) if step != "-"]
    for start, stop in zip(starts, [*starts[1:], len(steps)], strict=True):
        if steps[start] != ".":
            yield steps[start], _time_s(start), _time_s(stop) - _time_s(start)


def _mix_in(track: Array, sound: Array, start_s: float, rate: int) -> None:
    part = track[round(start_s * rate) :][: len(sound)]
    part += sound[: len(part)]


def _normalised(audio: Audio, rms: float) -> Audio:
    audio *= rms / np.sqrt(np.mean(audio**2))
    audio.flags.writeable = False
    return audio


def _times_and_gate(length_s: float, rate: int) -> tuple[Array, Array]:
    """Return the times of a note's samples, and a gate that opens and closes without a click."""
    t = np.arange(round((length_s + _RELEASE_S) * rate), dtype=np.float32) / rate
    return t, np.minimum(t / 0.003, 1) * np.minimum((t[-1] - t) / _RELEASE_S, 1)


def _string(
    note: str,
    length_s: float,
    rate: int,
    *,
    brightness: float,
    cents: float = 0,
    vibrato_cents: float = 0,
) -> Array:
    """A string plucked near its bridge, whose higher partials die sooner."""
    t, gate = _times_and_gate(length_s, rate)
    pitch_hz = frequency_hz(note)
    bend = cents + vibrato_cents * np.clip(3 * t - 0.6, 0, 1) * np.sin(2 * np.pi * 5.2 * t)
    phase = np.cumsum(2 * np.pi * pitch_hz * 2 ** (bend / 1200) / rate, dtype=np.float64)
    phase = (phase % (2 * np.pi)).astype(np.float32)
    sound = np.zeros_like(t)
    for k in range(1, min(int(20 * brightness), int(0.45 * rate / pitch_hz)) + 1):
        level = float(np.sin(0.17 * np.pi * k)) * k ** (2 * brightness - 2.8)
        sound += level * np.exp(-t * (0.9 + 0.55 * k)) * np.sin(k * phase)
    return sound * gate


def _piano(note: str, length_s: float, rate: int) -> Array:
    """An electric piano by frequency modulation, mellowing as it dies."""
    t, gate = _times_and_gate(length_s, rate)
    phase = 2 * np.pi * frequency_hz(note) * t
    return np.sin(phase + 1.8 * np.exp(-3 * t) * np.sin(phase)) * np.exp(-1.4 * t) * gate


def _drum(name: str, rate: int, random: np.random.Generator) -> Array:
    t, gate = _times_and_gate(0.25, rate)
    noise = random.standard_normal(len(t) + 1, np.float32)
    if name == "kick":
        sound = 0.7 * np.sin(2 * np.pi * (52 * t + 2.2 * (1 - np.exp(-35 * t)))) * np.exp(-16 * t)
    elif name == "snare":
        shell = 0.3 * np.sin(2 * np.pi * 185 * t) * np.exp(-30 * t)
        sound = shell + 0.13 * (noise[1:] + noise[:-1]) * np.exp(-20 * t)
    else:
        sound = 0.07 * np.diff(noise) * np.exp(-35 * t)
    return sound * gate
