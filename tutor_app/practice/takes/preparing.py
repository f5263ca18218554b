"""Opening the devices for a take that is made with no window."""

from dataclasses import dataclass
from pathlib import Path

from tutor_app.cancel.options import Options
from tutor_app.demo.card import DemoCard
from tutor_app.music.song_state import SongState
from tutor_app.practice.songs.song import Song, demo_song
from tutor_app.realtime.devices.card import find_by_name
from tutor_app.realtime.devices.portaudio import PortAudioCard
from tutor_app.realtime.devices.streams import Streams
from tutor_app.storage.home import Home
from tutor_app.storage.rooms import speaker_path
from tutor_app.storage.settings import Settings
from tutor_app.storage.takes.library import Library, describe_take
from tutor_app.storage.takes.take import Take

DEMO_SPEED = 20.0
"""Times real time. Nobody hears a demo take being made, so it need not keep to the clock."""


@dataclass(frozen=True)
class PreparedTake:
    """All that recording and cleaning a take needs. Its streams are open."""

    streams: Streams
    mic_name: str
    song: Song
    state: SongState
    volume_db: float
    take: Take
    options: Options
    speaker_file: Path | None = None


def prepare_take(
    folder: Path,
    song: Song,
    state: SongState,
    *,
    input_name: str | None,
    output_name: str | None,
    channels: tuple[int, ...],
    volume_db: float,
    mic_spacing_cm: float,
) -> PreparedTake:
    """A device is chosen by any part of its name. None is the system's default."""
    card = PortAudioCard()
    found = card.devices()
    mic = find_by_name(found, input_name, "input")
    speakers = find_by_name(found, output_name, "output")
    take = describe_take(folder, song, mic.rate)
    options = Options(mics=len(channels) or None, mic_spacing_cm=mic_spacing_cm)
    streams = Streams.open(card, mic, speakers, channels)
    speaker_file = speaker_path(Home.find().rooms, mic, speakers)
    return PreparedTake(streams, mic.id.name, song, state, volume_db, take, options, speaker_file)


def prepare_demo_take(folder: Path | None) -> PreparedTake:
    """Use the demo room and its tune. With no folder, the take joins the user's others."""
    song, card = demo_song(), DemoCard(speed=DEMO_SPEED)
    mic, speakers, _ = card.devices()
    if folder is None:
        take = Library(Home.find().takes).new_take(song, mic.rate, simulated=True)
    else:
        take = describe_take(folder, song, mic.rate, simulated=True)
    streams, volume_db = Streams.open(card, mic, speakers, ()), Settings().volume_db
    return PreparedTake(streams, mic.id.name, song, SongState(), volume_db, take, Options())
