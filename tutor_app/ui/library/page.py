"""The library's screen."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QMenu, QStackedWidget, QWidget

from tutor_app.practice.library.browsing import in_order, matching
from tutor_app.practice.library.views import LibrarySong, Listing
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.actions import Actions
from tutor_app.ui.library.continue_card import ContinueCard
from tutor_app.ui.library.set_lists import SetListBar
from tutor_app.ui.library.song_table import COLUMNS, SongTable
from tutor_app.ui.library.welcome import Welcome
from tutor_app.ui.memory import Memory
from tutor_app.ui.plan.card import TodayCard
from tutor_app.ui.text import caption
from tutor_app.ui.widgets.boxes import Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton, text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

_LARGEST_FIRST = ("practised", "score")
_LINKS = {
    "demo": "Demo",
    "metronome": "Metronome",
    "show_tuner": "Tuner",
    "disk_space": "Disk space…",
}


class LibraryPage(Frame):
    song_chosen = Signal(object)
    continued = Signal()
    files_wanted = Signal()

    def __init__(self, session: Session, actions: Actions, memory: Memory) -> None:
        super().__init__()
        self._session, self._actions, self._memory = session, actions, memory
        self._listing = Listing()
        self._shown = False
        self._in_view: list[Path] = []
        self.card, self.welcome, self.table = ContinueCard(), Welcome(actions), SongTable()
        self.today = TodayCard(actions)
        self.set_lists = SetListBar(session, memory, self._selected_ids)
        self.search = QLineEdit(placeholderText="Search (Ctrl+F)")
        describe(self.search, "Search", "Find songs by title, artist, album, key or folder")
        self.to_set_list = text_button("Set list", "Put the selected songs in a set list", "plus")
        self.add = text_button("Add songs", "Add files or a whole folder", "folder-plus")
        self.status = ElidedLabel(role="muted")
        self.nothing = Label(role="lead", wrap=True)
        self.nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.menu = QMenu(self)
        self._lay_out()
        self._connect()

    def show_snapshot(self, snapshot: Snapshot, *, visible: bool) -> None:
        arriving = visible and not self._shown
        if visible != self._shown:
            self._shown = visible
            self._session.show_library(visible)
        if not visible:
            return
        self.card.show_snapshot(snapshot)
        self.today.show_snapshot(snapshot)
        self.today.setVisible(not self.card.isHidden())
        self.welcome.show_snapshot(snapshot)
        library = snapshot.library
        self._show_listing(library.listing)
        # Until the library has been read, earlier songs are the sign that it has some.
        filled = library.listing.songs if library.listing else snapshot.settings.recent_songs
        self._pages.setCurrentIndex(int(bool(filled or self._listing.folders)))
        self.status.setText(_status(snapshot))
        self.nothing.setText(self._why_empty(snapshot))
        if library.covers is not self.table.covers:
            self.table.covers = library.covers
            self.table.viewport().update()
        self._name_songs_in_view()
        if arriving:
            self.setFocus()  # and not the table, which would keep a pedal's keys

    def song_after(self, snapshot: Snapshot) -> LibrarySong | None:
        """Return the next that can be opened, in the order that is shown."""
        self._show_listing(snapshot.library.listing)
        paths = [song.path for song in self.table.songs]
        open_path = snapshot.song.path if snapshot.song else None
        first = paths.index(open_path) + 1 if open_path and open_path in paths else 0
        return next((song for song in self.table.songs[first:] if not song.problem), None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Keys come here from the search box too."""
        entering = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if entering and self.search.hasFocus():
            for song in self.table.songs[:1]:
                self.song_chosen.emit(song)
        elif entering and self.card.button.isEnabled():
            self.continued.emit()
        elif entering or event.key() in (Qt.Key.Key_Down, Qt.Key.Key_Up):
            self.table.enter()
        elif event.key() == Qt.Key.Key_Escape:
            self.search.clear()
        else:
            super().keyPressEvent(event)

    def _lay_out(self) -> None:
        self._rows = QStackedWidget()
        self._rows.addWidget(self.nothing)
        self._rows.addWidget(self.table)
        links = [ActionButton(self._actions[name], "link", text=t) for name, t in _LINKS.items()]
        songs = column(
            row(self.set_lists, self.search, self.to_set_list, self.add, grow=self.search),
            self._rows,
            row(8, self.status, *links, grow=self.status, gap=4),
            margin=8,
            gap=4,
            grow=self._rows,
        )
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(Frame(songs, "card"))
        self.cards = row(self.card, self.today)
        for index in range(self.cards.count()):
            self.cards.setStretch(index, 1)
        self.setLayout(column(self.cards, self._pages, grow=self._pages))

    def _connect(self) -> None:
        table = self.table
        self.card.button.clicked.connect(self.continued)
        self.search.textChanged.connect(self._show_songs)
        self.set_lists.changed.connect(self._show_songs)
        self.add.clicked.connect(lambda: self._pop_up(self._fill_adding, self.add))
        self.to_set_list.clicked.connect(
            lambda: self._pop_up(self.set_lists.fill_menu, self.to_set_list)
        )
        table.chosen.connect(self.song_chosen)
        table.typed.connect(self._type)
        table.delete_pressed.connect(self._remove_selected)
        table.horizontalHeader().sectionClicked.connect(self._sort_by)
        table.verticalScrollBar().valueChanged.connect(self._name_songs_in_view)
        table.verticalScrollBar().rangeChanged.connect(self._name_songs_in_view)
        table.customContextMenuRequested.connect(
            lambda point: self._pop_up(self._fill_song_menu, table.viewport(), point)
        )

    def _show_listing(self, listing: Listing | None) -> None:
        if listing and listing is not self._listing:
            self._listing = listing
            self._show_songs()

    def _show_songs(self) -> None:
        self.set_lists.show_listing(self._listing)
        songs, chosen = self._listing.songs, self.set_lists.chosen
        order, descending = self._order
        if chosen:
            shown = matching((songs[entry] for entry in chosen.entries), self.search.text())
        else:
            found = matching(songs.values(), self.search.text())
            shown = in_order(found, order, descending=descending)
        header = self.table.horizontalHeader()
        header.setSortIndicatorShown(not chosen)
        header.setSortIndicator(list(COLUMNS).index(order), Qt.SortOrder(int(descending)))
        self.table.show_songs(shown)
        self.nothing.setText(self._why_empty(self._session.snapshot()))
        self._rows.setCurrentIndex(int(bool(shown)))
        self._name_songs_in_view()

    @property
    def _order(self) -> tuple[str, bool]:
        order, _, way = self._memory.get("song_order").partition(" ")
        return (order, way == "down") if order in COLUMNS else ("practised", True)

    def _sort_by(self, section: int) -> None:
        (before, was_descending), order = self._order, list(COLUMNS)[section]
        descending = not was_descending if order == before else order in _LARGEST_FIRST
        if not self.set_lists.chosen:
            self._memory.put(song_order=f"{order} {'down' if descending else 'up'}")
        self._show_songs()

    def _why_empty(self, snapshot: Snapshot) -> str:
        if self.search.text():
            return "No song here has all those words. Esc shows them all again."
        if self.set_lists.chosen:
            return "This set list is empty. Select songs under All songs, and press Set list."
        searching = not snapshot.library.listing or snapshot.library.scanning is not None
        return "" if searching else "No songs were found in your folders. Add some more."

    def _type(self, text: str) -> None:
        self.search.setFocus()
        self.search.setText(text)

    def _name_songs_in_view(self) -> None:
        paths = [song.path for song in self.table.in_view if song.path and not song.problem]
        if self._shown and paths != self._in_view:
            self._in_view = paths
            self._session.show_songs(paths)

    def _selected_ids(self) -> list[int]:
        return [song.id for song in self.table.selected]

    def _remove_selected(self) -> None:
        if self.set_lists.chosen:
            self.set_lists.take_out_selected()
        elif songs := self._selected_ids():
            self._session.remove_songs(songs)

    def _pop_up(
        self, fill: Callable[[QMenu], None], over: QWidget, point: QPoint | None = None
    ) -> None:
        self.menu.clear()
        fill(self.menu)
        self.menu.popup(over.mapToGlobal(over.rect().bottomLeft() if point is None else point))

    def _fill_adding(self, menu: QMenu) -> None:
        menu.addAction("Add files…").triggered.connect(self.files_wanted)
        menu.addAction(self._actions["add_folder"])
        menu.addSeparator()
        for folder in self._listing.folders:
            menu.addAction(caption(f"Stop looking in {folder}")).triggered.connect(
                lambda _=False, folder=folder: self._session.stop_watching(folder)
            )

    def _fill_song_menu(self, menu: QMenu) -> None:
        for song in self.table.selected[:1]:
            menu.addAction("Open").triggered.connect(
                lambda _=False, song=song: self.song_chosen.emit(song)
            )
            if song.problem and song.takes:
                menu.addAction("Show its takes").triggered.connect(
                    lambda _=False, song=song: self._session.open_takes(song.song_id)
                )
            where = "this set list" if self.set_lists.chosen else "the library"
            menu.addAction(f"Remove from {where}").triggered.connect(self._remove_selected)
            menu.addSeparator()
        self.set_lists.fill_menu(menu)


def _status(snapshot: Snapshot) -> str:
    if snapshot.jobs:
        return f"{snapshot.jobs[-1].title}… {snapshot.jobs[-1].progress:.0%}"
    if (share := snapshot.library.scanning) is not None:
        return f"Looking for songs… {share:.0%}" if 0 < share < 1 else "Looking for songs…"
    listing = snapshot.library.listing or Listing()
    unreadable = sum(bool(song.problem) for song in listing.songs.values())
    return f'{unreadable} cannot be opened: search for "problem" to see why.' if unreadable else ""
