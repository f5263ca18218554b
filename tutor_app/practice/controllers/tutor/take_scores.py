"""The score of each listed take, read back from the history."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.practice.controllers.tutor.history_access import HistoryAccess
from tutor_app.practice.feedback.progress import take_score
from tutor_app.storage.history import History
from tutor_app.storage.takes.take import Take

_Known = dict[Path, tuple[str, int | None]]
"""By folder: the basis of the take's judgement, and its score."""


class TakeScores:
    def __init__(self, history: HistoryAccess, jobs: JobRunner) -> None:
        self.scores: dict[Path, int] = {}
        self._history, self._jobs = history, jobs
        self._known: _Known = {}
        self._read_from: object = None
        self._reading = False

    def tick(self, song_id: str | None, takes: Sequence[Take]) -> None:
        """With no song open, each take is looked up under its own."""
        sources = song_id, takes, self._history.revision
        if self._reading or not takes or sources == self._read_from:
            return
        bases: dict[str, dict[Take, str | None]] = defaultdict(dict)
        for take in takes:
            bases[song_id or take.song_id][take] = self._known.get(take.folder, [None])[0]

        def read(history: History) -> _Known:
            return {
                take.folder: (basis, take_score(judged) if judged else None)
                for own_id, own in bases.items()
                for take, basis, judged in history.changed_takes(own_id, own)
            }

        def then(changed: _Known | None) -> None:
            self._reading = False
            if changed:
                self._known |= changed
                scores = ((folder, score) for folder, (_, score) in self._known.items())
                self.scores = {folder: score for folder, score in scores if score is not None}

        self._read_from, self._reading = sources, True
        self._jobs.start(lambda _: self._history.use(read), then, queue=Queue.ORDERED)
