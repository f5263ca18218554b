"""A song or take that can be zoomed, with its playhead, loop and markers."""

from collections import defaultdict
from dataclasses import replace
from weakref import WeakKeyDictionary

from PySide6.QtCore import QPointF, QRect, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPixmap, QWheelEvent

from tutor_app.music.song_state import Marker
from tutor_app.practice.songs.waveform import Waveform
from tutor_app.ui import theme
from tutor_app.ui.views.canvas import CachedPicture, Canvas
from tutor_app.ui.views.outline import FLAGS_HEIGHT, RULER_HEIGHT, Outline
from tutor_app.ui.views.overlay import Overlay
from tutor_app.ui.widgets.labels import describe

NARROWEST_S = 1.0
GRIP = 6
"""Pixels: how near an edge can be grabbed, and how far a click can wander and not be a drag."""


class WaveformView(Canvas):
    """It is drawn once for each view and colour, and a frame repaints only the playhead's strip."""

    seek_requested = Signal(float)
    loop_requested = Signal(float, float, bool)
    """Its start and end, and whether it may snap to the beats."""
    marker_opened = Signal(object)
    view_changed = Signal(float, float)
    """The start and the length of what is shown."""

    def __init__(self) -> None:
        super().__init__()
        self._waveform: Waveform | None = None
        self.overlay = Overlay()
        self.marks_s: tuple[float, ...] = ()
        self.start_s, self.span_s = 0.0, 1.0
        self._colour = theme.INFO
        self._position_s = self._lit_from_s = 0.0
        self._outlines: dict[str, CachedPicture] = defaultdict(CachedPicture)
        self._pictures: dict[str, CachedPicture] = defaultdict(CachedPicture)
        self._views: WeakKeyDictionary[Waveform, tuple[float, float]] = WeakKeyDictionary()
        self._flags: list[tuple[QRect, Marker]] = []
        self._pressed_x: float | None = None
        self._anchor_s = 0.0
        self._dragged_s: tuple[float, float] | None = None
        self.setMinimumHeight(FLAGS_HEIGHT + RULER_HEIGHT + 12)
        self.setMouseTracking(True)
        describe(self, "Waveform", "Click to jump, drag to loop, and scroll to zoom.")

    def show_waveform(
        self,
        waveform: Waveform | None,
        overlay: Overlay,
        marks_s: tuple[float, ...] = (),
        *,
        span_s: float | None = None,
    ) -> None:
        """A new waveform is shown whole, or `span_s` of it. One that comes back keeps its zoom."""
        if (waveform, overlay, marks_s) != (self._waveform, self.overlay, self.marks_s):
            changed = waveform is not self._waveform
            if self._waveform:
                self._views[self._waveform] = self.start_s, self.span_s
            self._waveform, self.overlay, self.marks_s = waveform, overlay, marks_s
            if waveform and changed:
                self._look_at(*self._views.get(waveform, (0, span_s or waveform.duration_s)))
            self.update()

    def show_colour(self, colour: str, lit_from_s: float) -> None:
        """Colour the outline from `lit_from_s` up to the playhead."""
        if (colour, lit_from_s) != (self._colour, self._lit_from_s):
            self._colour, self._lit_from_s = colour, lit_from_s
            self.update()

    def show_position(self, position_s: float) -> None:
        if position_s == self._position_s:
            return
        before, after = self._x_of(self._position_s), self._x_of(position_s)
        moved_s, self._position_s = abs(position_s - self._position_s), position_s
        # The view follows a playhead that leaves it or jumps, but not one it was moved away from.
        follows = 0 <= before <= self.width() or moved_s > 0.5
        if follows and not 0 <= after <= self.width() and self._pressed_x is None:
            self._look_at(position_s - 0.05 * self.span_s, self.span_s)
        elif before != after:
            self.update(min(before, after) - 2, 0, abs(after - before) + 4, self.height())

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Magnify about a time that stays where it is, or else centre on the playhead."""
        span_s = max(self.span_s / factor, NARROWEST_S)
        if about_s is None:
            self._look_at(self._position_s - span_s / 2, span_s)
        else:
            self._look_at(about_s - (about_s - self.start_s) * span_s / self.span_s, span_s)

    def fit(self) -> None:
        """Fill the view with the loop, or with the whole if it is zoomed in already."""
        whole_s = self._waveform.duration_s if self._waveform else 1.0
        first_s, last_s = self.overlay.loop_s or (0, whole_s)
        if self.span_s < whole_s:
            self._look_at(0, whole_s)
        else:
            self._look_at(first_s - 0.1 * (last_s - first_s), 1.2 * (last_s - first_s))

    def wheelEvent(self, event: QWheelEvent) -> None:
        across, up = event.angleDelta().x() / 120, event.angleDelta().y() / 120
        if abs(across) > abs(up) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._look_at(self.start_s - (across + up) * self.span_s / 8, self.span_s)
        else:
            self.zoom(1.3**up, self._time_at(event.position().x()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._waveform and event.button() is Qt.MouseButton.LeftButton:
            self._pressed_x = x = event.position().x()
            held_s = self._other_edge_s(x)
            self._anchor_s = self._time_at(x) if held_s is None else held_s

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        x, shapes = event.position().x(), Qt.CursorShape
        if self._pressed_x is None:
            on_edge = self._other_edge_s(x) is not None
            self.setCursor(shapes.SizeHorCursor if on_edge else shapes.PointingHandCursor)
        elif self._dragged_s or abs(x - self._pressed_x) > GRIP:
            ends_s = self._anchor_s, self._time_at(x)
            self._dragged_s = min(ends_s), max(ends_s)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged_s:
            exact = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.loop_requested.emit(*self._dragged_s, not exact)
        elif self._pressed_x is not None:
            marker = self._marker_at(event.position())
            self.seek_requested.emit(marker.time_s if marker else self._time_at(self._pressed_x))
        self._pressed_x = self._dragged_s = None
        self.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.overlay.editable and (marker := self._marker_at(event.position())):
            self.marker_opened.emit(marker)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self._waveform is None:
                painter.fillRect(event.rect(), QColor(theme.SURFACE))
                return
            playhead, lit_from = self._x_of(self._position_s), self._x_of(self._lit_from_s)
            width, height = self.width(), self.height() - RULER_HEIGHT
            painter.drawPixmap(0, 0, self._picture(self._waveform, theme.FAINT))
            painter.setClipRect(lit_from, 0, max(playhead - lit_from, 0), height)
            painter.drawPixmap(0, 0, self._picture(self._waveform, self._colour))
            painter.setClipping(False)
            if 0 <= playhead <= width:
                x = min(max(playhead - 1, 0), width - 2)
                painter.fillRect(x, 0, 2, height, QColor(theme.TEXT))

    def _look_at(self, start_s: float, span_s: float) -> None:
        whole_s = max(self._waveform.duration_s if self._waveform else 1.0, 1e-3)
        self.span_s = min(max(span_s, NARROWEST_S), whole_s)
        self.start_s = min(max(start_s, 0), whole_s - self.span_s)
        self.view_changed.emit(self.start_s, self.span_s)
        self.update()

    def _x_of(self, time_s: float) -> int:
        return round(self.width() * (time_s - self.start_s) / self.span_s)

    def _time_at(self, x: float) -> float:
        return self.start_s + min(max(x / self.width(), 0), 1) * self.span_s

    def _other_edge_s(self, x: float) -> float | None:
        """If `x` is on one end of the loop, return the time of the other."""
        if loop_s := self.overlay.loop_s:
            for held_s, other_s in (loop_s, loop_s[::-1]):
                if abs(self._x_of(held_s) - x) <= GRIP:
                    return other_s
        return None

    def _marker_at(self, point: QPointF) -> Marker | None:
        return next(
            (m for flag, m in reversed(self._flags) if flag.contains(point.toPoint())), None
        )

    def _picture(self, waveform: Waveform, colour: str) -> QPixmap:
        """The outline is cached apart from the overlay, which changes while a loop is dragged."""
        overlay = self.overlay
        if self._dragged_s:
            overlay = replace(overlay, loop_s=self._dragged_s, looping=True)
        view = waveform, self.start_s, self.span_s

        def draw_outline(painter: QPainter) -> None:
            Outline(*view, self.size(), overlay.grid, self.marks_s).draw(painter, QColor(colour))

        def draw(painter: QPainter) -> None:
            outline = self._outlines[colour].get(
                self, draw_outline, view, overlay.grid, self.marks_s
            )
            painter.drawPixmap(0, 0, outline)
            height = self.height() - RULER_HEIGHT
            overlay.draw_loop(painter, self._x_of, height)
            self._flags = overlay.draw_markers(painter, self._x_of, height)

        return self._pictures[colour].get(self, draw, view, overlay, self.marks_s)
