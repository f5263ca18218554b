"""One printed page about a take, for a teacher."""

import math

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QPageLayout, QPageSize, QPainter, QPdfWriter

from tutor_app.judging.figures import intonation_by_note
from tutor_app.judging.results import IN_TUNE_CENTS, ON_TIME_MS
from tutor_app.judging.wording import figures, headline, remark
from tutor_app.music.note_names import a4_hz
from tutor_app.practice.feedback.part_page import PartPage
from tutor_app.practice.feedback.reports import Report
from tutor_app.ui import theme
from tutor_app.ui.notation.printing import print_part
from tutor_app.ui.text import clock, signed
from tutor_app.ui.tutor import words
from tutor_app.ui.tutor.roll import Roll, column_width, pitch_range, readable_scale
from tutor_app.ui.tutor.staff import GUTTER, PAPER

DOTS_PER_INCH = 144
"""At which the roll's pixel sizes print as small but legible type."""
MOST_LINES, LINE_HEIGHT, TALLEST_LINE = 5, 190, 260
_MOST_PITCHES = 20


def page_pdf(report: Report, part: PartPage | None = None) -> bytes:
    """Return an A4 page, and then the marked part. The content also fits on US Letter."""
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(DOTS_PER_INCH)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(14, 14, 14, 22), QPageLayout.Unit.Millimeter)
    writer.setTitle(f"{report.take.song_title}: {report.take.name}")
    writer.setCreator("Woodshed")
    with QPainter(writer) as painter:
        _Page(painter, report, writer.width(), writer.height()).draw()
        if part:
            print_part(writer, painter, report, part)
    return bytes(buffer.data().data())


class _Page:
    def __init__(self, painter: QPainter, report: Report, width: int, height: int) -> None:
        self._painter, self._report = painter, report
        self._width, self._height, self._y = width, height, 0.0

    def draw(self) -> None:
        report = self._report
        take, feedback = report.take, report.feedback
        summary = feedback.summary
        self._line(take.song_title or "Woodshed", 34, bold=True)
        self._line(" · ".join(self._facts()), 17, PAPER.muted)
        self._y += 10
        self._line(headline(summary), 26, bold=True)
        if shares := figures(summary):
            self._line(" · ".join(filter(None, [shares, words.errors(summary)])), 20)
        if report.target and feedback.expected:
            self._line(f"{words.verdicts(summary)} · target: {report.target}", 20)
        if said := remark(feedback):
            self._paragraph(said, 20)
        if feedback.advice:
            self._heading("What to work on")
        for advice in feedback.advice:
            self._paragraph(f"•  {advice.text}", 20)
        for text in feedback.caveats:
            self._paragraph(text, 17, PAPER.muted)
        if summary.in_tune_share is not None and not summary.fault:
            self._pitch_table()
        self._rolls(bottom=self._height - 50)
        self._y = self._height - 44
        self._line(words.key_to_signs(report), 14, PAPER.muted)
        hz = a4_hz(feedback.tuning_cents)
        self._line(
            f"In tune is within {IN_TUNE_CENTS:.0f} cents at A4 = {hz:.1f} Hz, and on time is "
            f"within {ON_TIME_MS:.0f} ms. The thin line is the pitch. Made by Woodshed.",
            14,
            PAPER.muted,
        )

    def _facts(self) -> list[str]:
        report = self._report
        take = report.take
        facts = [take.name[:40], f"{take.created.day} {take.created:%B %Y}", clock(take.duration_s)]
        if speeds := report.speeds:
            facts.append(" to ".join(dict.fromkeys(f"{s:.0%}" for s in (speeds[0], speeds[-1]))))
            facts[-1] += " speed"
        if report.looped:
            facts.append(f"{report.round_count} passes")
        if report.naming.instrument_key != "C":
            facts.append(f"written for {report.naming.instrument_key}")
        return [*facts, "simulated player"] if take.simulated else facts

    def _line(self, text: str, size: int, colour: str = PAPER.text, *, bold: bool = False) -> None:
        self._text(QRectF(0, self._y, self._width, 1.45 * size), text, size, colour, bold)
        self._y += 1.45 * size

    def _paragraph(self, text: str, size: int, colour: str = PAPER.text) -> None:
        self._painter.setFont(theme.font(size))
        self._painter.setPen(QColor(colour))
        box = QRectF(0, self._y, self._width, self._height - self._y)
        self._y += (
            self._painter.drawText(box, Qt.TextFlag.TextWordWrap, text).height() + 0.25 * size
        )

    def _heading(self, text: str) -> None:
        self._y += 14
        self._line(text, 20, bold=True)

    def _text(self, box: QRectF, text: str, size: int, colour: str, bold: bool = False) -> None:
        painter = self._painter
        painter.setFont(theme.font(size, bold=bold))
        painter.setPen(QColor(colour))
        text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
        painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, text)

    def _pitch_table(self) -> None:
        if not (pitches := intonation_by_note(self._report.feedback, _MOST_PITCHES)):
            return
        self._heading("Intonation by note")
        name, columns = self._report.naming.name, [(("note", "cents", "times"), False)]
        for one in pitches:
            columns.append(((name(one.number), signed(one.cents), str(one.count)), one.out_of_tune))
        step = self._width / (_MOST_PITCHES + 1)
        for index, (cells, out) in enumerate(columns):
            colour = PAPER.out if out else PAPER.text if index else PAPER.muted
            for lane, text in enumerate(cells):
                self._text(
                    QRectF(index * step, self._y + 21 * lane, step, 21), text, 15, colour, out
                )
        self._y += 63

    def _rolls(self, bottom: float) -> None:
        """Show the whole take if it fits, or else the passage that the first advice is about."""
        report = self._report
        notes = report.feedback.notes
        if not notes:
            return
        most = min(MOST_LINES, int((bottom - self._y - 43) // LINE_HEIGHT))
        first_s, last_s = notes[0].note.onset_s - 0.2, notes[-1].note.offset_s + 0.2
        width, scale = self._width - GUTTER - column_width(PAPER), readable_scale(report, PAPER)
        scale = min(scale, max(most * width / (last_s - first_s), 0.85 * scale))
        line_s = width / scale
        if last_s - first_s > most * line_s + 0.01:
            evidence = [min(a.notes) for a in report.feedback.advice if a.notes] or [0]
            wanted_s = notes[evidence[0]].note.onset_s - 1
            first_s = max(min(wanted_s, last_s - most * line_s), first_s)
            last_s = first_s + most * line_s
            self._heading(f"The take from {clock(first_s)} to {clock(last_s)}")
        else:
            self._heading("The take")
        lines = max(1, math.ceil((last_s - first_s - 0.01) / line_s))
        height = min((bottom - self._y) / lines, TALLEST_LINE)
        for line in range(lines):
            area = QRectF(0, self._y + line * height, self._width, height - 10)
            start_s = first_s + line * line_s
            Roll(report, area, start_s, scale, pitch_range(report), PAPER).draw(self._painter)
