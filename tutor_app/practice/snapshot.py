"""Everything that a window shows, as values that never change once made."""

from dataclasses import dataclass, field
from enum import Enum

from tutor_app.audio.device import Device
from tutor_app.cancel.interface import Status
from tutor_app.jobs.runner import JobView
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.music.song_state import SongState
from tutor_app.music.speed_trainer import Training
from tutor_app.practice.feedback.views import TutorView
from tutor_app.practice.library.space import Space
from tutor_app.practice.library.views import LibraryView
from tutor_app.practice.plan.items import PlanView
from tutor_app.practice.songs.chord_chart import ChordChart
from tutor_app.practice.songs.song import SongView
from tutor_app.practice.songs.waveform import Waveform
from tutor_app.practice.takes.passes import TakePass
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.realtime.meter import SILENCE_DB
from tutor_app.storage.settings import Settings
from tutor_app.storage.takes.take import Take


class Mode(Enum):
    STOPPED = "stopped"  # or paused: the position says where
    PLAYING = "playing"
    RECORDING = "recording"
    SOUND_CHECK = "sound check"


class Severity(Enum):
    INFO = 0
    WARNING = 1
    ERROR = 2


class Remedy(Enum):
    """A button that a banner offers. The value is its label."""

    UNDO_DELETE = "Undo"  # Session.undo_delete()
    LOCATE_SONG = "Locate the song…"  # Session.relocate_song(path)
    MONITOR_ANYWAY = "Monitor anyway"  # Session.set_monitor(True, on_speakers=True)
    RESTORE_VOLUME = "Put the volume back"  # Session.restore_volume()
    CHOOSE_DEVICES = "Choose devices…"
    CHECK_TARGET = "Target part…"
    OPEN_LOG = "Open the log"  # Session.log_path
    FETCH_MODEL = f"Download it ({BASIC_PITCH.download_size})"  # Session.fetch_model()


@dataclass(frozen=True)
class Banner:
    key: str
    """Names the subject. A later banner with the same key replaces this one."""
    severity: Severity
    text: str
    """Plain text, never markup: the cause, then the cure."""
    remedy: Remedy | None = None


@dataclass(frozen=True)
class Replay:
    """The take that the transport holds in place of the song."""

    take: Take
    waveform: Waveform
    with_backing: bool
    passes: tuple[TakePass, ...] = ()
    chosen: TakePass | None = None
    """The pass that is being repeated."""
    state: SongState = field(default_factory=SongState)
    """Its own loop and speed, and the song's beats and sections, in the take's time."""


@dataclass(frozen=True)
class Connection:
    """The devices that are open."""

    input: Device
    output: Device
    rate: int
    input_channels: tuple[int, ...]
    """The inputs in use, counted from 0. Two make a pair, which has an angle."""
    dropouts: int = 0


@dataclass(frozen=True, eq=False)
class Snapshot:
    """Parts that have not changed are the same objects as before, so `is` finds what to redraw."""

    settings: Settings = field(default_factory=Settings)
    demo: bool = False
    """The devices are the simulated demo room."""
    devices: tuple[Device, ...] = ()
    connection: Connection | None = None
    """None while the devices are being opened, or are lost."""
    song: SongView | None = None
    opening: bool = False
    """A song is being loaded."""
    library: LibraryView = field(default_factory=LibraryView)
    space: Space | None = None
    """What the takes use of the disk, once it has been asked for and measured."""
    state: SongState = field(default_factory=SongState)
    """The open song's."""
    chart: ChordChart | None = None
    """None until the open song's chords have been sought."""
    training: Training | None = None
    """None while the speed trainer is off."""
    loop_from_s: float | None = None
    """A loop's start that is waiting for its end."""
    resting: bool = False
    """Playback is in a pause or a count-in, or is waiting for a new speed or key."""
    replay: Replay | None = None
    mode: Mode = Mode.STOPPED
    position_s: float = 0.0
    """In the replayed take if there is one, else in the song."""
    recorded_s: float = 0.0
    """The length so far of the take being recorded."""
    take_start_s: float = 0.0
    """Where in the song the last take began."""
    hear: Hear = Hear.CLEANED
    monitoring: bool = False
    level_db: float = SILENCE_DB
    """The mic's peak level, falling back slowly, ready for a meter."""
    clipping: bool = False
    """Stays on for a moment after each clipped sample."""
    status: Status = field(default_factory=Status)
    method: str = ""
    """The canceller that is running, which is "sbw" while "live" is being compiled."""
    takes: tuple[Take, ...] = ()
    """The open song's, newest first. With no song open, the latest of all."""
    tutor: TutorView = field(default_factory=TutorView)
    plan: PlanView = field(default_factory=PlanView)
    can_undo_delete: bool = False
    banners: tuple[Banner, ...] = ()
    """Most severe first."""
    jobs: tuple[JobView, ...] = ()

    @property
    def song_title(self) -> str:
        """The library reads more kinds of tags than opening a song does."""
        return (self.library.song_at(self.song.path) or self.song).title if self.song else ""

    @property
    def heard_state(self) -> SongState:
        """That of the replayed take if there is one, else the song's."""
        return self.replay.state if self.replay else self.state


def unchanged(old: object, new: object) -> bool:
    """Compare two snapshots cheaply: their parts by identity, and plain values by equality."""
    if isinstance(old, Snapshot | TutorView):
        return old is new or all(map(unchanged, vars(old).values(), vars(new).values()))
    return old is new or (isinstance(old, float | int | str) and old == new)
