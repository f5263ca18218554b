"""The tutor's part of a snapshot, and what a window asks to have in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tutor_app.music.chords import Key
from tutor_app.music.parts import Pin, Target
from tutor_app.practice.feedback.part_page import Heard, PartPage
from tutor_app.practice.feedback.progress import ExcerptProgress
from tutor_app.practice.feedback.reports import Report
from tutor_app.realtime.cleaning.pitch_tracker import LivePitch
from tutor_app.scores.engraving.lines import Style


@dataclass(frozen=True)
class ViewRequest:
    """What a window is showing. Only that is worked out, to save the processor."""

    tuner: bool = False
    reports: tuple[Path, ...] = ()
    """Takes, by folder."""
    progress: bool = False
    part: Style | None = None
    """How the target's score is to be engraved. With it, notes are marked as they are played."""


@dataclass(frozen=True)
class TargetView:
    source: str
    tracks: tuple[str, ...]
    track: int
    nudge_s: float
    semitones: int
    start_s: float
    """Where its first note falls in the song."""
    placed: Target
    """With the nudge and the semitones added."""
    bar_numbers: tuple[int, int] | None = None
    """The lowest and the highest, if its bars can be pinned."""
    pins: tuple[Pin, ...] = ()
    written: bool = False
    """It has a score that can be engraved."""


@dataclass(frozen=True, eq=False)
class TutorView:
    pitch: LivePitch | None = None
    """None unless the tuner is on and hearing the mic."""
    song_a4_hz: float | None = None
    """The backing's tuning as it is now played."""
    song_key: Key | None = None
    """As it sounds there now."""
    reports: Mapping[Path, Report] = field(default_factory=dict)
    """For those of the takes asked for that are ready, by folder."""
    scores: Mapping[Path, int] = field(default_factory=dict)
    """Of each listed take that has one."""
    failures: Mapping[Path, str] = field(default_factory=dict)
    """Why a take has no report, and will not get one unless asked again."""
    target: TargetView | None = None
    page: PartPage | None = None
    page_failure: str = ""
    heard: tuple[Heard, ...] = ()
    """The target's notes as they were last played, while the page is showing."""
    own_track: str = ""
    """The track of the song that is the target, or is about to be."""
    progress: tuple[ExcerptProgress, ...] = ()
    """The whole song's, then each section's, then the loop's."""
    verdict: str = ""
    """On the last pass, while the speed trainer waits for clean ones."""
    busy: bool = False
    """Some of this is about to change."""
