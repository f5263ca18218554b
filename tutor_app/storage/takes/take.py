"""One recording, and what is known about it."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.speed_trainer import check_speed


@dataclass(frozen=True)
class Passage:
    """From this sample of `played.wav` on, the song was played from this time."""

    played_sample: int
    song_s: float
    speed: float = 1.0
    semitones: float = 0.0
    """Including any fine tuning."""
    pass_number: int = 1
    """It goes up each time that the song jumps, as at the end of a loop."""
    samples: int | None = None
    """How long it lasted. None is to the end of the take."""

    def __post_init__(self) -> None:
        check_speed(self.speed)


@dataclass(frozen=True)
class Take:
    folder: Path
    """Identifies the take. Renaming a take does not move it."""
    name: str
    created: datetime
    rate: int
    samples: int = 0
    song_id: str = ""
    song_title: str = ""
    song_path: Path | None = None
    finished: bool = False
    """Whether it has been cleaned and lined up, so that it can be replayed and exported."""
    method: str | None = None
    removed_db: float | None = None
    stalls_s: tuple[float, ...] = ()
    """Times in the take at which playback stalled or skipped."""
    warnings: tuple[str, ...] = ()
    simulated: bool = False
    """Recorded in the demo room."""
    channels: tuple[int, ...] = (0,)
    """The one or two channels of `raw.wav` that were cleaned. The first is the raw sound."""
    passages: tuple[Passage, ...] = (Passage(0, 0.0),)
    """In order. Between them are pauses and count-ins."""
    metronome: BeatGrid | None = None
    """The beats of a take that was played to the metronome alone."""
    delay_track: tuple[tuple[float, float], ...] = ()
    """As `Cleaned.delay_track`, from `raw.wav` to `played.wav`."""
    expected_delay_samples: int = 0
    """What the drivers suggested, which stands in if the backing is not found in the take."""
    starred: bool = False
    shrunk: bool = False
    """Its cleaning was removed to save space, and is made again only when it is needed."""
    read_only: bool = False
    """Made by a newer Woodshed: it can be replayed and exported, but not changed."""

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate
