"""A backing track, ready to play."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tutor_app.audio import demo_tune, signals
from tutor_app.audio.files import open_audio
from tutor_app.dsp.arrays import Progress, Signal
from tutor_app.practice.snapshot import SongView, Waveform

DEMO_ID = "0" * 16
DEMO_RATE = 48_000
WAVEFORM_SLICES = 4000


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


def plain_title(text: str) -> str:
    """Return one line of valid text. A file's name can hold bytes that are in no encoding."""
    return " ".join(text.split())[:200].encode(errors="replace").decode()


def load_song(path: Path, progress: Progress | None = None) -> Song:
    found = open_audio(path, stereo=True, progress=signals.stage(progress, 0, 0.9))
    with path.open("rb") as file:
        song_id = hashlib.file_digest(file, "sha256").hexdigest()[: len(DEMO_ID)]
    title = plain_title(found.title or path.stem)
    return _song(song_id, title, path.absolute(), found.audio, found.rate, found.warnings)


def demo_song() -> Song:
    return _song(DEMO_ID, demo_tune.title(), None, demo_tune.backing(DEMO_RATE), DEMO_RATE, ())


def _song(
    song_id: str, title: str, path: Path | None, audio: Signal, rate: int, warnings: tuple[str, ...]
) -> Song:
    overview = waveform(audio, rate)
    view = SongView(title, path, overview.duration_s, overview)
    return Song(song_id, view, audio, rate, signals.rms(audio), warnings)


def waveform(audio: Signal, rate: int) -> Waveform:
    samples = audio.shape[1]
    edges = np.linspace(0, samples, min(WAVEFORM_SLICES, samples) + 1).astype(int)
    low, high = np.zeros((2, len(edges) - 1), np.float32)
    for first in range(0, len(low), 20):
        group = edges[first : first + 21]
        part, starts = audio[:, group[0] : group[-1]], group[:-1] - group[0]
        low[first : first + 20] = np.minimum.reduceat(part, starts, axis=1).min(axis=0)
        high[first : first + 20] = np.maximum.reduceat(part, starts, axis=1).max(axis=0)
    return Waveform(low, high, samples / rate)
