"""The takes as rows that can be read from a metre away."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from PySide6.QtCore import (
    QAbstractListModel,
    QRect,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from tutor_app.cancel.removal import HARM, HARMLESS_DB, in_words
from tutor_app.storage.takes.take import Take
from tutor_app.ui import theme
from tutor_app.ui.text import clock, tooltip, when
from tutor_app.ui.widgets.rows import Index, Role, draw_line

ROW_HEIGHT = 72
ICON_WIDTH = 46
STAR_WIDTH = 34
MOST_STALLS_NAMED = 3


@dataclass(frozen=True)
class TakeRow:
    take: Take
    busy: str = ""
    """What is being done to the take now, if anything."""
    replaying: bool = False
    name_the_song: bool = False
    played: str = ""
    """Its speed and bars."""
    score: int | None = None

    @property
    def detail(self) -> str:
        if self.busy:
            return self.busy
        if not (self.take.finished or self.take.shrunk):
            return "Not cleaned yet"
        if self.name_the_song:
            return self.take.song_title
        day = when(self.take.created, date.today())
        return f"{day} · {clock(self.take.duration_s)}" + " · demo" * self.take.simulated

    @property
    def marks(self) -> list[str]:
        """What went wrong in the take, a sentence each."""
        stalls = [_stall_words(self.take.stalls_s)] if self.take.stalls_s else []
        harm = [HARM] if round(self.take.removed_db or 0) < HARMLESS_DB else []
        return [*stalls, *self.take.warnings, *harm]

    @property
    def description(self) -> str:
        take = self.take
        lines = [take.name, f"{clock(take.duration_s)} of {take.song_title}", self.played]
        if self.score is not None:
            lines.append(f"Score: {self.score} of 100.")
        if take.starred:
            lines.append("Starred.")
        if take.shrunk:
            lines.append("Shrunk to save space: it is cleaned again when you play it.")
        if take.removed_db is not None and HARM not in self.marks:
            lines.append(in_words(take.removed_db))
        if take.simulated:
            lines.append("Simulated in the demo room.")
        if take.read_only:
            lines.append("Made by a newer Woodshed, so it cannot be changed here.")
        return "\n".join(lines + self.marks)


class TakeModel(QAbstractListModel):
    renamed = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[TakeRow] = []

    def show_rows(self, rows: list[TakeRow]) -> None:
        """Reset only if takes came or went, because that would end a renaming."""
        if [row.take.folder for row in rows] != [row.take.folder for row in self.rows]:
            self.beginResetModel()
            self.rows = rows
            self.endResetModel()
        elif rows != self.rows:
            self.rows = rows
            # Changing a single index would overwrite what has been typed into its editor.
            self.layoutChanged.emit()

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.rows)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        row = self.rows[index.row()]
        if role in (Role.DisplayRole, Role.EditRole):
            return row.take.name
        if role == Role.ToolTipRole:
            return tooltip(row.description)
        if role == Role.AccessibleTextRole:
            return row.description
        return None

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        take, name = self.rows[index.row()].take, str(value).strip()
        if name and name != take.name:
            self.renamed.emit(take, name)
        return True


class TakeDelegate(QStyledItemDelegate):
    def __init__(self, model: TakeModel) -> None:
        super().__init__(model)
        self._model = model

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(0, ROW_HEIGHT)

    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: Index
    ) -> None:
        editor.setGeometry(option.rect.adjusted(ICON_WIDTH - 4, 4, -6, -ROW_HEIGHT + 30))

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row = self._model.rows[index.row()]
        box = option.rect.adjusted(1, 2, -1, -2)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            focused = option.state & QStyle.StateFlag.State_HasFocus
            painter.setPen(QColor(theme.FAINT if focused else theme.RAISED))
            painter.setBrush(QColor(theme.RAISED))
            painter.drawRoundedRect(box, 8, 8)

        icon = theme.icon("play-circle" if row.take.finished else "play-circle-outline")
        if row.replaying:
            icon = theme.icon("volume-high", theme.CLEANED)
        icon.paint(painter, QRect(box.left() + 7, box.center().y() - 14, 30, 30))

        star = ("star", theme.ACCENT) if row.take.starred else ("star-outline", theme.FAINT)
        theme.icon(*star).paint(painter, QRect(box.right() - 27, box.bottom() - 27, 22, 22))

        top = QRect(box.left() + ICON_WIDTH, box.top() + 5, box.width() - ICON_WIDTH - 8, 22)
        middle, bottom = (top.translated(0, down).adjusted(0, 0, -22, 0) for down in (20, 38))
        if row.score is not None:
            painter.setFont(theme.font(20, bold=True))
            painter.setPen(QColor(theme.TEXT))
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(top, right, str(row.score))
            top.adjust(0, 0, -painter.fontMetrics().horizontalAdvance(str(row.score)) - 8, 0)
        if row.marks or row.take.read_only:
            mark = theme.icon("alert", theme.ACCENT) if row.marks else theme.icon("lock")
            mark.paint(painter, QRect(top.right() - 17, top.top() + 2, 18, 18))
            top.adjust(0, 0, -22, 0)
        painter.setFont(theme.font(14))
        draw_line(painter, middle, row.played, theme.TEXT)
        painter.setFont(theme.font(13))
        draw_line(painter, bottom, row.detail, theme.CLEANED if row.busy else theme.MUTED)
        painter.setFont(theme.font(15, bold=True))
        draw_line(painter, top, row.take.name, theme.TEXT)
        painter.restore()


def _stall_words(stalls_s: Sequence[float]) -> str:
    if len(stalls_s) > MOST_STALLS_NAMED:
        return f"Playback skipped {len(stalls_s)} times: close busy programs."
    return f"Playback skipped at {', '.join(map(clock, stalls_s))}."
