"""What feedback says about a take."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from tutor_app.music.chords import Chord, Key
from tutor_app.music.note_names import Naming
from tutor_app.music.notes import Note, PitchTrack, Strum, Unjudged

IN_TUNE_CENTS = 20.0
"""Tighter would mark pure thirds, which are 14 cents from equal temperament."""
ON_TIME_MS = 40.0
"""Tighter would mark a good player's ordinary scatter."""
BLAMED_CONFIDENCE = 0.7
"""Of a note that is blamed on its own evidence. Under this, a third were never played."""

Verdict = Literal["right", "wrong", "extra"]
Role = Literal["chord", "scale", "passing", "approach", "blue", "outside", "unsure"]
"""A note's place in the harmony. `unsure` would be outside, were the note and the harmony sure."""
Topic = Literal["key", "notes", "chords", "timing", "intonation"]
Fault = Literal["key", "tempo", "unrelated", "displaced", "monotone", "unchecked", "unproven"]
"""What is the matter with a whole pass.

It is in another `key` or at another `tempo`, or is `unrelated` to the song or the part. The others
leave it without a score: the part is played but `displaced` from where the target lies, it is one
`monotone` note, or its notes went `unchecked` against anything. An `unproven` pass has its score,
and is not praised, since it may fit by luck. A summary says that by `belongs`, and not as a fault.
"""


@dataclass(frozen=True, kw_only=True)
class Placed:
    """Where something lies in the song. All is None in a pause or a count-in."""

    pass_index: int | None = None
    song_s: float | None = None
    bar: int | None = None
    """As it is printed, which may come again in a repeat."""
    bar_index: int | None = None
    """It rises by one with each bar that is played."""


@dataclass(frozen=True, kw_only=True)
class Played(Placed):
    """What notes and strums share. A figure is None where it is not judged."""

    late_ms: float | None = None
    leeway_ms: float = 0.0
    """Woodshed's own doubt in that figure, which is added to the tolerance."""
    by_attacks: bool = False
    """It was timed against the band's own attack, as the beats there are unsure."""
    role: Role | None = None
    """None where the target judges it instead."""
    evidence: float = 0.0
    """The log odds, from its role, that it belongs to this song and was not played at random."""

    @property
    def judged(self) -> bool:
        return self.late_ms is not None or self.role not in (None, "unsure")

    @property
    def slip(self) -> bool:
        return self.role == "outside"

    @property
    def off_beat(self) -> bool:
        return abs(self.late_ms or 0) > ON_TIME_MS + self.leeway_ms


@dataclass(frozen=True)
class JudgedNote(Played):
    note: Note
    number: int
    """The nearest sounding note in the backing's tuning, as a MIDI number."""
    cents: float | None = None
    """Positive is sharp."""
    in_part: bool = False
    """The target has notes there, so the harmony does not judge it."""
    verdict: Verdict | None = None
    expected: int | None = None
    """The target's note, for one that is right or wrong."""
    strum: int | None = None
    """The one of `Feedback.strums` that it is a part of."""
    key: Key | None = None
    """The key that spells it."""

    @property
    def judged(self) -> bool:
        return super().judged or self.cents is not None or bool(self.verdict)

    @property
    def onset_s(self) -> float:
        return self.note.onset_s

    @property
    def out_of_tune(self) -> bool:
        return abs(self.cents or 0) > IN_TUNE_CENTS

    @property
    def slip(self) -> bool:
        return super().slip or self.verdict in ("wrong", "extra")


@dataclass(frozen=True)
class JudgedStrum(Played):
    """Its role is `chord` for the song's own, `scale` for one that goes with it, or `passing`."""

    strum: Strum
    chord: Chord | None = None
    """In the backing's tuning. None if it has no sure name."""
    expected: Chord | None = None
    """The song's chord there, if that is sure."""
    change_from: Chord | None = None
    """For the first strum of a new chord, the song's chord before."""
    change_late_ms: float | None = None
    """How long after the song that strum changed."""

    @property
    def onset_s(self) -> float:
        return self.strum.onset_s


@dataclass(frozen=True)
class ExpectedNote(Placed):
    """A note of the target, in the take's time and key, and in the player's octave."""

    start_s: float
    stop_s: float
    number: int
    outcome: Literal["right", "wrong", "missed", "not judged"] = "missed"
    bent_cents: float = 0.0
    """How far above `number` the part itself holds it."""
    accompanies: bool = False


class Mark(NamedTuple):
    """All that a summary needs of a note or strum that was played, or only expected."""

    pass_index: int | None
    song_s: float | None
    played: bool
    cents: float | None
    late_ms: float | None
    verdict: str | None
    """The target's, or else `fits`, `outside` or `unsure` for the harmony's."""
    evidence: float = 0.0
    fault: str | None = None
    leeway_ms: float = 0.0


@dataclass(frozen=True)
class Summary:
    """Figures for a take, a pass or a passage. One is None if no note was judged for it."""

    notes: int
    """A strum counts as one, unless the target has its notes."""
    score: int | None
    """From 0 to 100. None if too little was heard or could be checked."""
    fault: Fault | None
    """That of most of its notes."""
    intonation_cents: float | None
    """The mean size of the errors."""
    in_tune_share: float | None
    timing_ms: float | None
    late_ms: float | None
    """The median error, with its sign."""
    on_time_share: float | None
    right_share: float | None
    """Of the notes that were checked or missed, those that were right or fit the harmony."""
    right: int
    wrong: int
    missed: int
    extra: int
    outside: int
    belongs: bool
    """It is plainly this song's music. Nothing else is praised."""
    clean: bool
    """Good enough to go faster."""


@dataclass(frozen=True)
class Advice:
    text: str
    topic: Topic
    loop_s: tuple[float, float]
    """The passage to practise, in the song's time."""
    bars: tuple[int, int] | None
    """The same passage's first and last bar."""
    notes: tuple[int, ...]
    """The evidence, as indices into `Feedback.notes`."""
    late_ms: float | None = None
    """The lean that the sentence claims, negative when early."""


@dataclass(frozen=True, eq=False)
class Feedback:
    notes: tuple[JudgedNote, ...]
    strums: tuple[JudgedStrum, ...]
    expected: tuple[ExpectedNote, ...]
    unjudged: tuple[Unjudged, ...]
    pitch: PitchTrack
    tuning_cents: float
    """The reference for pitch, from A4 = 440 Hz, before any pass's transposition."""
    naming: Naming
    """With the song's key, as the first pass had it."""
    swing: float
    """The share of a beat that the player's first eighth takes: 0.5 is straight."""
    summary: Summary
    passes: tuple[Summary, ...]
    marks: tuple[Mark, ...]
    """What the summaries were made from."""
    advice: tuple[Advice, ...]
    caveats: tuple[str, ...]
    """Sentences on what was not judged, and why."""
