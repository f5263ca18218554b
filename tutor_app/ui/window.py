"""The main window: it lays the panels out and hands each snapshot to them."""

from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QMimeData, Qt, QTimer, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget, QWidget

from tutor_app.practice.session import Session
from tutor_app.scores.reading import SCORE_SUFFIXES
from tutor_app.ui.actions import Actions
from tutor_app.ui.commands import Commands
from tutor_app.ui.memory import Memory, encode_state
from tutor_app.ui.menus import MenuBar
from tutor_app.ui.panels.banners import Banners
from tutor_app.ui.panels.header import Header
from tutor_app.ui.panels.sound import SoundPanel
from tutor_app.ui.panels.takes import TakesPanel
from tutor_app.ui.panels.timeline import Timeline
from tutor_app.ui.panels.transport import TransportBar
from tutor_app.ui.panels.welcome import Welcome
from tutor_app.ui.tutor.tabs import Tabs
from tutor_app.ui.widgets.boxes import Frame, column

FRAME_MS = 33
GAP = 8
CATCH_UP_S = 0.25
"""The longest that the window stands still for the last key to take effect before the next."""
VIEW_TOGGLES = ("show_takes", "show_details")


class MainWindow(QMainWindow):
    """Whoever made the session closes it, after this window."""

    refreshed = Signal(object)
    """Each new snapshot, for dialogs that show it too."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._memory = Memory(session)
        self.action = Actions(self, self._memory)
        self.commands = Commands(self, session, self._memory)
        self.menus = MenuBar(self.action)
        self.header = Header(self.action)
        self.banners = Banners()
        self.welcome = Welcome(self.action)
        self.timeline = Timeline(self.action)
        self.sound = SoundPanel()
        self.takes = TakesPanel(self.action)
        self.tabs = Tabs(self.sound, session, self._memory, lambda: self.takes.selected)
        self.transport = TransportBar(self.action)
        self._lay_out()
        self._connect()
        self._recall_layout()
        self.refresh()
        self._timer = QTimer(self, interval=FRAME_MS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.refresh)
        self._timer.start()

    def refresh(self) -> None:
        """Show the present. Each panel repaints only what has changed."""
        snapshot = self.session.snapshot()
        self.takes.show_snapshot(snapshot)
        self.action.show_snapshot(snapshot, self.takes.selected)
        self.action["full_screen"].setChecked(self.isFullScreen())
        for panel in (
            self.menus,
            self.header,
            self.banners,
            self.welcome,
            self.timeline,
            self.tabs,
            self.sound,
            self.transport,
        ):
            panel.show_snapshot(snapshot)
        self.commands.show_takes()
        self.sound.show_spectra(self.session.new_spectra())
        loaded = snapshot.song or snapshot.replay or self.tabs.current == "tuner"
        self.timeline.setVisible(bool(snapshot.song or snapshot.replay))
        self._pages.setCurrentWidget(self._stage if loaded else self.welcome)
        # Qt takes [*] in a title for its own placeholder, unless it is doubled.
        song = snapshot.song.title.replace("[*]", "[*][*]") + " – " if snapshot.song else ""
        self.setWindowTitle(f"{song}Woodshed")
        self.refreshed.emit(snapshot)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._timer.stop()
        self._memory.put(
            geometry=encode_state(self.saveGeometry()),
            columns=encode_state(self.columns.saveState()),
            rows=encode_state(self._stage.saveState()),
            tab=self.tabs.current.replace("tuner", "sound"),  # it would hide the welcome
            **{name: str(self.action[name].isChecked()) for name in VIEW_TOGGLES},
        )
        event.accept()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if _dropped_file(event.mimeData()) and self.action["open_song"].isEnabled():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        if path := _dropped_file(event.mimeData()):
            is_score = path.suffix.lower() in SCORE_SUFFIXES
            (self.session.open_target if is_score else self.session.open_song)(path)
            event.acceptProposedAction()

    def _lay_out(self) -> None:
        self._stage = _splitter(Qt.Orientation.Vertical, self.timeline, self.tabs, grow=1)
        self._stage.setSizes([196, 320])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self._stage)
        self.columns = _splitter(Qt.Orientation.Horizontal, self._pages, self.takes, grow=0)
        self.columns.setSizes([900, 264])
        middle = column(self.banners, self.columns, margin=GAP, grow=self.columns)
        whole = Frame(column(self.header, middle, self.transport, gap=0, grow=middle))
        self.setMenuBar(self.menus)
        self.setCentralWidget(whole)
        self.setAcceptDrops(True)
        # Start with no button focused, or a stray Enter would press it.
        whole.setFocus()

    def _connect(self) -> None:
        session = self.session
        for name, action in self.action.items():
            action.triggered.connect(self._catch_up)
            action.triggered.connect(getattr(self.commands, name))
        self.menus.song_chosen.connect(session.open_song)
        self.welcome.song_chosen.connect(session.open_song)
        self.banners.dismissed.connect(lambda banner: session.dismiss(banner.key))
        self.banners.remedy_chosen.connect(self.commands.apply_remedy)
        self.timeline.waveform.seek_requested.connect(session.seek)
        self.timeline.waveform.loop_requested.connect(
            lambda start_s, stop_s, snap: session.set_loop(start_s, stop_s, snap=snap)
        )
        self.timeline.waveform.marker_opened.connect(self.commands.edit_marker)
        passes = self.takes.passes
        passes.activated.connect(lambda: self.commands.choose_pass(passes.chosen))
        self.takes.model.renamed.connect(session.rename_take)
        self.takes.list.selectionModel().currentChanged.connect(self._selection_changed)
        self.takes.jobs.cancelled.connect(session.cancel_job)
        self.transport.volume_changed.connect(lambda level: session.configure(volume_db=level))

    def _catch_up(self) -> None:
        """Steps and switches start from the snapshot, so quick presses would count as one."""
        with suppress(TimeoutError):
            self.session.wait_until(bool, CATCH_UP_S)

    def _selection_changed(self) -> None:
        """A click selects and replays within one frame, so the actions cannot wait for the next."""
        self.action.show_snapshot(self.session.snapshot(), self.takes.selected)

    def _recall_layout(self) -> None:
        if not self.restoreGeometry(self._memory.get_state("geometry")):
            room = self.screen().availableGeometry()
            self.resize(min(1280, room.width()), min(800, room.height() - 40))
        self.columns.restoreState(self._memory.get_state("columns"))
        self._stage.restoreState(self._memory.get_state("rows"))
        self.tabs.choose(self._memory.get("tab"))
        for name in VIEW_TOGGLES:
            self.action[name].setChecked(self._memory.get(name) != "False")
            getattr(self.commands, name)()


def _splitter(orientation: Qt.Orientation, *widgets: QWidget, grow: int) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False, handleWidth=GAP)
    for widget in widgets:
        splitter.addWidget(widget)
    splitter.setStretchFactor(grow, 1)
    return splitter


def _dropped_file(data: QMimeData) -> Path | None:
    return next((Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()), None)
