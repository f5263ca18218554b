"""A take's `notes.json`."""

from typing import Literal, NotRequired, TypedDict

from tutor_app.storage.formats.versioning import Fields, Format, JsonFormat

PITCH_STEP_S = 0.016
"""From one of `pitch_cents` to the next."""

Doubt = Literal["chord", "noise", "unheard"]


class Note(TypedDict):
    onset_s: float
    offset_s: float
    midi: float
    level_db: NotRequired[float]
    attacked: NotRequired[bool]
    steady: NotRequired[bool]
    doubt: NotRequired[Doubt | None]
    confidence: NotRequired[float]
    precise: NotRequired[bool]


class Strum(TypedDict):
    onset_s: float
    offset_s: float
    chord: str
    confidence: float


class Unjudged(TypedDict):
    start_s: float
    stop_s: float
    doubt: Doubt


class Notes(TypedDict):
    cleaning: str
    analyser_version: int
    notes: tuple[Note, ...]
    unjudged: tuple[Unjudged, ...]
    strums: tuple[Strum, ...]
    polyphonic: bool
    pitch_cents: tuple[int, ...]


def _as_single_line(notes: Fields) -> Fields:
    return {"analyser_version": 1} | notes | {"strums": [], "polyphonic": False}


FORMAT: JsonFormat = Format(Notes, version=2, migrations={1: _as_single_line})
