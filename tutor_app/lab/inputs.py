"""Reading what the lab measures: songs, a microphone's response, and pairs of files to score."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.signal import correlate

from tutor_app.audio.atomic import cause
from tutor_app.audio.files import open_audio, read_audio
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Audio, Signal, excerpt
from tutor_app.errors import WoodshedError
from tutor_app.lab.scene import RATE, Song, simulated_mic_response

SHORTEST_SONG_S = 1.0
LONGEST_RESPONSE_S = 0.5
SILENT_PEAK = 1e-6
_ALIGNMENT_S = 30.0  # of the start, in which a shift is sought
_RELATED = 0.3  # the least correlation at which a shift is believed
_CLEARLY_BETTER = 1.2  # times the correlation with no shift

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

    def pair(self, reference: Path, test: Path) -> tuple[Audio, Audio, int]:
        """Two files in mono, cut to the shorter one, and the reference's rate, which both get."""
        first = read_audio(reference)
        rate, second = first.rate, read_audio(test, rate=first.rate)
        for warning in (*first.warnings, *second.warnings):
            self.warn(warning)
        shorter, longer = sorted(recording.audio.shape[1] for recording in (first, second))
        if longer - shorter > rate // 1000:  # resampling alone can round a length
            self.warn(
                f"The files last {shorter / rate:.3f} s and {longer / rate:.3f} s, "
                "so only their common start is scored."
            )
        wanted, found = (each.audio[:, :shorter].mean(axis=0) for each in (first, second))
        if late := _shift_samples(wanted, found, rate):
            self.warn(
                f"{test.name} seems to be {abs(late) / rate * 1000:.2f} ms "
                f"{'late' if late > 0 else 'early'}, which counts as error."
            )
        return wanted, found, rate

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


def _shift_samples(reference: Audio, test: Audio, rate: int) -> int:
    """How late the test is, or 0 unless that is plain. Slopes give a sharper peak than samples."""
    wanted, found = (
        np.diff(signal[: round(_ALIGNMENT_S * rate)].astype(np.float64), prepend=0)
        for signal in (reference, test)
    )
    if not wanted.any() or not found.any():
        return 0
    likeness = np.abs(correlate(found, wanted)) / np.linalg.norm(wanted) / np.linalg.norm(found)
    best, unshifted = int(likeness.argmax()), wanted.size - 1
    plain = likeness[best] > max(_RELATED, _CLEARLY_BETTER * likeness[unshifted])
    return best - unshifted if plain else 0
