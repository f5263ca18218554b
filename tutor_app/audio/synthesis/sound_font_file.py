"""The tables and samples of a SoundFont: version 2, and version 3, whose samples are Ogg Vorbis."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
import soundfile

from tutor_app.audio.atomic import cause
from tutor_app.dsp.arrays import Array
from tutor_app.errors import WoodshedError

INSTRUMENT, SAMPLE = 41, 53
"""The generators by which a preset's zone names an instrument, and an instrument's a sample."""
_COMPRESSED, _IN_ROM = 0x10, 0x8000
_MOST_FRAMES = 2**24
"""Of one sample: six minutes."""


class Modulator(NamedTuple):
    source: int
    generator: int
    amount_source: int


@dataclass(frozen=True)
class Zone:
    """It includes what its preset or instrument sets for all zones."""

    generators: dict[int, int] = field(default_factory=dict)
    modulators: dict[Modulator, int] = field(default_factory=dict)


class SampleHeader(NamedTuple):
    start: int
    stop: int
    loop_start: int
    loop_stop: int
    rate: int
    key: int
    cents: int
    kind: int

    @property
    def loop(self) -> tuple[int, int]:
        """Counted from the sample's own start."""
        origin = 0 if self.kind & _COMPRESSED else self.start
        return self.loop_start - origin, self.loop_stop - origin


class SoundFontFile:
    """Only the tables are read at first, so a bank of any size opens at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with path.open("rb") as file:
                if file.read(12)[8:] != b"sfbk":
                    raise WoodshedError(f"{path} is not a sound bank: choose an .sf2 or .sf3.")
                chunks = dict(_chunks(file, path.stat().st_size))
                self._samples_at, self._samples_bytes = chunks[b"smpl"]
                self._read_tables(file, chunks)
        except OSError as error:
            why = "it is not there" if isinstance(error, FileNotFoundError) else cause(error)
            raise WoodshedError(f"{path} could not be read, because {why}.") from error
        except (LookupError, struct.error) as error:
            raise WoodshedError(f"{path} is a sound bank that is damaged or cut short.") from error

    def samples(self, header: SampleHeader) -> Array:
        """Return a sample as float32, or nothing if it cannot be read."""
        width = 1 if header.kind & _COMPRESSED else 2
        start, stop = width * header.start, min(width * header.stop + 1, self._samples_bytes)
        if header.kind & _IN_ROM or stop <= start:
            return np.zeros(0, np.float32)
        try:
            with self._path.open("rb") as file:
                file.seek(self._samples_at + start)
                data = file.read(min(stop - start, 2 * _MOST_FRAMES))
            if width == 2:
                return np.frombuffer(data, "<i2", len(data) // 2) / np.float32(2**15)
            with soundfile.SoundFile(io.BytesIO(data)) as sound:
                return sound.read(min(sound.frames, _MOST_FRAMES), "float32", always_2d=True)[:, 0]
        except (OSError, soundfile.SoundFileError):
            return np.zeros(0, np.float32)

    def _read_tables(self, file: BinaryIO, chunks: dict[bytes, tuple[int, int]]) -> None:
        def table(name: bytes, layout: str) -> list[tuple[int, ...]]:
            start, size = chunks[name]
            file.seek(start)
            return list(struct.iter_unpack(layout, file.read(size)))

        def zones(level: bytes, first_bags: list[int], link: int, most: int) -> list[list[Zone]]:
            generators, modulators = table(level + b"gen", "<Hh"), table(level + b"mod", "<HHhH2x")
            every = [
                Zone(
                    dict(generators[bag[0] : after[0]]),  # type: ignore[arg-type]
                    {Modulator(s, g, a): n for s, g, n, a in modulators[bag[1] : after[1]]},
                )
                for bag, after in pairwise(table(level + b"bag", "<HH"))
            ]
            return [_linked(every[a:b], link, most) for a, b in pairwise(first_bags)]

        self.headers = [SampleHeader(*row) for row in table(b"shdr", "<20xIIIIIBb2xH")]
        bags = [bag for (bag,) in table(b"inst", "<20xH")]
        self.instruments = zones(b"i", bags, SAMPLE, len(self.headers))
        presets = table(b"phdr", "<20xHHH12x")
        found = zones(b"p", [bag for *_, bag in presets], INSTRUMENT, len(self.instruments))
        pairs = zip(presets, found, strict=False)  # the last row only ends the one before
        self.presets = {(bank, program): each for (program, bank, _), each in pairs if each}
        if not self.presets:
            raise LookupError("no presets")


def _linked(zones: list[Zone], link: int, most: int) -> list[Zone]:
    """Return the zones that name something that exists, each laid over the global zone."""
    common = zones[0] if zones and link not in zones[0].generators else Zone()
    return [
        Zone(common.generators | zone.generators, common.modulators | zone.modulators)
        for zone in zones
        if 0 <= zone.generators.get(link, -1) < most
    ]


def _chunks(file: BinaryIO, file_bytes: int) -> Iterator[tuple[bytes, tuple[int, int]]]:
    """Yield each chunk's name, start and size, those within lists included."""
    while len(head := file.read(8)) == 8:
        if head[0] == 0:  # odd chunks are padded, though not by every program
            head = head[1:] + file.read(1)
        name, size = struct.unpack("<4sI", head)
        if name == b"LIST":
            size = 4
        elif not name.isalnum() or file.tell() + size > file_bytes:
            return
        yield name, (file.tell(), size)
        file.seek(size, io.SEEK_CUR)
