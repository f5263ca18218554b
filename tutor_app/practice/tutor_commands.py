"""The part of `Session` that works the tutor."""

from collections.abc import Callable
from pathlib import Path

from tutor_app.judging.results import Advice
from tutor_app.practice.controllers.control_thread import ControlThread
from tutor_app.practice.controllers.wiring import Controllers
from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.scores.engraving.lines import Style
from tutor_app.storage.takes.take import Take


class TutorCommands:
    _control: ControlThread
    _controllers: Controllers

    def want(self, wanted: ViewRequest) -> None:
        """Say what `Snapshot.tutor` is to hold from now on."""
        self._control.post(self._controllers.tutor.want, wanted)

    def give_demo_lesson(self) -> None:
        """Have the demo room's player record some takes of the demo tune, unless it has any."""
        self._control.post(self._controllers.tutor.demo_lesson.request)

    def judge_again(self, take: Take) -> None:
        """Try again with a take that is among `TutorView.failures`."""
        self._control.post(self._controllers.tutor.take_reports.retry, take)

    def fetch_model(self) -> None:
        """Download the model that hears chords, as a job, and then judge the takes again."""
        self._control.post(self._controllers.tutor.model_offer.fetch)

    def hear_note(self, take: Take, start_s: float, stop_s: float) -> None:
        """Replay only this much of a take."""
        self._control.post(self._controllers.recording.replay, take, None, (start_s, stop_s))

    def practise(self, report: Report, advice: Advice) -> None:
        """Loop the passage that some advice is about, slower than it was played."""
        tutor = self._controllers.tutor
        self._control.post(self._controllers.recording.unless_busy, tutor.practise, report, advice)

    def open_target(self, path: Path) -> None:
        """Make a score, or a recording of one line, the song's target part, as a job."""
        self._control.post(self._controllers.tutor.targets.open, path)

    def target_take(self, report: Report, pass_number: int | None = None) -> None:
        """Make a pass of a take the song's target part: by default, its fullest."""
        self._control.post(self._controllers.tutor.targets.use_take, report, pass_number)

    def choose_target_track(self, track: int) -> None:
        """Use another of the score's tracks, counted from 0."""
        self._control.post(self._controllers.mixer.choose_target_track, track)

    def move_target(self, nudge_s: float, semitones: int) -> None:
        """Set how far the target is from where it was placed."""
        self._control.post(self._controllers.tutor.targets.move, nudge_s, semitones)

    def fit_target(self, report: Report) -> None:
        """Place the target again, with a take of it as a guide."""
        self._control.post(self._controllers.tutor.targets.fit_to, report)

    def pin_target_bar(self, bar: int) -> None:
        """Say that the score's bar of this number starts at the playhead, and place it again."""
        self._control.post(self._controllers.tutor.pin_bar, bar)

    def unpin_target(self) -> None:
        """Forget every pin, and place the score again."""
        self._control.post(self._controllers.tutor.targets.unpin)

    def trust_target(self) -> None:
        """Hold takes to the target where it is, though it was not found in the song."""
        self._control.post(self._controllers.tutor.targets.trust)

    def remove_target(self) -> None:
        """Judge the song's takes by pitch and beat alone."""
        self._control.post(self._controllers.tutor.targets.use, None)

    def engrave_for_print(
        self, report: Report, style: Style, then: Callable[[PartPage | None], object]
    ) -> None:
        """Engrave the target in a take's key, as a job. `then` runs on the session's thread."""
        self._control.post(self._controllers.tutor.engrave_for_print, report, style, then)

    def save_export(self, take: Take, path: Path, data: bytes) -> None:
        """Write a file about a take. An existing file is replaced only on success."""
        self._control.post(self._controllers.tutor.save, take, path, data)
