"""The song that is open behind the library, and how it is set."""

from tutor_app.practice.library.wording import setup_words
from tutor_app.practice.snapshot import Snapshot
from tutor_app.ui.text import clock
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import text_button
from tutor_app.ui.widgets.labels import ElidedLabel


class ContinueCard(Frame):
    def __init__(self) -> None:
        super().__init__(role="card")
        self.title, self.place = ElidedLabel(role="heading"), ElidedLabel(role="muted")
        self.setup = ElidedLabel(role="muted")
        self.setup.setProperty("tone", "warning")
        self.button = text_button("Continue", "Go back to this song (Enter)", role="primary")
        self.button.setMinimumSize(120, 40)
        words = column(self.title, row(self.place, self.setup, STRETCH), gap=0)
        layout = row(words, self.button, grow=words)
        layout.setContentsMargins(16, 8, 8, 8)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        """It keeps its room while the last song is on its way, so that the list does not move."""
        song, replay = snapshot.song, snapshot.replay
        self.setVisible(bool(song or replay or snapshot.settings.recent_songs))
        self.button.setEnabled(bool(song or replay))
        self.setup.setText(setup_words(snapshot.state) if song and not replay else "")
        if replay or song:
            self.title.setText(replay.take.name if replay else snapshot.song_title)
            self.place.setText(f"At {clock(snapshot.position_s)}")
        else:
            self.title.setText("Opening…" if snapshot.opening else "No song open")
            self.place.setText("" if snapshot.opening else "Double-click a song to open it.")
