"""Today's practice on the first screen."""

from tutor_app.practice.plan import wording
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.actions import Actions, with_key
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton, text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label


class TodayCard(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__(role="card")
        self._actions = actions
        self.summary = ElidedLabel(role="muted")
        self.start = text_button("Start", "Start today's practice.", role="primary")
        self.start.setMinimumSize(140, 40)
        self.start.clicked.connect(actions["todays_practice"].trigger)
        self.see = ActionButton(actions["show_today"], text="See the plan")
        self.see.setMinimumHeight(40)
        text = column(Label("Today's practice", "heading"), self.summary, gap=0)
        layout = row(text, self.see, self.start, grow=text)
        layout.setContentsMargins(16, 8, 8, 8)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        plan = snapshot.plan
        self.summary.setText(wording.status(plan)[0])
        self.start.setText(with_key(wording.start_words(plan), self._actions["left_pedal"]))
        self.start.setEnabled(self._actions["todays_practice"].isEnabled() and bool(plan.items))
