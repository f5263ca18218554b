"""The tabs under the waveform."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.practice.songs.song import SongView
from tutor_app.storage.takes.take import Take
from tutor_app.ui.actions import Actions
from tutor_app.ui.memory import Memory
from tutor_app.ui.panels.sound import SoundPanel
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import describe

if TYPE_CHECKING:
    from tutor_app.ui.notation.panel import NotationPanel
    from tutor_app.ui.plan.panel import PlanPanel
    from tutor_app.ui.tutor.compare import ComparePanel
    from tutor_app.ui.tutor.feedback import FeedbackPanel
    from tutor_app.ui.tutor.mixer import MixerPanel
    from tutor_app.ui.tutor.progress import ProgressPanel
    from tutor_app.ui.tutor.target_roll import TargetRollPanel
    from tutor_app.ui.tutor.tuner import TunerPanel

Page = TypeVar("Page", bound=TabPage)
NAMES = ("sound", "tuner", "feedback", "compare", "progress", "part", "mixer", "today")
BAR_HEIGHT = 30


class Tabs(Frame):
    """A tab is built when it is first shown, and only the one showing is kept up to date."""

    choice_changed = Signal()

    def __init__(
        self,
        sound: SoundPanel,
        session: Session,
        actions: Actions,
        memory: Memory,
        selected: Callable[[], Take | None],
    ) -> None:
        super().__init__()
        self._session, self._memory, self._selected = session, memory, selected
        self._actions = actions
        self._sound, self._wanted = sound, ViewRequest()
        self._page: TabPage | None = None
        self._song_path: Path | None = None
        self._seen: set[Path] = set()
        self._corners: dict[QWidget, QWidget] = {}
        self.bar = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.bar.setObjectName("views")
        self.bar.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        describe(self.bar, "Views", "Your sound, your pitch, and how your takes went.")
        for name in NAMES:
            self.bar.addTab(name.capitalize())
        self.bar.setFixedHeight(BAR_HEIGHT)
        self.bar.currentChanged.connect(self.choice_changed)
        self._pages = QStackedWidget()
        self._pages.addWidget(sound)
        self._top = row(self.bar, STRETCH)
        self.setLayout(column(self._top, self._pages, gap=4, grow=self._pages))

    @property
    def current(self) -> str:
        return NAMES[self.bar.currentIndex()]

    def choose(self, name: str) -> None:
        if name in NAMES:
            self.bar.setCurrentIndex(NAMES.index(name))

    def show_snapshot(self, snapshot: Snapshot, *, visible: bool) -> None:
        """While the tabs are not visible, the session is asked for nothing that they show."""
        self._follow_song(snapshot.song)
        page = self._page = self._page_for(snapshot) if visible else None
        if page is not self._sound:
            self._sound.stay_hidden(snapshot)
        wanted = ViewRequest()
        if page:
            page.show_snapshot(snapshot)
            self._pages.setCurrentWidget(page)
            wanted = page.wanted()
        for owner, corner in self._corners.items():
            corner.setVisible(owner is page)
        if take := self._selected():  # its feedback is always at hand, for the keys and the dot
            wanted = replace(wanted, reports=(take.folder, *wanted.reports))
        self._mark_news(snapshot, take)
        if wanted != self._wanted:
            self._wanted = wanted
            self._session.want(wanted)

    def show_frame(self, snapshot: Snapshot) -> bool:
        return self._page is not None and self._page.show_frame(snapshot)

    @cached_property
    def tuner(self) -> TunerPanel:
        from tutor_app.ui.tutor.tuner import TunerPanel

        return self._added(TunerPanel(self._session))

    @cached_property
    def feedback(self) -> FeedbackPanel:
        from tutor_app.ui.tutor.feedback import FeedbackPanel

        panel = FeedbackPanel(self._session, self._memory, self._selected)
        panel.target.clicked.connect(self._actions["target_part"].trigger)
        return self._added(panel)

    @cached_property
    def compare(self) -> ComparePanel:
        from tutor_app.ui.tutor.compare import ComparePanel

        return self._added(ComparePanel(self._session, self._selected))

    @cached_property
    def progress(self) -> ProgressPanel:
        from tutor_app.ui.tutor.progress import ProgressPanel

        return self._added(ProgressPanel())

    @cached_property
    def mixer(self) -> MixerPanel:
        from tutor_app.ui.tutor.mixer import MixerPanel

        return self._added(MixerPanel(self._session))

    @cached_property
    def target_roll(self) -> TargetRollPanel:
        from tutor_app.ui.tutor.target_roll import TargetRollPanel

        return self._added(TargetRollPanel())

    @cached_property
    def notation(self) -> NotationPanel:
        from tutor_app.ui.notation.panel import NotationPanel

        return self._added(NotationPanel(self._session, self._memory, self._selected))

    @cached_property
    def today(self) -> PlanPanel:
        from tutor_app.ui.plan.panel import PlanPanel

        return self._added(PlanPanel(self._session, self._actions, self._memory))

    def _page_for(self, snapshot: Snapshot) -> TabPage:
        if self.current == "sound":
            return self._sound
        if self.current == "part":
            target = snapshot.tutor.target
            return self.notation if target and target.written else self.target_roll
        if self.current == "feedback" and snapshot.mode is Mode.RECORDING:
            return self.tuner  # until there is a take to judge
        page: TabPage = getattr(self, self.current)
        return page

    def _follow_song(self, song: SongView | None) -> None:
        """A score opens on its part."""
        if song and song.is_score and song.path != self._song_path:
            self.choose("part")
        self._song_path = song.path if song else None

    def _mark_news(self, snapshot: Snapshot, take: Take | None) -> None:
        """Put a dot on the Feedback tab until the selected take's has been seen."""
        ready = take and take.folder in snapshot.tutor.reports
        if take and ready and self.current == "feedback":
            self._seen.add(take.folder)
        text = "Feedback •" if take and ready and take.folder not in self._seen else "Feedback"
        if text != self.bar.tabText(index := NAMES.index("feedback")):
            self.bar.setTabText(index, text)

    def _added(self, page: Page) -> Page:
        page.choice_changed.connect(self.choice_changed)
        self._pages.addWidget(page)
        if corner := page.corner:
            self._corners[page] = corner
            self._top.addWidget(corner)
        return page
