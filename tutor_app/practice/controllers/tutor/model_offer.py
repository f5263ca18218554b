"""Offering to fetch the model that hears chords, once a take has needed it."""

from functools import partial

from tutor_app.jobs.job import Job
from tutor_app.jobs.runner import JobRunner
from tutor_app.models.catalogue import BASIC_PITCH
from tutor_app.practice.controllers.notices import Notices
from tutor_app.practice.controllers.tutor.take_reports import TakeReports
from tutor_app.practice.snapshot import Remedy, Severity

OFFER = (
    f"Chords were not judged, because that needs {BASIC_PITCH.name}, a free model by "
    f"{BASIC_PITCH.maker}. It is downloaded once, and nothing of yours is sent."
)
FETCHED = "Woodshed can now hear chords, and is judging your takes again."
_BANNER = "model"


class ModelOffer:
    def __init__(self, reports: TakeReports, jobs: JobRunner, notices: Notices) -> None:
        self._reports, self._jobs, self._notices = reports, jobs, notices
        self._job: Job[object] | None = None

    def tick(self) -> None:
        fetching = self._job and not self._job.done
        offer = OFFER if self._reports.missed_chords and not fetching else None
        self._notices.hold(_BANNER, offer, Severity.INFO, Remedy.FETCH_MODEL)

    def fetch(self) -> None:
        from tutor_app.models.fetching import fetch

        if not self._job or self._job.done:
            self._notices.dismiss("error")
            title = f"Fetching {BASIC_PITCH.name}"
            self._job = self._jobs.start(partial(fetch, BASIC_PITCH), self._fetched, title=title)

    def _fetched(self, _: object) -> None:
        self._reports.hear_again()
        self._notices.show("model fetched", Severity.INFO, FETCHED)
