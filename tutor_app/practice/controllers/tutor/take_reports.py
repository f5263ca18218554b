"""Keeping feedback on the open song's takes, and their history, up to date."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner, Queue
from tutor_app.judging.pipeline import JudgingReference
from tutor_app.music.notes import Transcription
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.take_list import OTHER_SOUND
from tutor_app.practice.controllers.tutor.history_access import HistoryAccess
from tutor_app.practice.feedback.progress import add_report
from tutor_app.practice.feedback.reports import JUDGED_METHODS, Report, fingerprint, report_on
from tutor_app.practice.feedback.take_notes import cached_notes, transcribe_take
from tutor_app.storage.takes.files import CLEANED
from tutor_app.storage.takes.notes import cleaning_id
from tutor_app.storage.takes.take import Take

T = TypeVar("T")
OTHER_METHOD = "This take was cleaned by a method that thins some notes, so it is not judged."
STOPPED = "Judging this take was stopped."


class _NotTranscribed(Exception):
    """The take has no cached notes, and finding them is too slow for the ordered queue."""


class TakeReports:
    """Works on one take at a time, those that are wanted first."""

    def __init__(self, history: HistoryAccess, jobs: JobRunner, notices: Notices) -> None:
        self.reports: dict[Path, Report] = {}
        self.failures: dict[Path, str] = {}
        self.busy = False
        self.missed_chords = False
        """Whether a take had chords, and the model that hears them was missing."""
        self.cleared_away: set[Path] = set()
        """Takes that go to the bin only to save space, and so keep their place in the history."""
        self._history, self._jobs, self._notices = history, jobs, notices
        self._song_id = ""
        self._takes: Sequence[Take] = ()
        self._done: dict[Path, tuple[Take, JudgingReference]] = {}
        self._judging = False
        self._transcribing: tuple[Take, Job[Transcription]] | None = None
        self._transcribed: tuple[Take, Transcription] | None = None
        """The notes last found, which a take whose folder is read-only has nowhere else."""

    def retry(self, take: Take) -> None:
        self._done.pop(take.folder, None)
        self.failures = _without(self.failures, take.folder)

    def hear_again(self) -> None:
        """Go through the takes again, now that the model is there."""
        self._done, self._transcribed, self.missed_chords = {}, None, False

    def tick(
        self,
        song_id: str,
        takes: Sequence[Take],
        reference: JudgingReference | None,
        wanted: Sequence[Path],
    ) -> None:
        """Without a `reference`, the song's beats, chords or tuning are still being found."""
        if takes is not self._takes or song_id != self._song_id:
            self._follow_take_list(song_id, takes)
        if any(folder not in wanted for folder in self.reports):
            self.reports = {key: one for key, one in self.reports.items() if key in wanted}
        if self._transcribing:
            take, job = self._transcribing
            if job not in self._jobs.working_on(take.folder):
                self._transcribing = None
                if reference and not (self._transcribed and self._transcribed[0] is take):
                    self._give_up(take, reference, STOPPED)
        due = [take for take in takes if take.finished and self._is_due(take, reference, wanted)]
        self.busy = bool(due and song_id)
        free = (take for take in due if not self._jobs.working_on(take.folder))
        take_due = min(free, key=lambda take: take.folder not in wanted, default=None)
        if take_due and reference and not (self._judging or self._transcribing):
            self._start_judging(take_due, reference, take_due.folder in wanted)

    def _is_due(
        self, take: Take, reference: JudgingReference | None, wanted: Sequence[Path]
    ) -> bool:
        done, folder = self._done.get(take.folder), take.folder
        if not done or done[0] is not take or done[1] is not reference:
            return True
        return folder in wanted and folder not in self.reports and folder not in self.failures

    def _follow_take_list(self, song_id: str, takes: Sequence[Take]) -> None:
        listed = {take.folder for take in takes}
        for take in self._takes if song_id == self._song_id else ():
            # One that was deleted is judged anew if it comes back.
            if take.folder not in listed and take.folder not in self.cleared_away:
                self._forget(take)
        self._done = {folder: done for folder, done in self._done.items() if folder in listed}
        self._song_id, self._takes = song_id, takes

    def _forget(self, take: Take) -> None:
        song_id = self._song_id
        self.reports = _without(self.reports, take.folder)
        self._jobs.start(
            lambda _: self._history.use(lambda history: history.forget(song_id, take)),
            queue=Queue.ORDERED,
        )
        self._history.revision += 1

    def _give_up(self, take: Take, reference: JudgingReference, why: str) -> None:
        self._done[take.folder] = take, reference
        self.reports = _without(self.reports, take.folder)
        self.failures = self.failures | {take.folder: why}

    def _start_judging(self, take: Take, reference: JudgingReference, wanted: bool) -> None:
        if OTHER_SOUND in take.warnings:
            self._give_up(take, reference, OTHER_SOUND)
            return
        if take.method not in JUDGED_METHODS:
            self._forget(take)
            self._give_up(take, reference, OTHER_METHOD)
            return

        def then(report: Report | None) -> None:
            self._judging, self._done[take.folder] = False, (take, reference)
            self.failures = _without(self.failures, take.folder)
            if report:
                self.reports = self.reports | {take.folder: report}
                self._history.revision += 1

        def failed(error: Exception) -> None:
            self._judging = False
            if isinstance(error, _NotTranscribed):
                self._start_transcribing(take)
            elif isinstance(error, OSError):
                self._give_up(take, reference, f"{take.folder / CLEANED} cannot be read.")
            else:
                self._give_up(take, reference, STOPPED)
                self._notices.report(error)

        played = (
            self._transcribed[1] if self._transcribed and self._transcribed[0] is take else None
        )
        self._judging = True
        work = partial(self._judge, self._song_id, take, reference, played, wanted)
        self._jobs.start(lambda _: work(), then, failed=failed, queue=Queue.ORDERED)

    def _judge(
        self,
        song_id: str,
        take: Take,
        reference: JudgingReference,
        played: Transcription | None,
        wanted: bool,
    ) -> Report | None:
        basis = fingerprint(cleaning_id(take), take.name, reference)
        in_history = self._history.use(lambda history: history.basis(song_id, take)) == basis
        if in_history and not wanted:
            return None
        if not (played := played or cached_notes(take)):
            raise _NotTranscribed
        self.missed_chords |= played.missed_chords
        report = report_on(take, played, reference)
        if not in_history:
            self._history.use(lambda history: add_report(history, song_id, report, basis))
        return report

    def _start_transcribing(self, take: Take) -> None:
        def then(played: Transcription) -> None:
            self._transcribed = take, played

        if take in self._takes:
            job = self._jobs.start(
                partial(transcribe_take, take),
                then,
                title=f"Judging {take.name}",
                subject=take.folder,
                queue=Queue.HEAVY,
            )
            self._transcribing = take, job


def _without(mapping: dict[Path, T], folder: Path) -> dict[Path, T]:
    """Snapshots share these mappings, so they are replaced and never changed."""
    return {key: value for key, value in mapping.items() if key != folder}
