"""A backing track, ready to play."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tutor_app.audio.files import open_audio
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import SongState
from tutor_app.practice.songs.waveform import Waveform, waveform
from tutor_app.storage.file_names import plain_title

DEMO_ID = "0" * 16
DEMO_RATE = 48_000
METRONOME_ID = "f" * 16
METRONOME_S = 3600


def metronome_grid(bpm: float, beats_per_bar: int) -> BeatGrid:
    """A grid goes on beyond its last beat, so two are enough."""
    return BeatGrid.steady(bpm, 0, beats_per_bar=beats_per_bar)


METRONOME_STATE = SongState(click=True, beats_sought=True, grid=metronome_grid(100, 4))


@dataclass(frozen=True)
class SongView:
    title: str
    path: Path | None
    """None for the demo tune and the metronome."""
    duration_s: float
    waveform: Waveform
    is_metronome: bool = False


@dataclass(frozen=True, eq=False)
class Song:
    id: str
    """From the file's content, so that a renamed song keeps its takes."""
    view: SongView
    audio: Signal
    """Mono or stereo."""
    rate: int
    rms: float
    warnings: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return self.view.title

    @property
    def path(self) -> Path | None:
        return self.view.path


def load_song(path: Path, progress: Progress | None = None) -> Song:
    found = open_audio(path, stereo=True, progress=signals.stage(progress, 0, 0.9))
    with path.open("rb") as file:
        song_id = hashlib.file_digest(file, "sha256").hexdigest()[: len(DEMO_ID)]
    title = plain_title(found.title or path.stem)
    return _song(song_id, title, path.absolute(), found.audio, found.rate, found.warnings)


def demo_song() -> Song:
    return _song(DEMO_ID, demo_tune.title(), None, demo_tune.backing(DEMO_RATE), DEMO_RATE, ())


def metronome_song() -> Song:
    """Return a song of silence, so that the click alone has loops, takes and a trainer."""
    silence = signals.Lazy(1, METRONOME_S * DEMO_RATE, lambda a, b: np.zeros((1, b - a), "f4"))
    flat = Waveform(np.zeros(1), np.zeros(1), METRONOME_S)
    view = SongView("Metronome", None, METRONOME_S, flat, is_metronome=True)
    return Song(METRONOME_ID, view, silence, DEMO_RATE, 0.0)


def _song(
    song_id: str, title: str, path: Path | None, audio: Signal, rate: int, warnings: tuple[str, ...]
) -> Song:
    overview = waveform(audio, rate)
    view = SongView(title, path, overview.duration_s, overview)
    return Song(song_id, view, audio, rate, signals.rms(audio), warnings)
