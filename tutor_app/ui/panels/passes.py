"""Choosing one pass of a take that was played over a loop."""

from PySide6.QtWidgets import QComboBox

from tutor_app.practice.takes.passes import TakePass, take_passes
from tutor_app.storage.takes.take import Take
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.labels import describe


def pass_name(one: TakePass) -> str:
    return f"Pass {one.number} at {one.speed:.0%}"


class PassBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self._take: Take | None = None
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        describe(
            self, "Pass", "Hear one time round the loop. Another takes over at the same place."
        )

    @property
    def chosen(self) -> int | None:
        number: int | None = self.currentData()
        return number

    @property
    def has_several(self) -> bool:
        return self.count() > 0

    def show_take(self, take: Take | None) -> None:
        if take is self._take:
            return
        self._take = take
        passes = take_passes(take) if take else ()
        self.clear()
        if len(passes) > 1:
            self.addItem(f"All {len(passes)} passes", None)
            for one in passes:
                self.addItem(f"{pass_name(one)} ({clock(one.duration_s)})", one.number)

    def choose(self, number: int | None) -> None:
        self.setCurrentIndex(max(self.findData(number), 0))
