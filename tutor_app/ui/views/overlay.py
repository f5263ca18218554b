"""Drawing the loop and the markers over a waveform."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Marker
from tutor_app.ui import theme
from tutor_app.ui.views.outline import FLAGS_HEIGHT

WIDEST_FLAG = 160


@dataclass(frozen=True)
class Overlay:
    grid: BeatGrid | None = None
    markers: tuple[Marker, ...] = ()
    loop_s: tuple[float, float] | None = None
    looping: bool = False
    editable: bool = False
    """Whether the markers can be renamed."""

    def draw_loop(self, painter: QPainter, x_of: Callable[[float], int], height: int) -> None:
        if self.loop_s:
            left, right = map(x_of, self.loop_s)
            on = self.looping
            colour = QColor(theme.CLEANED if on else theme.MUTED)
            for x in (left, right):
                painter.fillRect(x - 1, 0, 2 if on else 1, height, colour)
            painter.fillRect(left, height - 3, right - left, 3 if on else 1, colour)
            colour.setAlpha(48 if on else 16)
            painter.fillRect(left, 0, right - left, height, colour)

    def draw_markers(
        self, painter: QPainter, x_of: Callable[[float], int], height: int
    ) -> list[tuple[QRect, Marker]]:
        """Return where each marker's flag is."""
        painter.setFont(theme.font(13, bold=True))
        painter.setPen(QColor(theme.BACKGROUND))
        flags, metrics = [], painter.fontMetrics()
        for marker in self.markers:
            x = x_of(marker.time_s)
            name = metrics.elidedText(marker.name, Qt.TextElideMode.ElideRight, WIDEST_FLAG)
            flag = QRect(x, 0, metrics.horizontalAdvance(name) + 12, FLAGS_HEIGHT - 1)
            beyond = self._cut_number(flag, x_of, metrics)
            painter.fillRect(flag.adjusted(-1, 0, beyond, 0), QColor(theme.SURFACE))
            painter.fillRect(flag, QColor(theme.ACCENT))
            painter.fillRect(x, 0, 1, height, QColor(theme.ACCENT))
            painter.drawText(flag, Qt.AlignmentFlag.AlignCenter, name)
            flags.append((flag, marker))
        return flags

    def _cut_number(self, flag: QRect, x_of: Callable[[float], int], metrics: QFontMetrics) -> int:
        """Return how far a bar's number, of which a flag hides the start, reaches past the flag."""
        if not (grid := self.grid):
            return 0
        beats = range(len(grid.times_s))
        last = bisect_right(beats, flag.right(), key=lambda index: x_of(grid.time_s(index))) - 1
        bar, beat = grid.bar_and_beat(last)
        right = x_of(grid.time_s(last - beat + 1)) + 4 + metrics.horizontalAdvance(str(bar))
        return max(right - flag.right(), 0)
