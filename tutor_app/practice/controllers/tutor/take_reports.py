"""Keeping feedback on the open song's takes, and their history, up to date."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from tutor_app.errors import WoodshedError
from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.feedback.reports import JUDGED_METHODS, Report
from tutor_app.storage.history import History
from tutor_app.storage.takes.files import CLEANED
from tutor_app.storage.takes.notes import cleaning_id, load_notes
from tutor_app.storage.takes.take import Take

if TYPE_CHECKING:
    from tutor_app.dsp.arrays import Progress
    from tutor_app.music.notes import Transcription

T = TypeVar("T")
OTHER_METHOD = "This take was cleaned by a method that thins some notes, so it is not judged."
STOPPED = "Judging this take was stopped."


class NotHeardYet(Exception):
    """The take's notes have still to be found."""


class TakeReports:
    """Works on one take at a time, those that are wanted first."""

    def __init__(self, history: History, jobs: JobRunner, notices: Notices) -> None:
        self.reports: dict[Path, Report] = {}
        self.failures: dict[Path, str] = {}
        self.changes = 0
        """Counts what may have changed the history."""
        self.busy = False
        self._history, self._jobs, self._notices = history, jobs, notices
        self._song_id = ""
        self._takes: Sequence[Take] = ()
        self._done: dict[Path, tuple[Take, JudgingReference]] = {}
        self._reviewing = False
        self._listening: tuple[Take, Job[Transcription]] | None = None
        self._just_heard: tuple[Take, Transcription] | None = None
        """Saves reading them back, and serves a take whose folder cannot be written to."""

    def retry(self, take: Take) -> None:
        self._done.pop(take.folder, None)
        self.failures = _without(self.failures, take.folder)

    def tick(
        self,
        song_id: str,
        takes: Sequence[Take],
        reference: JudgingReference | None,
        wanted: Sequence[Path],
    ) -> None:
        """Without a `standard`, the song's beats or tuning are still being found."""
        if takes is not self._takes or song_id != self._song_id:
            self._follow(song_id, takes)
        if any(folder not in wanted for folder in self.reports):
            self.reports = {key: one for key, one in self.reports.items() if key in wanted}
        if self._listening:
            take, job = self._listening
            if job not in self._jobs.working_on(take.folder):
                self._listening = None
                if reference and not (self._just_heard and self._just_heard[0] is take):
                    self._give_up(take, reference, STOPPED)
        due = [take for take in takes if take.finished and self._is_due(take, reference, wanted)]
        self.busy = bool(due and song_id)
        free = (take for take in due if not self._jobs.working_on(take.folder))
        take_due = min(free, key=lambda take: take.folder not in wanted, default=None)
        if take_due and reference and not (self._reviewing or self._listening):
            self._review(take_due, reference, take_due.folder in wanted)

    def kept(self, use: Callable[[History], T]) -> T | None:
        """Use the history, from any thread. Feedback goes on if it cannot be."""
        try:
            return use(self._history)
        except WoodshedError as error:
            self._notices.hold("history", str(error))
            return None

    def _is_due(
        self, take: Take, reference: JudgingReference | None, wanted: Sequence[Path]
    ) -> bool:
        done, folder = self._done.get(take.folder), take.folder
        if not done or done[0] is not take or done[1] is not reference:
            return True
        return folder in wanted and folder not in self.reports and folder not in self.failures

    def _follow(self, song_id: str, takes: Sequence[Take]) -> None:
        listed = {take.folder for take in takes}
        for take in self._takes if song_id == self._song_id else ():
            if take.folder not in listed:  # it was deleted, and is judged anew if it comes back
                self._forget(take)
        self._done = {folder: done for folder, done in self._done.items() if folder in listed}
        self._song_id, self._takes = song_id, takes

    def _forget(self, take: Take) -> None:
        song_id = self._song_id
        self.reports = _without(self.reports, take.folder)
        self._jobs.start(
            lambda _: self.kept(lambda history: history.forget(song_id, take)), queue=Queue.ORDERED
        )
        self.changes += 1

    def _give_up(self, take: Take, reference: JudgingReference, why: str) -> None:
        self._done[take.folder] = take, reference
        self.reports = _without(self.reports, take.folder)
        self.failures = self.failures | {take.folder: why}

    def _review(self, take: Take, reference: JudgingReference, wanted: bool) -> None:
        if take.method not in JUDGED_METHODS:
            self._forget(take)
            self._give_up(take, reference, OTHER_METHOD)
            return

        def then(report: Report | None) -> None:
            self._reviewing, self._done[take.folder] = False, (take, reference)
            self.failures = _without(self.failures, take.folder)
            if report:
                self.reports = self.reports | {take.folder: report}
                self.changes += 1

        def failed(error: Exception) -> None:
            self._reviewing = False
            if isinstance(error, NotHeardYet):
                self._listen(take)
            elif isinstance(error, OSError):
                self._give_up(take, reference, f"{take.folder / CLEANED} cannot be read.")
            else:
                self._give_up(take, reference, STOPPED)
                self._notices.report(error)

        heard = self._just_heard[1] if self._just_heard and self._just_heard[0] is take else None
        self._reviewing = True
        work = partial(self._judge, self._song_id, take, reference, heard, wanted)
        self._jobs.start(lambda _: work(), then, failed=failed, queue=Queue.ORDERED)

    def _judge(
        self,
        song_id: str,
        take: Take,
        reference: JudgingReference,
        heard: Transcription | None,
        wanted: bool,
    ) -> Report | None:
        from tutor_app.practice.feedback.progress import add_report
        from tutor_app.practice.feedback.reports import fingerprint, report_on

        basis = fingerprint(cleaning_id(take), take.name, reference)
        known = self.kept(lambda history: history.basis(song_id, take)) == basis
        if known and not wanted:
            return None
        if not (heard := heard or load_notes(take)):
            raise NotHeardYet
        report = report_on(take, heard, reference)
        if not known:
            self.kept(lambda history: add_report(history, song_id, report, basis))
        return report

    def _listen(self, take: Take) -> None:
        def work(progress: Progress) -> Transcription:
            from tutor_app.practice.feedback.take_notes import listen

            return listen(take, progress)

        def then(heard: Transcription) -> None:
            self._just_heard = take, heard

        if take in self._takes:
            job = self._jobs.start(
                work, then, title=f"Judging {take.name}", subject=take.folder, queue=Queue.HEAVY
            )
            self._listening = take, job


def _without(mapping: dict[Path, T], folder: Path) -> dict[Path, T]:
    """Snapshots share these mappings, so they are replaced and never changed."""
    return {key: value for key, value in mapping.items() if key != folder}
