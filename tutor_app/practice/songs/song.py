"""A backing track, ready to play."""

import hashlib
import os
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from tutor_app.audio.files import open_audio
from tutor_app.audio.multitrack import Multitrack, Stems
from tutor_app.audio.stem_folder import read_stems
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.mix import Fader, Mix, distinct_names, gains
from tutor_app.music.song_state import SongState
from tutor_app.practice.songs.waveform import Waveform, waveform
from tutor_app.storage.file_names import plain_title

DEMO_ID = "0" * 16
DEMO_RATE = 48_000
METRONOME_ID = "f" * 16
METRONOME_S = 3600
_STEMS_CEILING = 0.95
"""Unmixed tracks can add up to more than full scale, and are then turned down to this peak."""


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
    """Mono or stereo. Of a song with tracks, it is the whole band, as a `Multitrack`."""
    rate: int
    rms: float
    warnings: tuple[str, ...] = ()
    tracks: Mix = ()
    """Its stems, as they are set for the whole band."""

    @property
    def title(self) -> str:
        return self.view.title

    @property
    def path(self) -> Path | None:
        return self.view.path

    def backing(self, mix: Mix) -> Signal:
        """Return the song with its tracks, if it has any, set like this."""
        return self.audio.mixed(gains(mix)) if isinstance(self.audio, Multitrack) else self.audio


def load_song(path: Path, progress: Progress | None = None) -> Song:
    """Open a recording, or a folder of stems."""
    if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
        return _from_stems(path, progress)
    found = open_audio(path, stereo=True, progress=signals.stage(progress, 0, 0.9))
    title = plain_title(found.title or path.stem)
    return _song(_file_id(path), title, path.absolute(), found.audio, found.rate, found.warnings)


def demo_song() -> Song:
    return _song(DEMO_ID, demo_tune.title(), None, demo_tune.backing(DEMO_RATE), DEMO_RATE, ())


def metronome_song() -> Song:
    """Return a song of silence, so that the click alone has loops, takes and a trainer."""
    silence = signals.Lazy(1, METRONOME_S * DEMO_RATE, lambda a, b: np.zeros((1, b - a), "f4"))
    flat = Waveform(np.zeros(1), np.zeros(1), METRONOME_S)
    view = SongView("Metronome", None, METRONOME_S, flat, is_metronome=True)
    return Song(METRONOME_ID, view, silence, DEMO_RATE, 0.0)


def _from_stems(folder: Path, progress: Progress | None) -> Song:
    found = read_stems(folder, signals.stage(progress, 0, 0.8))
    stems, warnings = found.stems, list(found.warnings)
    names = distinct_names([plain_title(stem.path.stem) or "Stem" for stem in stems])
    tracks = tuple(Fader(name, muted=stem.is_mix) for name, stem in zip(names, stems, strict=True))
    warnings += [
        f"{s.path.name} is a mix of other stems, so it is muted." for s in stems if s.is_mix
    ]
    ids = "".join(sorted(_file_id(stem.path) for stem in stems))
    song_id = hashlib.sha256(ids.encode()).hexdigest()[: len(DEMO_ID)]
    title, sounds = plain_title(folder.resolve().name), [stem.audio for stem in stems]
    band = Stems(sounds, gains(tracks))
    song = _song(song_id, title, folder.absolute(), band, found.rate, tuple(warnings))
    peak = float(max(-song.view.waveform.low.min(), song.view.waveform.high.max()))
    scale = _STEMS_CEILING / peak if peak > 1 else 1.0
    band = Stems(sounds, gains(tracks), scale)
    return replace(song, audio=band, rms=scale * song.rms, tracks=tracks)


def _file_id(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[: len(DEMO_ID)]


def _song(
    song_id: str, title: str, path: Path | None, audio: Signal, rate: int, warnings: tuple[str, ...]
) -> Song:
    overview = waveform(audio, rate)
    view = SongView(title, path, overview.duration_s, overview)
    return Song(song_id, view, audio, rate, signals.rms(audio), warnings)
