"""Choosing a set list, and changing what is in it."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QMenu, QWidget

from tutor_app.practice.library.views import Listing
from tutor_app.practice.session import Session
from tutor_app.storage.catalogue import SetList
from tutor_app.ui.dialogs.base import Dialog, Form, push_button
from tutor_app.ui.memory import Memory
from tutor_app.ui.text import caption
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.choice import Choice
from tutor_app.ui.widgets.labels import describe


class SetListBar(Frame):
    changed = Signal()

    def __init__(self, session: Session, memory: Memory, selected: Callable[[], list[int]]) -> None:
        super().__init__()
        self._session, self._memory, self._selected = session, memory, selected
        self._lists: tuple[SetList, ...] = ()
        self._offered: object = None
        self.choice = Choice(18)
        describe(self.choice, "Set list", "Show all your songs, or one set list in its order")
        self.earlier = text_button("", "Play the selected songs earlier", "arrow-up")
        self.later = text_button("", "Play the selected songs later", "arrow-down")
        self.edit = text_button("", "Rename or delete this set list", "pencil")
        for button, name in ((self.earlier, "Earlier"), (self.later, "Later"), (self.edit, "Edit")):
            button.setAccessibleName(name)
        self.setLayout(row(self.choice, self.earlier, self.later, self.edit, gap=4))
        self.choice.activated.connect(self._choose)
        self.earlier.clicked.connect(lambda: self._move(-1))
        self.later.clicked.connect(lambda: self._move(1))
        self.edit.clicked.connect(self._edit)

    @property
    def chosen(self) -> SetList | None:
        return next(
            (one for one in self._lists if str(one.id) == self._memory.get("set_list")), None
        )

    def show_listing(self, listing: Listing) -> None:
        self._lists = listing.set_lists
        choices: list[tuple[str, int | None]] = [(f"All songs ({len(listing.songs)})", None)]
        choices += [(f"{one.name} ({len(one.entries)})", one.id) for one in self._lists]
        if choices != self._offered:
            self._offered = choices
            self.choice.offer(choices, self.chosen.id if self.chosen else None)
        for button in (self.earlier, self.later, self.edit):
            button.setEnabled(self.chosen is not None)

    def fill_menu(self, menu: QMenu) -> None:
        """Offer to put the selected songs in each set list."""
        songs = self._selected()
        for one in self._lists if songs else ():
            action = menu.addAction(caption(f"Add to {one.name}"))
            action.setEnabled(not set(songs) <= set(one.entries))
            action.triggered.connect(lambda _=False, one=one: self._fill(one, *one.entries, *songs))
        menu.addAction("New set list…").triggered.connect(lambda: self._create(songs))

    def take_out_selected(self) -> None:
        if one := self.chosen:
            songs = self._selected()
            self._fill(one, *(song for song in one.entries if song not in songs))

    def _choose(self) -> None:
        self._memory.put(set_list=str(self.choice.value))
        self.changed.emit()

    def _move(self, step: int) -> None:
        if one := self.chosen:
            order, songs = list(one.entries[::-step]), self._selected()
            for place in range(1, len(order)):
                if order[place] in songs and order[place - 1] not in songs:
                    order[place - 1], order[place] = order[place], order[place - 1]
            self._fill(one, *order[::-step])

    def _fill(self, one: SetList, *songs: int) -> None:
        self._session.fill_set_list(one.id, songs)

    def _create(self, songs: Sequence[int]) -> None:
        dialog = NameDialog(self, "New set list", f"Set list {len(self._lists) + 1}")
        dialog.accepted.connect(lambda: self._session.new_set_list(dialog.name.text(), songs))
        dialog.open()

    def _edit(self) -> None:
        if one := self.chosen:
            dialog = NameDialog(self, "Set list", one.name, can_delete=True)
            dialog.accepted.connect(
                lambda: self._session.rename_set_list(one.id, dialog.name.text())
            )
            dialog.other.clicked.connect(lambda: self._session.delete_set_list(one.id))
            dialog.open()


class NameDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, name: str, *, can_delete: bool = False) -> None:
        super().__init__(parent, title)
        self.setMinimumWidth(380)
        self.name = QLineEdit(name)
        self.name.selectAll()
        form = Form()
        form.add("Name", self.name, "The name of the set list, such as Friday's gig")
        self.other = (
            push_button("Delete the set list", "Its songs stay in the library")
            if can_delete
            else push_button("Cancel", "Make no set list")
        )
        self.other.clicked.connect(self.reject)
        self.setLayout(column(form, 8, row(self.other, STRETCH, self.done_button()), margin=20))
