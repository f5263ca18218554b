"""The marked part, as pages of a teacher's PDF."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPdfWriter

from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.practice.feedback.reports import Report
from tutor_app.practice.feedback.take_marks import heard_in_take
from tutor_app.ui import theme
from tutor_app.ui.notation.painting import LANE, LEGEND, paint_line, paint_marks

PRINTED_WIDTH = 104
"""In staff spaces, which makes a staff 7 mm tall on A4."""
_HEADING, _GAP = 70, 1.5


def print_part(writer: QPdfWriter, painter: QPainter, report: Report, page: PartPage) -> None:
    """Add the lines that the take reached, on new pages."""
    marks = page.marks(heard_in_take(report))
    facts = [report.target, *page.engraving.remarks]
    facts += ["each note as it was last played"] * report.looped
    y = float(writer.height())
    for index in range(min(marks, default=0), max(marks, default=-1) + 1):
        line = page.lines[index]
        room = writer.height() - _HEADING
        space = min(writer.width() / line.width, room / (line.height + LANE))
        if y + (line.height + LANE) * space > writer.height():
            writer.newPage()
            _heading(painter, writer.width(), " · ".join(filter(None, facts)))
            y = _HEADING
        painter.save()
        painter.translate(0, y)
        paint_line(painter, line, space, "white")
        paint_marks(painter, line, marks.get(index, ()), space)
        painter.restore()
        y += (line.height + LANE + _GAP) * space


def _heading(painter: QPainter, width: int, title: str) -> None:
    painter.setPen(QColor("black"))
    for text, size, y in ((title, 20, 0), (LEGEND, 14, 30)):
        painter.setFont(theme.font(size, bold=not y))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, width)
        painter.drawText(QRectF(0, y, width, 30), Qt.AlignmentFlag.AlignVCenter, text)
