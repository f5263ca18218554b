"""The engraved part, which follows the music and can be clicked."""

import math
from collections.abc import Iterator

from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent

from tutor_app.practice.feedback.part_page import Mark, Marks, PartPage
from tutor_app.ui.notation.painting import LANE, PAPER, paint_line, paint_marks
from tutor_app.ui.notation.scrolling import Cell, Strip
from tutor_app.ui.views.canvas import Canvas
from tutor_app.ui.widgets.labels import describe

_EASING = 0.25
"""The share of the way that a frame scrolls. More keeps closer, and turns a line more abruptly."""
_DRAG_PIXELS, _KEPT_PICTURES = 8, 12
_GROUND, _PLAYHEAD = QColor(PAPER), QColor(214, 110, 0, 190)
_THIS_BAR, _LOOP = QColor(245, 176, 76, 50), QColor(40, 110, 220, 34)
_LOOP_ENDS = QColor(40, 110, 220)


class NotationView(Canvas):
    sought = Signal(float)
    loop_drawn = Signal(float, float)
    """Both give the song's seconds."""
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        describe(self, "The part", "Click a bar to go there. Drag over bars to loop them.")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.page: PartPage | None = None
        self.marks: Marks = {}
        self.space = 1.0
        """Pixels from one staff line to the next."""
        self._strip: Strip | None = None
        self._laid: object = None
        self._scroll = self._wanted = 0.0
        self._song_s: float | None = None
        self._playhead: tuple[int, float] | None = None
        """Its bar and its x."""
        self._loop = range(0)
        self._pressed: tuple[int, QPointF] | None = None
        self._dragged: range | None = None
        self._pictures: dict[int, tuple[QPixmap, tuple[Mark, ...], QPixmap]] = {}

    def show_page(self, page: PartPage | None, space: float, loop: range, circling: bool) -> None:
        """`circling` says that playback is going round the bars of `loop`."""
        if page and page.lines:
            space = min(space, self.width() / page.lines[0].width)
        laid = page, space, self.size(), loop if circling else None
        if loop != self._loop:
            self._loop = loop
            self.update()
        if laid == self._laid or self._pressed:
            return
        old, before = self.page, next(self._showing(), None)
        same_lines = old and page and old.lines[0] is page.lines[0] and space == self.space
        if not same_lines:
            self._pictures.clear()
        self.page, self.space, self._laid = page, space, laid
        size = self.width() / space, self.height() / space
        self._strip = strip = Strip(page, size, loop if circling else None) if page else None
        if strip and before and same_lines and not strip.ring:
            cell, x, y = before
            into = -x / space if strip.across else -y / space
            self._scroll = self._wanted = strip.limited(strip.place(cell.line, 0) + into)
        else:
            self._scroll = self._wanted = 0.0
            self._song_s = None
        self.update()

    def show_marks(self, marks: Marks) -> None:
        self.marks = marks
        self.update()

    def follow(self, song_s: float, playing: bool) -> bool:
        """Return whether it is still scrolling. Stopped, it moves only to show a new place."""
        page, strip = self.page, self._strip
        if not (page and strip):
            return False
        if song_s != self._song_s:
            index = page.bar_at(song_s)
            (line, bar), share = page.drawn(index), page.share(index, song_s)
            self._playhead, fresh = (index, page.x_at(index, share)), self._song_s is None
            if not self._pressed and (playing or fresh or not self._in_view(index)):
                self._wanted = strip.following(line, bar.left + share * (bar.right - bar.left))
                if fresh or abs(strip.distance(self._scroll, self._wanted)) > 2 * strip.extent:
                    self._scroll = self._wanted
            self._song_s = song_s
            self.update()
        if not (distance := strip.distance(self._scroll, self._wanted)):
            return False
        near = abs(distance) * self.space < 1
        self._scroll = self._wanted if near else strip.limited(self._scroll + _EASING * distance)
        self.update()
        return not near

    def bar_boxes(self) -> Iterator[tuple[int, float, float, float, float]]:
        """Yield each bar of the lines in view, and its left, top, width and height in pixels."""
        for cell, x, y in self._showing():
            assert self.page
            line, space = self.page.lines[cell.line], self.space
            top, height = y + (line.top - 1.5) * space, (line.bottom - line.top + 3) * space
            for bar in line.bars:
                if cell.left - 0.5 <= bar.left and bar.right <= cell.right + 0.5:
                    yield bar.bar, x + bar.left * space, top, (bar.right - bar.left) * space, height

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), self.height(), _GROUND)
            ratio = self.devicePixelRatioF()
            for cell, x, y in self._showing():
                left, width = round(cell.left * self.space), (cell.right - cell.left) * self.space
                source = round(left * ratio), 0, math.ceil(width * ratio), -1
                painter.drawPixmap(round(x) + left, round(y), self._picture(cell.line), *source)
            self._paint_places(painter)

    def resizeEvent(self, event: object) -> None:
        self.resized.emit()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if strip := self._strip:
            notches = (event.angleDelta().y() or event.angleDelta().x()) / 120
            self._wanted = strip.limited(self._wanted - notches * strip.extent / 5)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() is Qt.MouseButton.LeftButton and self.page:
            self._pressed, self._wanted = (
                (self._nearest(event.position()), event.position()),
                self._scroll,
            )

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (self._pressed and (strip := self._strip)):
            return
        (first, start), at = self._pressed, event.position()
        if self._dragged or (at - start).manhattanLength() > _DRAG_PIXELS:
            low, high = sorted((first, self._nearest(at)))
            self._dragged = range(low, high + 1)
            along = (at.x() if strip.across else at.y()) / self.space
            if beyond := along - min(max(along, 0), strip.extent):
                self._wanted = strip.limited(self._scroll + 3 * beyond)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, dragged, self._pressed, self._dragged = self._pressed, self._dragged, None, None
        if self.page and dragged:
            first, last = self.page.bars[dragged[0]], self.page.bars[dragged[-1]]
            self.loop_drawn.emit(max(first.start_s, 0.0), last.stop_s)
        elif self.page and pressed:
            self.sought.emit(max(self.page.bars[pressed[0]].start_s, 0.0))
        self.resized.emit()

    def _showing(self) -> Iterator[tuple[Cell, float, float]]:
        """Yield each cell in view, and the pixel at which its line's origin is."""
        if (page := self.page) and (strip := self._strip):
            spare = (self.height() / self.space - page.tallest - LANE) / 2
            for cell, at in strip.showing(self._scroll):
                x, y = 0.0, at
                if strip.across:
                    x, y = at - cell.left, spare + page.headroom - page.lines[cell.line].top
                yield cell, x * self.space, y * self.space

    def _in_view(self, index: int) -> bool:
        return any(
            bar == index
            and -width / 2 < x < self.width() - width / 2
            and 0 < y + height / 2 < self.height()
            for bar, x, y, width, height in self.bar_boxes()
        )

    def _nearest(self, point: QPointF) -> int:
        def distance(box: tuple[int, float, float, float, float]) -> tuple[float, float]:
            _, x, y, width, height = box
            across = self._strip and self._strip.across
            above = 0 if across else max(y - point.y(), point.y() - y - height, 0)
            return above, max(x - point.x(), point.x() - x - width, 0)

        return min(self.bar_boxes(), key=distance)[0]

    def _paint_places(self, painter: QPainter) -> None:
        loop = self._dragged or self._loop
        painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_Multiply)
        for index, *box in self.bar_boxes():
            x, y, width, height = map(round, box)
            if index in loop:
                painter.fillRect(x, y, width, height, _LOOP)
                for end, end_x in ((loop[0], x), (loop[-1], x + width - 3)):
                    if index == end:
                        painter.fillRect(end_x, y, 3, height, _LOOP_ENDS)
            if self.page and self._playhead and index == self._playhead[0]:
                painter.fillRect(x, y, width, height, _THIS_BAR)
                along = (self._playhead[1] - self.page.drawn(index)[1].left) * self.space
                painter.fillRect(round(x + along) - 1, y, 3, height, _PLAYHEAD)

    def _picture(self, index: int) -> QPixmap:
        """Each line is painted once, and again only its marks when they change."""
        assert self.page
        line, marks, ratio = (
            self.page.lines[index],
            self.marks.get(index, ()),
            self.devicePixelRatioF(),
        )
        kept = self._pictures.pop(index, None)
        if not kept or kept[0].devicePixelRatio() != ratio:
            pixels = (
                math.ceil(size * self.space * ratio) for size in (line.width, line.height + LANE)
            )
            plain = QPixmap(*pixels)
            plain.setDevicePixelRatio(ratio)
            plain.fill(_GROUND)
            with QPainter(plain) as painter:
                paint_line(painter, line, self.space)
            kept = plain, (), plain
        if kept[1] != marks:
            kept = kept[0], marks, kept[0].copy()
            with QPainter(kept[2]) as painter:
                paint_marks(painter, line, marks, self.space)
        self._pictures[index] = kept
        if len(self._pictures) > _KEPT_PICTURES:
            del self._pictures[next(iter(self._pictures))]
        return kept[2]
