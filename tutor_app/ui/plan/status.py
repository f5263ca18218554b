"""What the plan is doing, in large type, and the buttons that the two pedals stand for."""

from tutor_app.practice.plan import wording
from tutor_app.practice.plan.items import PlanView, Stage
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions, with_key
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import ElidedLabel

BUTTON_SIZE = 176, 46


class PlanStatus(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__()
        self._actions = actions
        self.headline, self.detail = ElidedLabel(role="hero"), ElidedLabel(role="lead")
        self.start = text_button("Start", "Start or pause today's practice.", role="primary")
        self.skip = text_button("Skip", "Leave out the item that is being played, or is next.")
        for button in (self.start, self.skip):
            button.setFixedSize(*BUTTON_SIZE)
        self.start.clicked.connect(actions["todays_practice"].trigger)
        self.skip.clicked.connect(actions["right_pedal"].trigger)
        text = column(self.headline, self.detail, gap=0)
        self.setLayout(row(text, self.start, self.skip, grow=text))

    def show_plan(self, plan: PlanView) -> None:
        headline, detail = wording.status(plan)
        self.headline.setText(headline)
        self.detail.setText(detail)
        theme.set_tone(self.headline, "warning" if plan.stage is Stage.PLAYING else "")
        self.start.setText(with_key(wording.start_words(plan), self._actions["left_pedal"]))
        self.start.setAccessibleName(wording.start_words(plan))
        self.start.setEnabled(self._actions["todays_practice"].isEnabled() and bool(plan.items))
        self.skip.setText(with_key("Skip", self._actions["right_pedal"]))
        self.skip.setEnabled(self.start.isEnabled() and bool(plan.current))
