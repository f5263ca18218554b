"""Drawing a take as a piano roll, on the screen or on paper.

Under the roll, each note has a column with its name, cents and milliseconds.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFontMetricsF, QPainter, QPen

from tutor_app.judging.figures import note_range, quick_gap_s
from tutor_app.judging.results import ExpectedNote, JudgedNote, JudgedStrum
from tutor_app.practice.feedback.reports import Report
from tutor_app.ui import theme
from tutor_app.ui.text import clock, signed
from tutor_app.ui.tutor import words
from tutor_app.ui.tutor.staff import GUTTER, SCREEN, Ink, Staff

RULER = 19
LANES = ("note", "cents", "ms")
_GAP = 5
"""Between one note's figures and the next's."""
_FEWEST_ROWS, _THINNEST, _THICKEST = 12, 7.0, 16.0
_MIDDLE = 66
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


def pitch_range(*reports: Report) -> tuple[float, float]:
    """Return rows enough for every note that counts. A far stray is drawn at the edge."""
    low, high = note_range([report.feedback for report in reports]) or (_MIDDLE, _MIDDLE)
    spare = max(_FEWEST_ROWS - (high - low), 4) / 2
    return low - spare, high + spare + 1  # signs go above their notes


def column_width(ink: Ink) -> int:
    """Return the room that a note's figures usually need."""
    return round(1.6 * ink.type_px) + 13


def readable_scale(report: Report, ink: Ink = SCREEN) -> float:
    """Return the pixels a second at which nearly every note has room for its figures."""
    gap_s = quick_gap_s(report.feedback)
    if gap_s is None:
        return 80
    return min(max((column_width(ink) + 1) / max(gap_s, 1e-3), 60.0), 8.4 * column_width(ink))


@dataclass(frozen=True)
class Roll:
    report: Report
    area: QRectF
    start_s: float
    scale: float
    """Pixels a second."""
    pitches: tuple[float, float]
    ink: Ink = SCREEN

    @property
    def staff(self) -> Staff:
        below = self._lane * len(LANES) + 2
        return Staff(self.area.adjusted(GUTTER, RULER, 0, -below), *self.pitches)

    @property
    def _lane(self) -> int:
        return max(self.ink.type_px + 3, 16)

    @property
    def stop_s(self) -> float:
        return self.time_s(self.area.right())

    def x(self, time_s: float) -> float:
        return self.area.left() + GUTTER + (time_s - self.start_s) * self.scale

    def time_s(self, x: float) -> float:
        return self.start_s + (x - self.area.left() - GUTTER) / self.scale

    def note_at(self, x: float) -> int | None:
        """Return the note in a column. It may be pointed at in the roll or by its figures."""
        time_s, reach_s = self.time_s(x), 3 / self.scale
        notes = self.report.feedback.notes
        hits = (
            index
            for index, one in enumerate(notes)
            if one.note.onset_s - reach_s <= time_s <= one.note.offset_s + reach_s
        )
        return max(hits, default=None)

    def draw(self, painter: QPainter, lit: Collection[int] = ()) -> None:
        """Draw it all, with the columns of the notes in `lit` picked out."""
        feedback, staff = self.report.feedback, self.staff
        painter.save()
        staff.draw(painter, self.report.naming, self.ink)
        for lane, name in enumerate(LANES):
            painter.drawText(self._cell(self.area.left() + 1, lane), _LEFT, name)
        painter.setClipRect(self.area.adjusted(GUTTER, 0, 0, 0))
        self._draw_time(painter)
        self._draw_unjudged(painter)
        notes = [
            (index, one)
            for index, one in enumerate(feedback.notes)
            if self._shows(one.note.onset_s, one.note.offset_s)
        ]
        glow = QColor(self.ink.target)
        glow.setAlpha(36)
        for box in (self._bar_of(one) for index, one in notes if index in lit):
            column = QRectF(box.left(), staff.box.top(), box.width(), self.area.height() - RULER)
            painter.fillRect(column, glow)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        aims = [aim for aim in feedback.expected if self._shows(aim.start_s, aim.stop_s)]
        self._draw_figures(painter, [one for _, one in notes], aims)
        painter.setClipRect(staff.box)
        for aim in aims:
            self._draw_expected(painter, aim)
        for _, one in notes:
            self._draw_note(painter, one)
        self._draw_signs(painter, [one for _, one in notes])
        self._draw_curve(painter)
        painter.restore()

    def _shows(self, start_s: float, stop_s: float) -> bool:
        return stop_s > self.start_s and start_s < self.stop_s

    def _cell(self, x: float, lane: int) -> QRectF:
        top = self.area.bottom() - self._lane * (len(LANES) - lane)
        return QRectF(x, top, self.area.right() - x, self._lane)

    def _bar(self, start_s: float, stop_s: float, number: int) -> QRectF:
        height = min(max(self.staff.row_height, _THINNEST), _THICKEST)
        width = max((stop_s - start_s) * self.scale - 1, 2)
        y = self.staff.y(min(max(number, self.pitches[0] + 0.5), self.pitches[1] - 0.5))
        return QRectF(self.x(start_s), y - height / 2, width, height)

    def _bar_of(self, one: JudgedNote) -> QRectF:
        return self._bar(one.note.onset_s, one.note.offset_s, one.number)

    def _draw_time(self, painter: QPainter) -> None:
        """Draw beats and bars, or seconds for a song with no pulse."""
        report, box = self.report, self.staff.box
        ticks: list[tuple[float, str]] = []
        for one, whole in zip(report.passes, report.rounds, strict=True):
            if not self._shows(one.start_s, one.stop_s):
                continue
            beats = [b for b in one.beats if one.start_s - 0.02 <= b.time_s < one.stop_s - 0.02]
            own = [(b.time_s, f"Bar {b.bar}" if b.beat == 1 and b.bar > 0 else "") for b in beats]
            if not one.beats:
                seconds = range(int(one.song_start_s) + 1, int(one.song_s(one.stop_s)) + 1)
                own = [(one.time_s(second), clock(second)) for second in seconds]
            if one.start_s == whole.start_s and (report.looped or whole.speed != 1):
                name = f"Pass {whole.number} at " if report.looped else "At "
                bar = own.pop(0)[1] if own and own[0][0] < one.start_s + 0.05 else ""
                own.insert(0, (one.start_s, f"{name}{whole.speed:.0%}  {bar}"))
            ticks += own
        painter.setFont(theme.font(self.ink.label_px))
        free_x = -math.inf
        for time_s, name in ticks:
            x = round(self.x(time_s))
            if name or self.scale > 16:
                painter.setPen(QColor(self.ink.bar if name else self.ink.beat))
                painter.drawLine(QLineF(x, box.top() - (RULER - 4) * bool(name), x, box.bottom()))
            width = painter.fontMetrics().horizontalAdvance(name)
            if name and max(free_x, box.left() - 4) <= x <= box.right() - width - 4:
                painter.setPen(QColor(self.ink.muted))
                painter.drawText(QPointF(x + 4, box.top() - 4), name)
                free_x = x + width + 12

    def _draw_unjudged(self, painter: QPainter) -> None:
        box = self.staff.box
        for passage in self.report.feedback.unjudged:
            if self._shows(passage.start_s, passage.stop_s):
                left, right = self.x(passage.start_s), self.x(passage.stop_s)
                place = QRectF(left, box.top(), right - left, box.height())
                painter.fillRect(place, QBrush(QColor(self.ink.bar), Qt.BrushStyle.BDiagPattern))
                painter.setPen(QColor(self.ink.muted))
                text = f"? {passage.doubt}"
                if painter.fontMetrics().horizontalAdvance(text) > place.width():
                    text = "?"
                painter.drawText(place, Qt.AlignmentFlag.AlignHCenter, text)

    def _draw_expected(self, painter: QPainter, aim: ExpectedNote) -> None:
        missed = aim.outcome == "missed"
        style = Qt.PenStyle.DashLine if missed else Qt.PenStyle.SolidLine
        painter.setPen(QPen(QColor(self.ink.wrong if missed else self.ink.target), 1, style))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        box = self._bar(aim.start_s, aim.stop_s, aim.number).adjusted(0, -1.5, 0, 1.5)
        painter.drawRoundedRect(box, 3, 3)

    def _draw_note(self, painter: QPainter, one: JudgedNote) -> None:
        ink, box = self.ink, self._bar_of(one)
        signs, slip = words.signs(self._marked(one)), self._marked(one).slip
        fill = (
            ink.bar if "?" in signs else ink.wrong if slip else ink.out_fill if signs else ink.good
        )
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(fill))
        painter.drawRoundedRect(box, 2, 2)
        if one.role and not slip and box.width() > (size := ink.type_px - 2):
            painter.setFont(theme.font(size, bold=True))
            painter.setPen(QColor(ink.muted))
            painter.drawText(box.bottomLeft() + QPointF(1, size - 1), words.ROLES[one.role][0])

    def _draw_signs(self, painter: QPainter, notes: list[JudgedNote]) -> None:
        """Where they would overlap, a wrong note's comes first."""
        ink, taken = self.ink, list[QRectF]()
        for one in sorted(notes, key=lambda one: not self._marked(one).slip):
            signs, slip = words.signs(self._marked(one)), self._marked(one).slip
            if signs and (one.strum is None or one.in_part or one is self._top_of(one.strum)):
                painter.setFont(theme.font(ink.type_px + 3 * slip, bold=True))
                at = self._bar_of(one).topLeft() - QPointF(0, 3)
                place = QRectF(painter.fontMetrics().tightBoundingRect(signs)).translated(at)
                if not any(map(place.intersects, taken)):
                    taken.append(place)
                    colour = ink.muted if "?" in signs else ink.wrong if slip else ink.out
                    painter.setPen(QColor(colour))
                    painter.drawText(at, signs)

    def _top_of(self, strum: int) -> JudgedNote:
        notes = (one for one in self.report.feedback.notes if one.strum == strum)
        return max(notes, key=lambda one: one.number)

    def _marked(self, one: JudgedNote) -> JudgedNote | JudgedStrum:
        """Return the note, or the strum that it is judged as a part of."""
        return one if one.strum is None or one.in_part else self.report.feedback.strums[one.strum]

    def _draw_curve(self, painter: QPainter) -> None:
        times_s, midi = self.report.pitch_curve(self.start_s, self.stop_s)
        x = self.x(0) + times_s * self.scale
        painter.strokePath(self.staff.curve(x, midi), QPen(QColor(self.ink.text), 1))

    def _draw_figures(
        self, painter: QPainter, notes: list[JudgedNote], aims: list[ExpectedNote]
    ) -> None:
        """Where columns would overlap, the notes that were out get theirs."""
        ink, name = self.ink, self.report.naming.name
        columns = [
            (True, aim.start_s, [(name(aim.number), ink.wrong), ("miss", ink.wrong)])
            for aim in aims
            if aim.outcome == "missed"
        ]
        for note in notes:
            one, text = self._marked(note), name(note.number, note.key)
            if isinstance(one, JudgedStrum):
                text = self.report.naming.chord(one.chord) if one.chord else "/"
            cells = [(text, ink.wrong if one.slip else "")]
            for size, out in ((note.cents, note.out_of_tune), (one.late_ms, one.off_beat)):
                cells.append(("–" if size is None else signed(size), ink.out if out else ""))
            columns.append((any(colour for _, colour in cells), one.onset_s, cells))
        taken: list[tuple[float, float]] = []
        fonts = [theme.font(ink.type_px, bold=bold) for bold in (False, True)]
        widths = [QFontMetricsF(font, painter.device()).horizontalAdvance for font in fonts]
        for _, time_s, cells in sorted(columns, key=lambda column: (not column[0], column[1])):
            x = self.x(time_s)
            right = x + max(widths[bool(colour)](text) for text, colour in cells)
            fits = self.x(self.start_s) <= x and right <= self.area.right()
            if fits and all(x >= stop + _GAP or right + _GAP <= start for start, stop in taken):
                taken.append((x, right))
                for lane, (text, colour) in enumerate(cells):
                    painter.setFont(fonts[bool(colour)])
                    painter.setPen(QColor(colour or (ink.muted if lane else ink.text)))
                    painter.drawText(self._cell(x, lane), _LEFT, text)
