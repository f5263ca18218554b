"""What feedback says about a take."""

from dataclasses import dataclass
from typing import Literal

from tutor_app.music.notes import Note, PitchTrack, Unjudged

IN_TUNE_CENTS = 20.0
"""Tighter would mark pure thirds, which are 14 cents from equal temperament."""
ON_TIME_MS = 40.0
"""Tighter would mark a good player's ordinary scatter."""

Verdict = Literal["right", "wrong", "extra"]


@dataclass(frozen=True)
class JudgedNote:
    """A figure is None where it is not judged."""

    note: Note
    number: int
    """The nearest sounding note in the backing's tuning, as a MIDI number."""
    cents: float | None = None
    """Positive is sharp."""
    late_ms: float | None = None
    pass_index: int | None = None
    song_s: float | None = None
    bar: int | None = None
    verdict: Verdict | None = None
    expected: int | None = None
    """The target's note, for one that is right or wrong."""

    @property
    def judged(self) -> bool:
        return self.cents is not None or self.late_ms is not None

    @property
    def out_of_tune(self) -> bool:
        return abs(self.cents or 0) > IN_TUNE_CENTS

    @property
    def off_beat(self) -> bool:
        return abs(self.late_ms or 0) > ON_TIME_MS

    @property
    def wrong_or_extra(self) -> bool:
        return self.verdict in ("wrong", "extra")


@dataclass(frozen=True)
class ExpectedNote:
    """A note of the target, in the take's time and key, and in the player's octave."""

    start_s: float
    stop_s: float
    number: int
    pass_index: int
    song_s: float
    bar: int | None = None
    outcome: Literal["right", "wrong", "missed", "not judged"] = "missed"


@dataclass(frozen=True)
class Summary:
    """Figures for a take or a pass. One is None if no note was judged for it."""

    notes: int
    intonation_cents: float | None
    """The mean size of the errors."""
    in_tune_share: float | None
    timing_ms: float | None
    late_ms: float | None
    """The median error, with its sign."""
    on_time_share: float | None
    right: int
    wrong: int
    missed: int
    extra: int
    clean: bool
    """Good enough to go faster."""


@dataclass(frozen=True)
class Advice:
    text: str
    topic: Literal["intonation", "timing", "notes"]
    loop_s: tuple[float, float]
    """The passage to practise, in the song's time."""
    bars: tuple[int, int] | None
    """The same passage's first and last bar."""
    notes: tuple[int, ...]
    """The evidence, as indices into `Feedback.notes`."""


@dataclass(frozen=True, eq=False)
class Feedback:
    notes: tuple[JudgedNote, ...]
    expected: tuple[ExpectedNote, ...]
    unjudged: tuple[Unjudged, ...]
    pitch: PitchTrack
    tuning_cents: float
    """The reference for pitch, from A4 = 440 Hz, before any pass's transposition."""
    swing: float
    """The share of a beat that the player's first eighth takes: 0.5 is straight."""
    summary: Summary
    passes: tuple[Summary, ...]
    advice: tuple[Advice, ...]
