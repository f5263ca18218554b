"""The life cycle that every analyser shares: run with progress, and cache under a version."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from tutor_app.dsp.arrays import Progress, Signal

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Sound:
    """What is analysed: a song, or a solo with the signals that it was cleaned from."""

    audio: Signal
    rate: int
    backing: Signal | None = None
    """As played, and lined up with `audio`, so that its residue is not taken for the player."""
    mic: Signal | None = None
    """Before cleaning. It makes the residue easier to tell."""


class Cache(Protocol[Result]):
    """Holds one analyser's result for one sound."""

    def load(self, version: int) -> Result:
        """Raise `LookupError` unless there is a usable result of this version."""

    def save(self, version: int, result: Result) -> None:
        """Fail quietly, because a result can be worked out again."""


@dataclass(frozen=True)
class Analyser(Generic[Result]):
    name: str
    version: int
    """Raise it when the results change, and cached ones are worked out again."""
    analyse: Callable[[Sound, Progress | None], Result]

    def run(
        self, sound: Sound, *, progress: Progress | None = None, cache: Cache[Result] | None = None
    ) -> Result:
        """Return the cached result, or else analyse. `progress` may raise to cancel."""
        if cache:
            try:
                return cache.load(self.version)
            except LookupError:
                pass
        result = self.analyse(sound, progress)
        if cache:
            cache.save(self.version, result)
        return result
