"""One item of the plan, with the buttons that edit it."""

from PySide6.QtCore import QSize, Qt

from tutor_app.music.speed_trainer import FASTEST, SLOWEST
from tutor_app.practice.plan import wording
from tutor_app.practice.plan.items import Item, Kind, PlanView, Stage
from tutor_app.practice.session import Session
from tutor_app.ui import theme
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import Button, text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label

SPEED_STEP = 0.05
_ICONS = {
    Kind.WEAK: "bullseye-arrow",
    Kind.DUE: "calendar-refresh",
    Kind.THROUGH: "music",
    Kind.ADDED: "repeat",
}


class ItemRow(Frame):
    def __init__(self, session: Session) -> None:
        super().__init__(role="row")
        self.item: Item | None = None
        self._session = session
        self._icon = Label()
        self.name, self.detail = ElidedLabel(role="item"), ElidedLabel(role="body")
        self._length, self.speed = Label(role="lead"), Label(role="item")
        self.speed.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.speed.setFixedWidth(58)
        self.slower = _button("Slower", "Start this item slower.", "minus")
        self.faster = _button("Faster", "Start this item faster.", "plus")
        self.earlier = _button("Earlier", "Move this item up.", "arrow-up")
        self.later = _button("Later", "Move this item down.", "arrow-down")
        self.remove = _button("Remove", "Take this item out of today's plan.", "close")
        speed = self.slower, self.speed, self.faster
        self._tools = Frame(
            row(self._length, 8, *speed, 8, self.earlier, self.later, self.remove, gap=0)
        )
        text = column(self.name, self.detail, gap=0)
        layout = row(self._icon, text, self._tools, gap=10, grow=text)
        layout.setContentsMargins(8, 2, 4, 2)
        self.setLayout(layout)
        self.slower.clicked.connect(lambda: self._change_speed(-SPEED_STEP))
        self.faster.clicked.connect(lambda: self._change_speed(SPEED_STEP))
        self.earlier.clicked.connect(lambda: self.item and session.move_plan_item(self.item, -1))
        self.later.clicked.connect(lambda: self.item and session.move_plan_item(self.item, 1))
        self.remove.clicked.connect(lambda: self.item and session.remove_plan_item(self.item))

    def show_item(self, item: Item, plan: PlanView, *, with_song: bool) -> None:
        self.item, improved = item, bool(item.outcome and item.outcome.improved)
        current = plan.under_way and item == plan.current
        icon = theme.icon(_ICONS[item.kind], theme.ACCENT if current else theme.MUTED)
        if item.done and item.takes:
            icon = theme.icon("trending-up", theme.CLEANED) if improved else theme.icon("check")
        self._icon.setPixmap(icon.pixmap(QSize(26, 26)))
        self.name.setText(item.excerpt.name + f" · {item.song.title}" * with_song)
        self.detail.setText(wording.detail(item))
        self._length.setText(wording.minutes(item.duration_s))
        self.speed.setText(f"{item.speed:.0%}")
        self._tools.setVisible(not (item.done or (current and plan.stage is Stage.PLAYING)))
        theme.set_tone(self, "current" if current else "")
        theme.set_tone(self.name, "muted" if item.skipped and not item.takes else "")
        theme.set_tone(self.detail, "good" if improved else "muted")

    def _change_speed(self, step: float) -> None:
        if item := self.item:
            speed = min(max(round(item.speed + step, 2), SLOWEST), FASTEST)
            self._session.set_plan_speed(item, speed)


def _button(name: str, tip: str, icon: str) -> Button:
    button = text_button("", tip, icon, "quiet")
    button.setAccessibleName(name)
    return button
