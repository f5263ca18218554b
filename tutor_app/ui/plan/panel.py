"""The Today tab: the plan, as it is edited, played and summed up."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea

from tutor_app.practice.plan.items import PlanView
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.actions import Actions
from tutor_app.ui.memory import Memory
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.plan.item_row import ItemRow
from tutor_app.ui.plan.minutes import MinutesBox
from tutor_app.ui.plan.status import PlanStatus
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import describe


class PlanPanel(TabPage):
    def __init__(self, session: Session, actions: Actions, memory: Memory) -> None:
        super().__init__()
        self._session = session
        self._plan = PlanView()
        self.status = PlanStatus(actions)
        self.rows: list[ItemRow] = []
        self.minutes = MinutesBox(session, memory)
        tip = "Add the loop at the present speed, or with no loop a play-through."
        self.add = text_button("Add", tip, "plus", "small")
        self.renew = text_button("Reset", "Propose a plan again.", role="small")
        self.renew.setFixedWidth(64)
        self.add.clicked.connect(lambda: session.add_to_plan())
        self.renew.clicked.connect(self._renew_or_end)
        self.corner = Frame(row(self.minutes, self.add, self.renew, gap=4))
        self._list = column(gap=2)
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroller.setWidget(Frame(column(self._list, STRETCH)))
        layout = column(self.status, self._scroller, gap=6, grow=self._scroller)
        layout.setContentsMargins(12, 6, 12, 6)
        self.setLayout(row(Frame(layout, "card")))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        before, plan = self._plan, snapshot.plan
        self.status.show_plan(plan)
        self.minutes.show_plan(plan)
        self.renew.setText("End" if plan.under_way else "Reset")
        tip = "Stop here, and sum up." if plan.under_way else "Propose a plan again."
        describe(self.renew, f"{self.renew.text()} the plan", tip)
        self._plan, items = plan, plan.items or ()
        while len(self.rows) < len(items):
            self.rows.append(ItemRow(self._session))
            self._list.addWidget(self.rows[-1])
        open_path = snapshot.song.path if snapshot.song else None
        with_song = any(item.song.path != open_path for item in items)
        for line in self.rows[len(items) :]:
            line.hide()
        for line, item in zip(self.rows, items, strict=False):
            line.show_item(item, plan, with_song=with_song)
            line.show()
            if item == plan.current and plan.stage is not before.stage:
                self._scroller.ensureWidgetVisible(line, 0, line.height())

    def _renew_or_end(self) -> None:
        if self._plan.under_way:
            self._session.end_plan()
        else:
            self._session.renew_plan()
