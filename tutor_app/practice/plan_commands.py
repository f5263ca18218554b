"""The part of `Session` that edits and runs today's practice."""

from functools import partial

from tutor_app.practice.controllers.control_thread import ControlThread
from tutor_app.practice.controllers.wiring import Controllers
from tutor_app.practice.plan.items import Item


class PlanCommands:
    _control: ControlThread
    _controllers: Controllers

    def show_plan(self, shown: bool) -> None:
        """Say whether `Snapshot.plan` is in view. Only then is a plan proposed unasked."""
        self._control.post(self._controllers.plan.show, shown)

    def start_or_pause_plan(self) -> None:
        """Once a plan is finished, this proposes another."""
        self._control.post(self._controllers.plan.start_or_pause)

    def skip_plan_item(self) -> None:
        """Leave out the item that is being played, or else the next."""
        self._control.post(self._controllers.plan.skip)

    def end_plan(self) -> None:
        """Leave out all that has not been played, and sum up."""
        self._control.post(self._controllers.plan.end)

    def renew_plan(self, minutes: int | None = None) -> None:
        """Propose a plan again, by default for as many minutes as the last."""
        self._control.post(self._controllers.plan.renew, minutes)

    def add_to_plan(self) -> None:
        """Add the loop at the present speed, or with no loop a play-through."""
        self._control.post(self._controllers.plan.add)

    def remove_plan_item(self, item: Item) -> None:
        """Take an item out. If it is being played, the plan pauses."""
        self._control.post(self._controllers.plan_editor.remove, item)

    def move_plan_item(self, item: Item, places: int) -> None:
        """Move an item later in the plan, or with a negative number earlier."""
        self._control.post(self._controllers.plan_editor.move, item, places)

    def set_plan_speed(self, item: Item, speed: float) -> None:
        """Set the speed of an item's next round."""
        self._control.post(partial(self._controllers.plan_editor.change, item, speed=speed))
