"""The list of takes, with the buttons that work on the selected one."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QAction, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QListView, QMenu, QSizePolicy, QStackedWidget

from tutor_app.practice.library.wording import take_words
from tutor_app.practice.snapshot import Snapshot
from tutor_app.practice.takes.passes import TakePass
from tutor_app.storage.takes.take import Take
from tutor_app.ui.actions import Actions
from tutor_app.ui.panels.jobs import JobBar
from tutor_app.ui.panels.passes import PassBox
from tutor_app.ui.panels.take_list import ICON_WIDTH, STAR_WIDTH, TakeDelegate, TakeModel, TakeRow
from tutor_app.ui.text import tooltip
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton
from tutor_app.ui.widgets.labels import Label, describe

CONTEXT_MENU = ("replay", "star_take", "export_take", "rename_take", "clean_again", "delete_take")


class TakesPanel(Frame):
    starred = Signal(object, bool)

    def __init__(self, actions: Actions) -> None:
        super().__init__(role="card")
        self._shown: object = None
        self._chosen: TakePass | None = None
        self._replay = actions["replay"]
        self.model = TakeModel()
        self.list = _TakeView(actions["replay"])
        self.list.setModel(self.model)
        self.list.setItemDelegate(TakeDelegate(self.model))
        self._menu = QMenu(self, toolTipsVisible=True)
        self._menu.addActions([actions[name] for name in CONTEXT_MENU])
        self.list.star_clicked.connect(self._star)
        self.list.customContextMenuRequested.connect(self._show_menu)

        empty = Label("No takes yet.\nEach one you record is kept here.", "muted", wrap=True)
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedWidget()
        self._pages.addWidget(empty)
        self._pages.addWidget(self.list)
        self.marks = Label(role="muted", wrap=True)
        self.marks.setProperty("tone", "warning")
        self.marks.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.marks.setMaximumHeight(112)

        self.passes = PassBox()
        self.jobs = JobBar()
        export = ActionButton(actions["export_take"])
        export.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setLayout(
            column(
                row(
                    4,
                    Label("Takes", "heading"),
                    STRETCH,
                    ActionButton(
                        actions["import_recording"], "small", text="Import…", icon_size=18
                    ),
                ),
                self._pages,
                self.passes,
                self.marks,
                self.jobs,
                row(
                    export,
                    ActionButton(actions["rename_take"], text=""),
                    ActionButton(actions["delete_take"], text=""),
                    gap=6,
                ),
                margin=8,
                grow=self._pages,
            )
        )

    @property
    def selected(self) -> Take | None:
        index = self.list.currentIndex()
        return self.model.rows[index.row()].take if index.isValid() else None

    def rename_selected(self) -> None:
        self.list.setFocus()
        self.list.edit(self.list.currentIndex())

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.jobs.show_jobs(snapshot.jobs)
        busy = {
            job.subject: f"{job.title.partition(' ')[0]}… {job.progress:.0%}"  # its verb
            for job in snapshot.jobs
            if job.subject
        }
        replayed = snapshot.replay.take.folder if snapshot.replay else None
        no_song = snapshot.song is None
        grid, scores = snapshot.state.grid, snapshot.tutor.scores
        if (shown := (snapshot.takes, busy, replayed, no_song, grid, scores)) != self._shown:
            self._shown = shown
            self._show_rows(
                [
                    TakeRow(
                        take,
                        busy.get(take.folder, ""),
                        take.folder == replayed,
                        no_song,
                        take_words(take, grid),
                        scores.get(take.folder),
                    )
                    for take in snapshot.takes
                ]
            )
        self._show_passes(snapshot)
        index = self.list.currentIndex()
        marks = self.model.rows[index.row()].marks if index.isValid() else []
        more = f" Hover for {len(marks) - 1} more." if len(marks) > 1 else ""
        self.marks.setText(marks[0] + more if marks else "")
        self.marks.setToolTip(tooltip("\n".join(marks)))
        self.marks.setVisible(bool(marks))

    def _show_passes(self, snapshot: Snapshot) -> None:
        take, replay = self.selected, snapshot.replay
        self.passes.show_take(take)
        self.passes.setVisible(self.passes.has_several)
        self.passes.setEnabled(self._replay.isEnabled())
        chosen = replay.chosen if replay and take and replay.take.folder == take.folder else None
        if chosen != self._chosen or (
            chosen and not self.passes.chosen and not self.passes.hasFocus()
        ):
            self._chosen = chosen
            self.passes.choose(chosen.number if chosen else None)

    def _show_rows(self, rows: list[TakeRow]) -> None:
        known = {line.take.folder for line in self.model.rows}
        selected, place = self.selected, self.list.currentIndex().row()
        self.model.show_rows(rows)
        self._pages.setCurrentIndex(int(bool(rows)))
        if rows and not self.list.currentIndex().isValid():
            # A take that has just arrived is the one that the user wants to hear or export.
            folders = [line.take.folder for line in rows]
            wanted = [folder for folder in folders if folder not in known]
            if selected and selected.folder in folders:
                wanted.append(selected.folder)
            place = folders.index(wanted[0]) if wanted else min(max(place, 0), len(rows) - 1)
            self.list.setCurrentIndex(self.model.index(place))

    def _star(self, place: int) -> None:
        if not (take := self.model.rows[place].take).read_only:
            self.starred.emit(take, not take.starred)

    def _show_menu(self, point: QPoint) -> None:
        if self.list.indexAt(point).isValid():
            self._menu.popup(self.list.viewport().mapToGlobal(point))


class _TakeView(QListView):
    """Replays a take on Enter, on a double click, or on a click on its play button."""

    star_clicked = Signal(int)

    def __init__(self, replay: QAction) -> None:
        super().__init__()
        self._replay = replay
        self.setObjectName("takes")
        self.setUniformItemSizes(True)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        describe(self, "Takes", "Your takes. Up and Down select one, and Enter replays it.")
        self.doubleClicked.connect(replay.trigger)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        renaming = self.state() is QListView.State.EditingState
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and not renaming:
            self._replay.trigger()
        else:
            super().keyPressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        point = event.position().toPoint()
        if not self.indexAt(point).isValid() or event.button() is not Qt.MouseButton.LeftButton:
            return
        if point.x() < ICON_WIDTH:
            self._replay.trigger()
        elif point.x() > self.viewport().width() - STAR_WIDTH:
            self.star_clicked.emit(self.indexAt(point).row())
