"""A take's `notes.json`."""

from typing import Literal, NotRequired, TypedDict

from tutor_app.storage.formats.versioning import Format, JsonFormat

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


class Unjudged(TypedDict):
    start_s: float
    stop_s: float
    doubt: Doubt


class Notes(TypedDict):
    cleaning: str
    analyser_version: NotRequired[int]
    notes: tuple[Note, ...]
    unjudged: tuple[Unjudged, ...]
    pitch_cents: tuple[int, ...]


FORMAT: JsonFormat = Format(Notes, version=1, migrations={})
