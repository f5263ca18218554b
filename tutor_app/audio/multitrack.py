"""A song whose tracks can be balanced."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tutor_app.dsp.arrays import Array, Signal, excerpt
from tutor_app.dsp.signals import Lazy


@dataclass(frozen=True)
class Style:
    speed: float = 1.0
    semitones: float = 0.0
    gains: tuple[float, ...] = ()
    """For each track of a `Multitrack`. With none, it is the whole band."""


PLAIN = Style()


class Multitrack(ABC):
    """As a `Signal`, it is the whole band."""

    shape: tuple[int, ...]

    @abstractmethod
    def version(self, style: Style) -> tuple[Signal, Style]:
        """Return the tracks mixed, and the change of speed and key that is left to stretching."""

    def mixed(self, gains: tuple[float, ...]) -> Signal:
        return self.version(Style(gains=gains))[0]

    def __getitem__(self, key: tuple[slice, slice], /) -> Array:
        return self.mixed(())[key]


class Stems(Multitrack):
    """Mono or stereo recordings at one rate, which start together and may end apart."""

    def __init__(self, tracks: Sequence[Signal], whole: Sequence[float], scale: float = 1) -> None:
        """`whole` is the gains that make the whole band. `scale` applies to every mix."""
        self.shape = tuple(max(track.shape[axis] for track in tracks) for axis in (0, 1))
        self._tracks, self._whole, self._scale = tracks, whole, scale

    def version(self, style: Style) -> tuple[Signal, Style]:
        gains = style.gains or self._whole

        def read(start: int, stop: int) -> Array:
            out = np.zeros((self.shape[0], stop - start), np.float32)
            for track, gain in zip(self._tracks, gains, strict=True):
                if gain:
                    out += gain * self._scale * excerpt(track, start, stop)
            return out

        return Lazy(self.shape[0], self.shape[1], read), Style(style.speed, style.semitones)
