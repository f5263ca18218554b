"""Reading a folder of stems, as separation tools and multitrack sites deliver them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tutor_app.audio.atomic import cause
from tutor_app.audio.files import AUDIO_ENDINGS, IN_MEMORY_VALUES, open_audio
from tutor_app.dsp import signals
from tutor_app.dsp.arrays import Array, Progress, Signal, excerpt
from tutor_app.errors import WoodshedError

MOST_STEMS = 64
_DEEPEST = 3
"""Folders that only wrap another are looked through, as in separated/htdemucs/song."""
_MIX_NAME = re.compile(r"mixture|(full|stereo|rough)?[ _-]?mix(down)?|master|original", re.I)
_PROBES, _PROBE_SAMPLES = 48, 4096
_MIN_EXPLAINED = 0.9
"""A file with this share of its power in other files is their mix. Mastering leaves some out."""
_MIN_SHARE = 0.01
"""A stem with less of a mix's power than this is not counted as one of its sources."""


@dataclass(frozen=True, eq=False)
class Stem:
    path: Path
    audio: Signal
    """Mono or stereo."""
    is_mix: bool
    """It holds other stems again, so that muting one of those would not silence it."""


@dataclass(frozen=True)
class StemFolder:
    stems: tuple[Stem, ...]
    rate: int
    """The highest of the files', to which the others are brought."""
    warnings: tuple[str, ...]


def read_stems(folder: Path, progress: Progress | None = None) -> StemFolder:
    """A file that cannot be read is left out, with a warning. Memory is that of one song."""
    paths, found = stem_files(folder), {}
    warnings: list[str] = []
    for index, path in enumerate(paths):
        share = signals.stage(progress, index / len(paths), (index + 1) / len(paths))
        try:
            found[path] = open_audio(
                path, stereo=True, progress=share, in_memory_values=IN_MEMORY_VALUES // len(paths)
            )
            warnings += found[path].warnings
        except WoodshedError as error:
            warnings.append(f"{error} It was left out.")
    if not found:
        raise WoodshedError(warnings[0].removesuffix(" It was left out."))
    rate = max(one.rate for one in found.values())
    tracks = [signals.resampled(one.audio, one.rate, rate) for one in found.values()]
    named = {i for i, path in enumerate(found) if _MIX_NAME.fullmatch(path.stem)}
    mixes = _mixes(tracks) | (named if len(found) - len(named) >= 2 else set())
    stems = (Stem(path, tracks[i], i in mixes) for i, path in enumerate(found))
    return StemFolder(tuple(stems), rate, tuple(warnings))


def stem_files(folder: Path) -> list[Path]:
    inner = folder
    try:
        for _ in range(_DEEPEST + 1):
            entries = [p for p in inner.iterdir() if not p.name.startswith((".", "__MACOSX"))]
            paths = [p for p in entries if p.suffix[1:].lower() in AUDIO_ENDINGS and p.is_file()]
            folders = [p for p in entries if p.is_dir()]
            if paths or len(folders) != 1:
                break
            inner = folders[0]
    except OSError as error:
        raise WoodshedError(f"{inner} could not be read, because {cause(error)}.") from error
    if not paths:
        raise WoodshedError(f"{folder} has no audio files: choose the folder of one song's stems.")
    if len(paths) > MOST_STEMS:
        raise WoodshedError(
            f"{inner} has {len(paths)} audio files, and a song can have at most {MOST_STEMS} stems."
        )
    return sorted(paths, key=lambda path: (path.name.casefold(), path.name))


def _mixes(tracks: Sequence[Signal]) -> set[int]:
    """Find the tracks that are a sum of two or more others, such as a song beside its stems."""
    length = max(track.shape[1] for track in tracks)
    starts = np.linspace(0, length, _PROBES, endpoint=False).astype(int).tolist()
    probes = np.array(
        [
            np.hstack([excerpt(track, at, at + _PROBE_SAMPLES).mean(axis=0) for at in starts])
            for track in tracks
        ]
    )
    products = (probes @ probes.T).astype(float)
    levels = np.sqrt(np.diag(products)) + 1e-12
    correlations = products / np.outer(levels, levels)
    return {index for index in range(len(tracks)) if _is_sum(correlations, index)}


def _is_sum(correlations: Array, index: int) -> bool:
    """A stem is a mix minus the other stems, so only positive weights count."""
    others = np.delete(np.arange(len(correlations)), index)
    while others.size >= 2:
        among = correlations[np.ix_(others, others)] + 1e-3 * np.eye(others.size)
        weights = np.linalg.solve(among, correlations[others, index])
        if weights.min() >= _MIN_SHARE**0.5:
            # A copy in another format, or a second mic, is no mix: it needs just one source.
            copied = correlations[others, index].max() ** 2 > 1 - _MIN_SHARE
            return bool(weights @ correlations[others, index] > _MIN_EXPLAINED and not copied)
        others = np.delete(others, weights.argmin())
    return False
