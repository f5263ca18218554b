"""What to work on, with a button for each sentence."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea

from tutor_app.judging.advice import MOST_SENTENCES
from tutor_app.judging.wording import figures, headline, remark
from tutor_app.practice.feedback.reports import Report
from tutor_app.ui.tutor import words
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import Label

WIDTH = 320
NOT_YET = "Advice on your notes, pitch and timing comes here, with a passage to loop."


class AdviceRow(Frame):
    def __init__(self) -> None:
        super().__init__()
        self.text = Label(role="body", wrap=True)
        self.loop = text_button(
            "Loop it", "Play this passage round and round, slower.", "", "small"
        )
        self.show_me = text_button("", "Show these notes in the piano roll.", "magnify", "small")
        self.show_me.setAccessibleName("Show these notes")
        self.setLayout(column(self.text, row(self.loop, self.show_me, STRETCH, gap=4), gap=3))


class AdvicePanel(Frame):
    loop_chosen = Signal(int)
    find_chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__(role="card")
        self.rows = [AdviceRow() for _ in range(MOST_SENTENCES)]
        self.summary = Label(role="title", wrap=True)
        self.remark = Label(role="body", wrap=True)
        self.verdicts = Label(wrap=True)
        self.caveat = Label(wrap=True)
        self.caveat.setProperty("tone", "muted")
        for index, line in enumerate(self.rows):
            line.loop.clicked.connect(lambda _=False, index=index: self.loop_chosen.emit(index))
            line.show_me.clicked.connect(lambda _=False, index=index: self.find_chosen.emit(index))
        scroller = QScrollArea(widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        below = self.remark, self.verdicts, self.caveat
        scroller.setWidget(Frame(column(*self.rows, *below, STRETCH, gap=8)))
        layout = column(self.summary, scroller, gap=6, grow=scroller)
        layout.setContentsMargins(12, 6, 8, 4)
        self.setLayout(layout)
        self.setFixedWidth(WIDTH)
        self.show_report(None)

    def show_report(self, report: Report | None) -> None:
        advice = report.feedback.advice if report else ()
        self.summary.setText(headline(report.feedback.summary) if report else "What to work on")
        self.verdicts.setText(words.verdicts(report.feedback.summary) if report else "")
        self.remark.setText(remark(report.feedback) if report else NOT_YET)
        notes = (figures(report.feedback.summary), *report.feedback.caveats) if report else ()
        self.caveat.setText("\n".join(filter(None, notes)))
        for label in (self.remark, self.verdicts, self.caveat):
            label.setVisible(bool(label.text()))
        for index, line in enumerate(self.rows):
            line.setVisible(index < len(advice))
            if report and index < len(advice):
                one = advice[index]
                line.text.setText(one.text)
                line.loop.setText(f"Loop {words.bars(one.bars)} at {report.slower(one):.0%}")
                line.loop.setAccessibleName(line.loop.text())
