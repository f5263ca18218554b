"""Choosing how long today's practice is to be."""

from PySide6.QtWidgets import QComboBox

from tutor_app.practice.plan.items import PlanView
from tutor_app.practice.session import Session
from tutor_app.ui.memory import Memory
from tutor_app.ui.widgets.labels import describe

CHOICES = (5, 10, 15, 20, 30, 45, 60)
_REMEMBERED_AS = "plan_minutes"


def recall_minutes(session: Session, memory: Memory) -> None:
    for minutes in CHOICES:
        if memory.get(_REMEMBERED_AS) == str(minutes):
            session.renew_plan(minutes)


class MinutesBox(QComboBox):
    def __init__(self, session: Session, memory: Memory) -> None:
        super().__init__()
        self._session, self._memory = session, memory
        self.setProperty("role", "small")
        describe(self, "Minutes", "How long you have. The plan is made again to fit.")
        for minutes in CHOICES:
            self.addItem(f"{minutes} min", minutes)
        self.activated.connect(self._choose)

    def show_plan(self, plan: PlanView) -> None:
        self.setCurrentIndex(self.findData(plan.minutes))
        self.setEnabled(not plan.under_way)

    def _choose(self, index: int) -> None:
        self._memory.put(**{_REMEMBERED_AS: str(CHOICES[index])})
        self._session.renew_plan(CHOICES[index])
