"""What an audio file says of itself, read without decoding its sound."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tutor_app.audio.decoders import decoding, open_container, stated_s, text_tags
from tutor_app.audio.limits import check_limits

_COVER_NAMES = ("cover", "folder", "front", "album", "albumart")
_PICTURE_SUFFIXES = (".jpg", ".jpeg", ".png", ".webp")
_MOST_PIXELS = 6000 * 6000
"""A larger picture is left out, because decoding it takes hundreds of megabytes."""
_BPM_RANGE = 20, 400


@dataclass(frozen=True)
class Tags:
    duration_s: float
    title: str = ""
    artist: str = ""
    album: str = ""
    key: str = ""
    bpm: float | None = None


def read_tags(path: Path) -> Tags:
    """Raise the error that opening the file would give, as far as its header shows."""
    with suppress(Exception):
        if path.is_file() and path.stat().st_size and (tags := _from_header(path)):
            return tags
    with decoding(path) as decoder:  # it names the cause, or reads what FFmpeg could not
        return Tags(decoder.samples / decoder.rate, decoder.title)


def read_cover(path: Path, side: int) -> np.ndarray | None:
    """Return the picture in a file's tags or in its folder, as (side, side, 3) bytes of RGB."""
    for source in _cover_sources(path):
        with suppress(Exception), source.open("rb") as file:  # a song needs no cover
            return _square(_picture(file), side)
    return None


def _from_header(path: Path) -> Tags | None:
    with path.open("rb") as file, open_container(file) as container:
        codec, tags = container.streams.audio[0].codec_context, text_tags(container)
        samples = int(stated_s(container) * codec.rate)
        check_limits(str(path), rate=codec.rate, channels=codec.channels, samples=samples)
        if (container.duration or 0) <= 0:
            return None
        return Tags(
            container.duration / 1e6,
            tags.get("title", ""),
            _first(tags, "artist", "album_artist"),
            tags.get("album", ""),
            _first(tags, "tkey", "initialkey", "key"),
            _bpm(_first(tags, "tbpm", "bpm", "tmpo")),
        )


def _cover_sources(path: Path) -> Iterator[Path]:
    with suppress(OSError):
        if path.is_file():
            yield path
        for other in sorted((path if path.is_dir() else path.parent).iterdir()):
            named = other.stem.lower() in (*_COVER_NAMES, path.stem.lower())
            if named and other.suffix.lower() in _PICTURE_SUFFIXES and other.is_file():
                yield other


def _picture(file: BinaryIO) -> Any:
    with open_container(file) as container:
        stream = container.streams.video[0]
        stream.codec_context.options = {"max_pixels": str(_MOST_PIXELS)}
        return next(container.decode(stream))


def _square(frame: Any, side: int) -> np.ndarray:
    """Cut the middle out of a picture that is not square."""
    scale = side / min(frame.width, frame.height)
    width, height = (min(round(scale * n), 4 * side) for n in (frame.width, frame.height))
    pixels = frame.reformat(width, height, "rgb24", interpolation="AREA").to_ndarray()
    top, left = (height - side) // 2, (width - side) // 2
    return np.ascontiguousarray(pixels[top : top + side, left : left + side])


def _first(tags: dict[str, str], *names: str) -> str:
    return next((tags[name] for name in names if tags.get(name, "").strip()), "")


def _bpm(text: str) -> float | None:
    with suppress(ValueError):
        if _BPM_RANGE[0] <= (bpm := float(text.replace(",", "."))) <= _BPM_RANGE[1]:
            return bpm
    return None
