"""Reading what the lab measures: songs, and a microphone's response."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from tutor_app.audio.atomic import cause
from tutor_app.audio.files import open_audio
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.errors import WoodshedError
from tutor_app.lab.scene import RATE, Song, simulated_mic_response

SHORTEST_SONG_S = 1.0
LONGEST_RESPONSE_S = 0.5
SILENT_PEAK = 1e-6

Warn = Callable[[str], None]


@dataclass
class Inputs:
    """Reads files, passes on what is doubtful about them, and remembers which they were."""

    warn: Warn
    paths: list[Path] = field(default_factory=list)

    def song(
        self, name: str, solo: Path, backing: Path, seconds: float, *, start_s: float = 0.0
    ) -> Song:
        """`seconds` of both files, or as much as the shorter one holds."""
        parts = [(str(path), self._open(path)) for path in (solo, backing)]
        return _cut(name, parts, start_s, seconds)

    def songs(self, folder: Path | None, seconds: float, *, start_s: float = 0.0) -> list[Song]:
        """The song in a folder, or else those in its subfolders. No folder means the demo tune."""
        if folder is None:
            tune = (demo_tune.solo(RATE)[None], demo_tune.backing(RATE))
            parts = [("The demo tune", part) for part in tune]
            return [_cut(demo_tune.title(), parts, start_s, seconds)]
        if not folder.is_dir():
            raise WoodshedError(f"{folder} is not a folder.")
        try:
            own = _pair_in(folder)
            inner = [] if own else sorted(path for path in folder.iterdir() if path.is_dir())
            pairs = [own] if own else [pair for path in inner if (pair := _pair_in(path))]
        except OSError as error:
            raise WoodshedError(f"{folder} could not be read, because {cause(error)}.") from None
        if not pairs:
            raise WoodshedError(
                f"{folder} has no songs: each is a folder with files named solo.* and backing.*."
            )
        return [
            self.song(solo.absolute().parent.name, solo, backing, seconds, start_s=start_s)
            for solo, backing in pairs
        ]

    def mic_response(self, path: Path | None) -> Array:
        """The impulse response in a file, or without one, the simulated microphone's."""
        if path is None:
            return simulated_mic_response()
        response = self._open(path)
        taps = excerpt(response, 0, min(response.shape[1], RATE)).mean(axis=0)
        if taps.size > LONGEST_RESPONSE_S * RATE or not taps.any():
            raise WoodshedError(
                f"{path} is no microphone response: it is silent or over {LONGEST_RESPONSE_S} s."
            )
        return taps.astype(np.float64)

    def _open(self, path: Path) -> Signal:
        recording = open_audio(path)
        self.paths.append(path)
        for warning in recording.warnings:
            self.warn(warning)
        return signals.resampled(recording.audio, recording.rate, RATE)


def _cut(name: str, parts: Sequence[tuple[str, Signal]], start_s: float, seconds: float) -> Song:
    """`parts` are the solo and the backing, each with what a message should call it."""
    start = round(start_s * RATE)
    stop = min(start + round(seconds * RATE), *(audio.shape[1] for _, audio in parts))
    for label, audio in parts:
        if audio.shape[1] < start + SHORTEST_SONG_S * RATE:
            needed_s = start_s + SHORTEST_SONG_S
            raise WoodshedError(f"{label} is too short: it takes at least {needed_s:g} s.")
    solo, backing = (excerpt(audio, start, stop).mean(axis=0) for _, audio in parts)
    for (label, _), mono in zip(parts, (solo, backing), strict=True):
        if np.abs(mono).max() < SILENT_PEAK:
            raise WoodshedError(
                f"{label} is silent in mono from {start_s:g} s to {stop / RATE:.1f} s."
            )
    return Song(name, solo, backing)


def _pair_in(folder: Path) -> tuple[Path, Path] | None:
    files = [path for path in folder.iterdir() if path.is_file()]
    solos, backings = (
        [path for path in files if path.stem.lower() == part] for part in ("solo", "backing")
    )
    if not solos and not backings:
        return None
    if len(solos) != 1 or len(backings) != 1:
        raise WoodshedError(f"{folder} must hold one file named solo.* and one named backing.*.")
    return solos[0], backings[0]
