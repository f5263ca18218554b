"""What the actions of today's practice do, and the two pedals."""

from tutor_app.practice.plan.items import Stage
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode
from tutor_app.ui.workspace import Workspace


class PlanCommands:
    _window: Workspace
    _session: Session

    def show_today(self) -> None:
        self._window.tabs.choose("today")
        self._window.leave_library()

    def todays_practice(self) -> None:
        """The written part stays in view, for a player who reads from it."""
        reading = self._window.tabs.current == "part" and self._window.tabs.isVisible()
        if not reading or self._session.snapshot().plan.stage is Stage.FINISHED:
            self.show_today()
        self._session.start_or_pause_plan()

    def left_pedal(self) -> None:
        self._window.action["todays_practice" if self._pedals_plan() else "play_pause"].trigger()

    def right_pedal(self) -> None:
        if not self._pedals_plan():
            self._window.action["restart_take"].trigger()
        elif self._window.library.isVisible():
            self.show_today()
        else:
            self._session.skip_plan_item()

    def _pedals_plan(self) -> bool:
        """A paused plan has the pedals only while it is in view, and nothing else is playing."""
        now = self._session.snapshot()
        if now.plan.under_way and now.plan.stage is not Stage.PAUSED:
            return True
        paused_part = now.plan.under_way and self._window.tabs.current == "part"
        in_view = self._window.shows_plan or paused_part
        return now.mode is Mode.STOPPED and in_view and now.plan.items != ()
