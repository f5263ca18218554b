"""The songs as rows that can be read from a metre away."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QEvent, QRect, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QImage, QKeyEvent, QPainter, QTransform
from PySide6.QtWidgets import (
    QAbstractButton,
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from tutor_app.practice.library.views import LibrarySong
from tutor_app.practice.library.wording import takes_words
from tutor_app.ui import theme
from tutor_app.ui.text import clock, days_ago, tooltip
from tutor_app.ui.widgets.labels import describe
from tutor_app.ui.widgets.rows import Index, Role, draw_line

ROW_HEIGHT, COVER = 56, 46
COLUMNS = {
    "title": ("Song", 0),
    "artist": ("Artist", 150),
    "key": ("Key", 98),
    "tempo": ("Tempo", 78),
    "practised": ("Practised", 116),
    "score": ("Last score", 156),
}
"""The heading and the width of each of `browsing.ORDERS`. The first takes the spare room."""
_ICONS = {"recording": "music-note", "stems": "tune-vertical", "score": "music-clef-treble"}
_PROBLEM_COLUMNS = 4
"""The cause takes the place of the artist, the key and the tempo."""
Key = Qt.Key
_MOVING_KEYS = (Key.Key_PageUp, Key.Key_PageDown, Key.Key_Home, Key.Key_End)


@dataclass(frozen=True)
class Cell:
    text: str = ""
    note: str = ""
    """A smaller second line."""
    note_colour: str = theme.MUTED


def cells(song: LibrarySong, today: date) -> tuple[Cell, ...]:
    standing = song.standing
    takes = takes_words(song.takes) if song.takes else ""
    score = "" if standing.score is None else str(standing.score)
    if standing.score is not None and standing.score_before is not None:
        score += f"  (was {standing.score_before})"
    return (
        Cell(song.title, song.problem, theme.ALARM)
        if song.problem
        else Cell(song.title, song.byline),
        Cell(song.artist),
        Cell(song.key),
        Cell(f"{song.bpm:.0f}{'?' * song.bpm_doubtful}" if song.bpm else ""),
        Cell(days_ago(song.practised, today) if song.practised else "", takes),
        Cell(score, standing.scored),
    )


def description(song: LibrarySong) -> str:
    """Return all that a row shows and more, for its tooltip and for screen readers."""
    named = zip(COLUMNS.values(), cells(song, date.today()), strict=True)
    lines = [f"{name}: {one.text} {one.note}".strip() for (name, _), one in named if one.text]
    lines += [f"Length: {clock(song.duration_s)}"] if song.duration_s else []
    lines += [f"Set to {song.standing.setup}"] if song.standing.setup else []
    return "\n".join([*lines, str(song.path or "")]).strip()


class SongModel(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.songs: list[LibrarySong] = []

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.songs)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(COLUMNS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        named = role == Role.DisplayRole and orientation is Qt.Orientation.Horizontal
        return list(COLUMNS.values())[section][0] if named else None

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        if role == Role.ToolTipRole:
            return tooltip(description(self.songs[index.row()]))
        return description(self.songs[index.row()]) if role == Role.AccessibleTextRole else None


class SongTable(QTableView):
    """While it has the focus, it keeps the keys that would otherwise play or record."""

    chosen = Signal(object)
    typed = Signal(str)
    delete_pressed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.covers: Mapping[Path, np.ndarray | None] = {}
        self._model = SongModel()
        self.setModel(self._model)
        self.setItemDelegate(_SongDelegate(self))
        self.setObjectName("songs")
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.verticalHeader().hide()
        for corner in self.findChildren(QAbstractButton):
            describe(corner, "Select all", "Select every song")
            corner.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)
        header.setHighlightSections(False)
        for column, (_, width) in enumerate(COLUMNS.values()):
            header.resizeSection(column, width)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        describe(self, "Songs", "Your songs. Enter opens one, and typing searches.")
        self.doubleClicked.connect(lambda index: self.chosen.emit(self.songs[index.row()]))

    @property
    def songs(self) -> list[LibrarySong]:
        return self._model.songs

    @property
    def selected(self) -> list[LibrarySong]:
        rows = {index.row() for index in self.selectionModel().selectedIndexes()}
        return [self.songs[row] for row in sorted(rows)]

    @property
    def in_view(self) -> list[LibrarySong]:
        first = max(self.rowAt(0), 0)
        return self.songs[first : first + self.viewport().height() // ROW_HEIGHT + 2]

    def show_songs(self, songs: list[LibrarySong]) -> None:
        """The selection stays on its songs, and the view where it was."""
        if songs == self.songs:
            return
        selected, scrolled = {song.id for song in self.selected}, self.verticalScrollBar().value()
        self._model.beginResetModel()
        self._model.songs = songs
        self._model.endResetModel()
        self.clearSpans()
        for row in (row for row, song in enumerate(songs) if song.problem):
            self.setSpan(row, 0, 1, _PROBLEM_COLUMNS)
        selection, how = self.selectionModel(), self.selectionModel().SelectionFlag
        for row in reversed([row for row, song in enumerate(songs) if song.id in selected]):
            selection.setCurrentIndex(self._model.index(row, 0), how.Select | how.Rows)
        self.verticalScrollBar().setValue(scrolled)

    def enter(self) -> None:
        """Take the focus, with a song selected."""
        self.setFocus()
        if not self.selected:
            self.selectRow(0)

    def event(self, event: QEvent) -> bool:
        if event.type() is QEvent.Type.ShortcutOverride and isinstance(event, QKeyEvent):
            own = event.key() in (*_MOVING_KEYS, Key.Key_Delete) or _letter(event)
            if own and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
                event.accept()
                return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Key.Key_Return, Key.Key_Enter):
            for song in self.selected[:1]:
                self.chosen.emit(song)
        elif event.key() == Key.Key_Delete:
            self.delete_pressed.emit()
        elif event.key() in (Key.Key_Home, Key.Key_End):
            self.selectRow(0 if event.key() == Key.Key_Home else len(self.songs) - 1)
        elif _letter(event):
            self.typed.emit(event.text())
        else:
            super().keyPressEvent(event)


class _SongDelegate(QStyledItemDelegate):
    def __init__(self, table: SongTable) -> None:
        super().__init__(table)
        self._table = table

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        song, first = self._table.songs[index.row()], index.column() == 0
        cell, box = cells(song, date.today())[index.column()], option.rect.adjusted(8, 0, -4, 0)
        painter.save()
        painter.setRenderHints(
            QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
        )
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(option.rect, QColor(theme.RAISED))
        if first:
            self._draw_cover(painter, QRect(box.left(), box.center().y() - 22, COVER, COVER), song)
            box.adjust(COVER + 12, 0, 0, 0)
        setup = song.standing.setup if first and not song.problem else ""
        top = QRect(box.left(), box.top() + 7, box.width(), 23) if cell.note or setup else box
        bottom = top.translated(0, 21)
        painter.setFont(theme.font(16, bold=True) if first else theme.font(15))
        draw_line(painter, top, cell.text, theme.TEXT)
        painter.setFont(theme.font(13))
        if setup:
            width = painter.fontMetrics().horizontalAdvance
            room = max(box.width() - width(setup), box.width() // 2)
            split = min(width(cell.note) + 12, room) if cell.note else 0
            draw_line(painter, bottom.adjusted(split, 0, 0, 0), setup, theme.ACCENT)
            bottom.setWidth(max(split - 8, 0))
        draw_line(painter, bottom, cell.note, cell.note_colour)
        painter.restore()

    def _draw_cover(self, painter: QPainter, box: QRect, song: LibrarySong) -> None:
        pixels = self._table.covers.get(song.path) if song.path else None
        brush = QBrush(QColor(theme.DORMANT))
        if pixels is not None:
            side = len(pixels)
            brush = QBrush(QImage(pixels.data, side, side, 3 * side, QImage.Format.Format_RGB888))
            scale = box.width() / side
            brush.setTransform(QTransform(scale, 0, 0, scale, box.left(), box.top()))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(brush)
        painter.drawRoundedRect(box, 6, 6)
        if pixels is None:
            icon = ("alert", theme.ALARM) if song.problem else (_ICONS[song.kind], theme.FAINT)
            theme.icon(*icon).paint(painter, box.adjusted(10, 10, -10, -10))


def _letter(event: QKeyEvent) -> bool:
    held = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier
    return event.text().isalnum() and not event.modifiers() & held
