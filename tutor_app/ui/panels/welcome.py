"""What is shown before a song is open."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal

from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions
from tutor_app.ui.text import caption
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton, Button
from tutor_app.ui.widgets.labels import Label, describe

RECENT_SHOWN = 3


class Welcome(Frame):
    song_chosen = Signal(Path)

    def __init__(self, actions: Actions) -> None:
        super().__init__(role="card")
        self._songs: tuple[Path, ...] = ()
        logo = Label()
        logo.setPixmap(theme.app_icon().pixmap(QSize(72, 72)))
        hero = Label("Play along. Keep only you.", "hero")
        lead = Label(
            "Open or drop a backing track, a score or a folder of stems, press Record and play.\n"
            "Woodshed takes the sound of the speakers out of your mic.",
            "lead",
        )
        for label in (logo, hero, lead):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.open, self.demo, self.metronome = Button("primary"), Button(), Button()
        self.tuner = Button()
        for button, name, text in (
            (self.open, "open_song", "Open a song…"),
            (self.demo, "demo", "Try the demo"),
            (self.metronome, "metronome", "Just a metronome"),
            (self.tuner, "show_tuner", "Just a tuner"),
        ):
            button.setText(text)
            button.setAccessibleName(text)
            button.setToolTip(actions[name].toolTip())
            button.setMinimumSize(180, 46)
            button.clicked.connect(actions[name].trigger)

        self._recent_title = Label("Recent", "muted")
        self._recent_title.hide()
        self.recent = [Button("quiet") for _ in range(RECENT_SHOWN)]
        for index, button in enumerate(self.recent):
            button.hide()
            button.setIcon(theme.icon("music-note", theme.MUTED))
            describe(button, "Recent song", "Open this song again")
            button.clicked.connect(lambda _, index=index: self.song_chosen.emit(self._songs[index]))
        placing = ActionButton(actions["placing"], "link", text="Where do I put the mic?")
        self.setLayout(
            column(
                STRETCH,
                logo,
                hero,
                lead,
                12,
                row(STRETCH, self.open, self.demo, self.metronome, self.tuner, STRETCH, gap=12),
                8,
                row(STRETCH, self._recent_title, *self.recent, STRETCH),
                STRETCH,
                row(STRETCH, placing, STRETCH),
                margin=12,
            )
        )

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.demo.setVisible(not snapshot.demo)
        songs = snapshot.settings.recent_songs[:RECENT_SHOWN]
        if songs == self._songs:
            return
        self._songs = songs
        self._recent_title.setVisible(bool(songs))
        for index, button in enumerate(self.recent):
            button.setVisible(index < len(songs))
        for button, path in zip(self.recent, songs, strict=False):
            name = button.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideRight, 140)
            button.setText(caption(name))
            describe(button, f"Open {path.stem}", str(path))
