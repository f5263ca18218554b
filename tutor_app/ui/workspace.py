"""The window's panels: where each is, and keeping them up to date."""

import time
from pathlib import Path

from PySide6.QtCore import QEvent, QPoint, QRect, Qt, Signal
from PySide6.QtGui import QCloseEvent, QShowEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QWidget

from tutor_app.practice.plan.items import Stage
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.practice.songs.song import SongView
from tutor_app.ui.actions import Actions
from tutor_app.ui.frames import FrameTimer, steady_part
from tutor_app.ui.library.page import LibraryPage
from tutor_app.ui.memory import Memory, encode_state
from tutor_app.ui.menus import MenuBar
from tutor_app.ui.panels.banners import Banners
from tutor_app.ui.panels.header import Header
from tutor_app.ui.panels.sound import SoundPanel
from tutor_app.ui.panels.takes import TakesPanel
from tutor_app.ui.panels.timeline import Timeline
from tutor_app.ui.panels.transport import TransportBar
from tutor_app.ui.plan.minutes import recall_minutes
from tutor_app.ui.tutor.tabs import Tabs
from tutor_app.ui.widgets.boxes import Frame, column

GAP = 8
LONE_BANNER_WIDTH = 480
STATUS_EVERY_S = 0.25
"""The canceller's figures cannot be read faster than this."""
SONGLESS_TABS = ("tuner", "today")
"""They hide the library, so the window does not start on them."""
VIEW_TOGGLES = ("show_takes", "show_details", "show_chords", "show_timeline")


class Workspace(QMainWindow):
    """Shows the session. `MainWindow` adds the commands.

    Panels get `show_snapshot` when something other than `frames.MOVING` has changed,
    `show_status` a few times a second, and `show_frame` for every frame.
    """

    refreshed = Signal(object)
    """Each frame's snapshot, for dialogs that show it too."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.memory = Memory(session)
        self.action = Actions(self, self.memory)
        self.menus = MenuBar(self.action)
        self.header = Header(self.action)
        self.banners = Banners(self)
        self.library = LibraryPage(session, self.action, self.memory)
        self.timeline = Timeline(self.action)
        self.sound = SoundPanel(session.new_spectra)
        self.takes = TakesPanel(self.action)
        self.tabs = Tabs(self.sound, session, self.action, self.memory, lambda: self.takes.selected)
        self.transport = TransportBar(self.action)
        self.frame_timer = FrameTimer(self, self.draw_frame)
        self._steady: object = None
        self._status_due_s = 0.0
        self._minimised = self._loaded = self._browsing = False
        self._reopening: Path | None = None
        self._song: SongView | None = None
        self._mode, self._plan_stage = Mode.STOPPED, Stage.READY
        self.shows_plan = False
        self._lay_out()
        self._recall_layout()
        self.tabs.choice_changed.connect(self.refresh_soon)
        self.takes.list.selectionModel().currentChanged.connect(self._selection_changed)
        self.refresh()

    def refresh(self) -> None:
        """Bring everything up to date now."""
        self._steady, self._status_due_s = None, 0.0
        self.draw_frame()

    def refresh_soon(self) -> None:
        """Bring everything up to date with the next frame, after a change in the window itself."""
        self._steady, self._status_due_s = None, 0.0
        self.frame_timer.wake()

    def browse(self, *, while_opening: Path | None = None) -> None:
        """Show the library until something plays, or a song opens that is not this one."""
        self._browsing, self._reopening = True, while_opening
        self.refresh()

    def leave_library(self) -> None:
        if self._browsing:
            self._browsing = False
            self.refresh()

    def draw_frame(self) -> bool:
        """Show what has changed, and return whether more is likely to."""
        if self._minimised:
            return False
        snapshot = self.session.snapshot()
        steady = steady_part(snapshot)
        if changed := steady != self._steady:
            self._steady = steady
            self._show_snapshot(snapshot)
        if (now_s := time.monotonic()) >= self._status_due_s:
            self._status_due_s = now_s + STATUS_EVERY_S
            self.header.show_status(snapshot)
            if self.sound.dial.isVisible():
                self.sound.show_status(snapshot)
        if snapshot.banners:
            self._place_banners()
        if self._loaded:
            self.timeline.show_frame(snapshot)
        meter_moves = self.header.meter.show_level(snapshot.level_db, snapshot.clipping)
        tab_moves = self.tabs.show_frame(snapshot)
        self.refreshed.emit(snapshot)
        return changed or meter_moves or tab_moves or snapshot.mode is not Mode.STOPPED

    def showEvent(self, event: QShowEvent) -> None:
        self.windowHandle().installEventFilter(self.frame_timer)
        self.refresh_soon()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() is QEvent.Type.WindowStateChange:
            self._minimised = self.isMinimized()
            if self._minimised:
                self.tabs.show_snapshot(self.session.snapshot(), visible=False)
            self.refresh_soon()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.frame_timer.stop()
        self.memory.put(
            geometry=encode_state(self.saveGeometry()),
            columns=encode_state(self.columns.saveState()),
            rows=encode_state(self._stage.saveState()),
            tab="sound" if self.tabs.current in SONGLESS_TABS else self.tabs.current,
            **{name: str(self.action[name].isChecked()) for name in VIEW_TOGGLES},
        )
        event.accept()

    def _show_snapshot(self, snapshot: Snapshot) -> None:
        self.takes.show_snapshot(snapshot)
        self.action.show_snapshot(snapshot, self.takes.selected)
        self.action["full_screen"].setChecked(self.isFullScreen())
        for panel in (self.menus, self.header, self.banners, self.transport):
            panel.show_snapshot(snapshot)
        # Hidden takes come back while there is work to watch or cancel.
        self.takes.setVisible(self.action["show_takes"].isChecked() or bool(snapshot.jobs))
        self.sound.details.setVisible(self.action["show_details"].isChecked())
        self._loaded = bool(snapshot.song or snapshot.replay)
        self._follow_song(snapshot)
        self._follow_plan(snapshot.plan.stage)
        tabs_visible = (self._loaded or self.tabs.current in SONGLESS_TABS) and not self._browsing
        self.timeline.setVisible(self._loaded and self.action["show_timeline"].isChecked())
        if self._loaded:
            self.timeline.show_snapshot(snapshot)
        self.tabs.show_snapshot(snapshot, visible=tabs_visible)
        if tabs_visible and self.library.isVisible():  # or Qt would pass the focus to a button
            self._pages.setFocus()
        self._pages.setCurrentWidget(self._stage if tabs_visible else self.library)
        self.library.show_snapshot(snapshot, visible=not tabs_visible)
        shows_plan = (
            self.tabs.current == "today" if tabs_visible else self.library.today.isVisible()
        )
        if shows_plan != self.shows_plan:
            self.shows_plan = shows_plan
            self.session.show_plan(shows_plan)
        # Qt takes [*] in a title for its own placeholder, unless it is doubled.
        song = snapshot.song_title.replace("[*]", "[*][*]") + " – " if snapshot.song else ""
        self.setWindowTitle(f"{song}Woodshed")

    def _follow_song(self, snapshot: Snapshot) -> None:
        song, mode = snapshot.song, snapshot.mode
        if song and song is not self._song:
            self._browsing &= song.path is not None and song.path == self._reopening
            self._reopening = None
        if mode is not self._mode and mode in (Mode.PLAYING, Mode.RECORDING):
            self._browsing = False
        self._song, self._mode = song, mode

    def _follow_plan(self, stage: Stage) -> None:
        """What improved is shown at the end, whichever tab the plan was played from."""
        if stage is Stage.FINISHED and stage is not self._plan_stage:
            self.tabs.choose("today")
        self._plan_stage = stage

    def _place_banners(self) -> None:
        """They cover the end of the list of takes, or without that the end of the waveform."""
        beside = self.takes.isVisible()
        under = self.takes if beside else self.columns
        area = QRect(under.mapTo(self, QPoint()), under.size())
        if beside:
            pages = self.takes.list.parentWidget() or under
            area.setBottom(pages.mapTo(self, pages.rect().bottomLeft()).y())
        else:
            area.setLeft(area.right() - LONE_BANNER_WIDTH)
        self.banners.float_in(area, from_top=not beside)

    def _selection_changed(self) -> None:
        """A click selects and replays within one frame, so the actions cannot wait for the next."""
        self.action.show_snapshot(self.session.snapshot(), self.takes.selected)
        self.refresh_soon()

    def _lay_out(self) -> None:
        self._stage = _splitter(Qt.Orientation.Vertical, self.timeline, self.tabs, grow=1)
        self._stage.setSizes([208, 308])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.library)
        self._pages.addWidget(self._stage)
        self.columns = _splitter(Qt.Orientation.Horizontal, self._pages, self.takes, grow=0)
        self.columns.setSizes([900, 264])
        middle = column(self.columns, margin=GAP)
        whole = Frame(column(self.header, middle, self.transport, gap=0, grow=middle))
        self.setMenuBar(self.menus)
        self.setCentralWidget(whole)
        # Start with no button focused, or a stray Enter would press it.
        whole.setFocus()

    def _recall_layout(self) -> None:
        if not self.restoreGeometry(self.memory.get_state("geometry")):
            room = self.screen().availableGeometry()
            self.resize(min(1280, room.width()), min(800, room.height() - 40))
        self.columns.restoreState(self.memory.get_state("columns"))
        self._stage.restoreState(self.memory.get_state("rows"))
        self.tabs.choose(self.memory.get("tab"))
        recall_minutes(self.session, self.memory)
        for name in VIEW_TOGGLES:
            self.action[name].setChecked(self.memory.get(name) != "False")


def _splitter(orientation: Qt.Orientation, *widgets: QWidget, grow: int) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=GAP)
    for widget in widgets:
        splitter.addWidget(widget)
    splitter.setStretchFactor(grow, 1)
    return splitter
