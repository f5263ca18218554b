"""The slow work that is done only for the songs on screen: their covers, keys and tempos."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from tutor_app.audio.tags import read_cover
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner
from tutor_app.practice.library.standing import find_key_and_tempo
from tutor_app.practice.library.views import Listing
from tutor_app.storage.catalogue import Catalogue

COVER_SIDE = 96
"""Pixels, which is enough for a screen at 200%."""
_COVERS_KEPT = 300
LONGEST_ANALYSED_S = 15 * 60
"""A longer song takes too much time and memory to be analysed without being asked."""


class SongsInView:
    def __init__(self, cache_folder: Path, jobs: JobRunner, changed: Callable[[], None]) -> None:
        self._cache_folder, self._jobs, self._changed = cache_folder, jobs, changed
        self._paths: Sequence[Path] = ()
        self.covers: dict[Path, np.ndarray | None] = {}
        self._finding_covers = False
        self._analysis: Job[None] | None = None
        self._tried: set[Path] = set()

    def show(self, paths: Sequence[Path]) -> None:
        self._paths = paths

    def find_covers(self) -> None:
        def then(found: dict[Path, np.ndarray | None]) -> None:
            self._finding_covers = False
            self.covers = dict(list((self.covers | found).items())[-_COVERS_KEPT:])

        due = [path for path in self._paths if path not in self.covers]
        if due and not self._finding_covers:
            self._finding_covers = True
            self._jobs.start(lambda _: {path: read_cover(path, COVER_SIDE) for path in due}, then)

    def analyse(self, catalogue: Catalogue, listing: Listing) -> None:
        """Start on the next song that lacks a key or a tempo, once the last is done."""
        if self._analysis and self._jobs.is_pending(self._analysis):
            return
        self._analysis = None
        for path in self._paths:
            song = listing.at_path.get(path)
            due = song and song.unanalysed and (song.duration_s or 0) < LONGEST_ANALYSED_S
            if due and path not in self._tried:
                self._tried.add(path)
                work = partial(find_key_and_tempo, catalogue, self._cache_folder, path)
                self._analysis = self._jobs.start(work, lambda _: self._changed())
                return

    def stop_analysing(self) -> None:
        """It is begun anew later, because a paused one would hold a song in memory."""
        if self._analysis and not self._analysis.done:
            self._analysis.cancel()
            self._tried.clear()
