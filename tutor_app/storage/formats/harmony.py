"""Chords and keys, as songs and analyses hold them. A change here changes both."""

from typing import NotRequired, TypedDict


class Chord(TypedDict):
    root: int
    quality: str
    bass: NotRequired[int]


class Key(TypedDict):
    tonic: int
    minor: bool


class ChordSpan(TypedDict):
    start_s: float
    stop_s: float
    chord: Chord | None
    confidence: NotRequired[float]


class KeySpan(TypedDict):
    start_s: float
    stop_s: float
    key: Key
    confidence: NotRequired[float]


class Harmony(TypedDict):
    chords: tuple[ChordSpan, ...]
    keys: tuple[KeySpan, ...]
