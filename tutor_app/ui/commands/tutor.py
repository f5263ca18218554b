"""What the tutor's actions do."""

from dataclasses import replace
from typing import TYPE_CHECKING

from tutor_app.practice.session import Session
from tutor_app.ui.workspace import Workspace

if TYPE_CHECKING:
    from tutor_app.practice.feedback.reports import Report
    from tutor_app.ui.tutor.feedback import FeedbackPanel


class TutorCommands:
    _window: Workspace
    _session: Session

    def show_sound(self) -> None:
        self._window.tabs.choose("sound")

    def show_part(self) -> None:
        self._window.tabs.choose("part")

    def show_tuner(self) -> None:
        self._window.tabs.choose("tuner")

    def show_feedback(self) -> None:
        self._window.tabs.choose("feedback")

    def show_compare(self) -> None:
        self._window.tabs.choose("compare")

    def show_progress(self) -> None:
        self._window.tabs.choose("progress")

    def larger_notes(self) -> None:
        self._window.tabs.notation.resize_notes(1)

    def smaller_notes(self) -> None:
        self._window.tabs.notation.resize_notes(-1)

    def next_staves(self) -> None:
        self._window.tabs.notation.next_staves()

    def practise_advice(self) -> None:
        self._feedback().practise_next()

    def target_part(self) -> None:
        """The dialog's changes show behind it, on the part or else on the feedback."""
        from tutor_app.ui.tutor.target import TargetDialog

        window, session = self._window, self._session

        def report() -> "Report | None":
            take = window.takes.selected
            return session.snapshot().tutor.reports.get(take.folder) if take else None

        if window.tabs.current != "part":
            self.show_feedback()
        dialog = TargetDialog(window, session, window.memory, report)
        window.refreshed.connect(dialog.show_snapshot)
        dialog.open()

    def share_feedback(self) -> None:
        self._feedback().offer_exports()

    def clean_passes(self) -> None:
        trainer = self._session.snapshot().state.trainer
        self._session.adjust(trainer=replace(trainer, by_credit=not trainer.by_credit))

    def give_demo_lesson(self) -> None:
        self._session.give_demo_lesson()
        self.show_feedback()

    def _feedback(self) -> "FeedbackPanel":
        self.show_feedback()
        self._window.refresh()
        return self._window.tabs.feedback
