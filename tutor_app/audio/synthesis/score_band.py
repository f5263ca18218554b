"""A score's tracks as sound, which is made only as it is read."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tutor_app.audio.multitrack import PLAIN, Multitrack, Style
from tutor_app.audio.synthesis.voices import (
    LONGEST_RELEASE_S,
    Bend,
    Instruments,
    note_sound,
    pan_gains,
)
from tutor_app.dsp.arrays import Array, Audio, Signal
from tutor_app.dsp.signals import Lazy
from tutor_app.music.parts import Part, PartNote

RATE = 48_000
OUTLINE_STEP_S = 0.02
_RING_OUT_S = 1.5
_LONGEST_NOTE_S = 60.0
"""A longer note is released then, which bounds the memory."""
_SHORTEST_STROKE_S = 0.4
"""A drum rings on, however short its note is written."""
_DEAD_NOTE_DRUM = 42
"""A closed hi-hat, which has a rhythm and no pitch."""
_PEAK, _PROBE_S = 0.5, 1.0
"""The second that looks loudest on paper is brought to this peak. Another may be louder."""
_CREST = 4.5
"""The usual ratio of a band's peak to its RMS."""
_CACHE_BYTES = 96 * 2**20


class _Sound(NamedTuple):
    """All that a note's sound depends on. Written music has the same ones again and again."""

    program: int
    drums: bool
    key: int
    velocity: int
    length_s: float
    bend: Bend


class _Track:
    def __init__(self, part: Part) -> None:
        strokes = part.unpitched
        if not part.drums:
            strokes = tuple(replace(note, number=_DEAD_NOTE_DRUM) for note in strokes)
        self.part, self.notes = part, (*part.notes, *strokes)
        self.starts_s = np.array([note.start_s for note in self.notes])
        self.stops_s = np.array([note.stop_s for note in self.notes])
        self.gains = part.volume**2 * pan_gains(part.pan)

    def sound(self, index: int, style: Style) -> _Sound:
        note, part = self.notes[index], self.part
        length_s = min(
            max(round((note.stop_s - note.start_s) / style.speed, 2), 0.01), _LONGEST_NOTE_S
        )
        velocity = min(max(4 * round(note.velocity / 4), 1), 127)
        if index >= len(part.notes):
            kit = part.program if part.drums else 0
            return _Sound(kit, True, note.number, velocity, _SHORTEST_STROKE_S, ())
        whole = round(style.semitones)
        bend = tuple((at, up + style.semitones - whole) for at, up in note.bend or ((0, 0),))
        return _Sound(
            part.program, False, min(max(note.number + whole, 0), 127), velocity, length_s, bend
        )


class ScoreBand(Multitrack):
    """It plays at any speed and in any key with no stretching, and drums keep their pitch."""

    def __init__(self, parts: Sequence[Part], length_s: float, instruments: Instruments) -> None:
        self.shape = 2, round((length_s + _RING_OUT_S) * RATE)
        self._tracks, self._instruments = [_Track(part) for part in parts], instruments
        self._sounds: dict[_Sound, Audio] = {}
        self._cached_bytes, self._lock = 0, threading.Lock()
        power = _power_on_paper(parts, round(self.shape[1] / RATE / OUTLINE_STEP_S))
        self.outline = np.sqrt(power / (power.max() or 1), dtype=np.float32)
        """Roughly how loud it is, every `OUTLINE_STEP_S`, from 0 to 1."""
        steps = round(_PROBE_S / OUTLINE_STEP_S)
        by_second = np.convolve(power, np.ones(steps) / steps)
        self._probe_stop = round((by_second.argmax() + 1) * OUTLINE_STEP_S * RATE)
        self.rms = _PEAK / _CREST * float(np.sqrt(power.mean() / (by_second.max() or 1)))
        """An estimate, since none of it has been made."""

    @cached_property
    def _scale(self) -> float:
        probe = self._read(PLAIN, self._probe_stop - round(_PROBE_S * RATE), self._probe_stop)
        return _PEAK / max(float(np.abs(probe).max()), 0.01)

    def version(self, style: Style) -> tuple[Signal, Style]:
        def read(start: int, stop: int) -> Array:
            return self._scale * self._read(style, start, stop)

        return Lazy(2, round(self.shape[1] / style.speed), read), PLAIN

    def _read(self, style: Style, start: int, stop: int) -> Audio:
        out = np.zeros((2, stop - start), np.float32)
        ringing_s = (start / RATE - LONGEST_RELEASE_S - _SHORTEST_STROKE_S) * style.speed
        for track, gain in zip(self._tracks, style.gains or [1.0] * len(self._tracks), strict=True):
            if not gain:
                continue
            alone = np.zeros_like(out)
            due = (track.starts_s < stop / RATE * style.speed) & (track.stops_s > ringing_s)
            for index in np.flatnonzero(due).tolist():
                at = round(track.starts_s[index] / style.speed * RATE) - start
                sound = self._sound(track.sound(index, style))[
                    :, max(-at, 0) : max(out.shape[1] - at, 0)
                ]
                alone[:, max(at, 0) : max(at, 0) + sound.shape[1]] += sound
            out += gain * track.gains * alone
        fade = (self.shape[1] / style.speed - np.arange(start, stop)) / (_RING_OUT_S / 3 * RATE)
        return out * fade.clip(0, 1).astype(np.float32)

    def _sound(self, wanted: _Sound) -> Audio:
        if (sound := self._sounds.get(wanted)) is None:
            program, drums, key, velocity, length_s, bend = wanted
            voices = self._instruments.voices(program, key, velocity, drums=drums)
            sound = note_sound(voices, length_s, bend, RATE)
        with self._lock:  # the last to be used is the last to be dropped
            self._cached_bytes += sound.nbytes * (self._sounds.pop(wanted, None) is None)
            self._sounds[wanted] = sound
            while self._cached_bytes > _CACHE_BYTES:
                self._cached_bytes -= self._sounds.pop(next(iter(self._sounds))).nbytes
        return sound


def _power_on_paper(parts: Sequence[Part], steps: int) -> Array:
    """Give each note a steady power while it lasts, and as much again that dies away."""
    attacks, changes = np.zeros((2, steps + 1))
    for part in parts:
        notes: Sequence[PartNote] = (*part.notes, *part.unpitched)
        table = np.array([(n.start_s, n.stop_s, n.velocity) for n in notes]).reshape(-1, 3)
        starts, stops = (table[:, :2] / OUTLINE_STEP_S).astype(int).clip(0, steps).T
        powers = (part.volume * table[:, 2] / 127) ** 4
        np.add.at(attacks, starts, powers)
        np.add.at(changes, starts, powers * (not part.drums))
        np.add.at(changes, stops, -powers * (not part.drums))
    dying = np.convolve(attacks, np.exp(-np.arange(25) / 6))
    return np.maximum(dying[:steps] + 0.3 * np.cumsum(changes)[:steps], 0)
