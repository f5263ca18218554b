"""What the plan is doing, in large type, and the buttons that the two pedals stand for."""

from tutor_app.practice.plan import wording
from tutor_app.practice.plan.items import PlanView, Stage
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions, key_name
from tutor_app.ui.text import caption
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
        left, right = (key_name(self._actions[name]) for name in ("left_pedal", "right_pedal"))
        self.start.setText(caption(f"{wording.start_words(plan)} ({left})"))
        self.start.setAccessibleName(wording.start_words(plan))
        self.start.setEnabled(self._actions["todays_practice"].isEnabled() and bool(plan.items))
        self.skip.setText(caption(f"Skip ({right})"))
        self.skip.setEnabled(self.start.isEnabled() and bool(plan.current))
