"""The top bar: the song, the mic, and how much backing is being removed."""

from PySide6.QtWidgets import QSizePolicy

from tutor_app.cancel.interface import Lock
from tutor_app.cancel.removal import FAIR_DB, HARMLESS_DB
from tutor_app.practice.library.wording import setup_words
from tutor_app.practice.snapshot import Mode, Remedy, Snapshot
from tutor_app.ui import theme
from tutor_app.ui.actions import Actions
from tutor_app.ui.views.level_meter import LevelMeter
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import ActionButton, Button
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

VERDICTS = (
    (25, "Excellent", "good"),
    (15, "Good", "good"),
    (FAIR_DB, "Fair", "warning"),
    (HARMLESS_DB, "Poor", "error"),
)
"""The least removal in dB that earns each word, and its tone. Anything less is harm."""


class Header(Frame):
    def __init__(self, actions: Actions) -> None:
        super().__init__(role="bar")
        self.title = ElidedLabel(role="title")
        self.byline, self.setup = ElidedLabel(role="muted"), ElidedLabel(role="muted")
        self.setup.setProperty("tone", "warning")
        self.byline.setMaximumWidth(260)
        self._song = Frame(column(self.title, row(self.setup, self.byline, STRETCH), gap=0))
        self.badge = Label("SIMULATION", "badge")
        self.badge.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        describe(
            self.badge,
            "Simulation",
            "This is the demo room: its speaker, player and mics are simulated, and the cleaning "
            "is real.",
        )
        self.leave_demo = Button("quiet")
        self.leave_demo.setText("Leave")
        describe(self.leave_demo, "Leave the demo room", "Go back to your own mic and speakers")
        self.leave_demo.clicked.connect(actions["demo"].trigger)
        self.mic = ElidedLabel(role="muted")
        self.meter = LevelMeter()
        mic = Frame(column(self.mic, STRETCH, self.meter, 4, gap=0))
        mic.setFixedWidth(self.meter.minimumWidth())
        self.removed = Label(role="title")
        removed = Frame(column(Label("Backing removed", "muted"), self.removed, gap=0))
        removed.setFixedWidth(206)
        describe(
            removed,
            "Backing removed",
            "How far the backing is turned down, less any damage to your own sound. It is a "
            "cautious estimate, and below −3 the raw sound may be better. Every 10 dB makes the "
            "backing about half as loud. For a cleaner take, turn the speakers down and move the "
            "mic closer to you. Help > Getting a clean take has more.",
        )
        layout = row(
            ActionButton(actions["show_library"], icon_size=24),
            ActionButton(actions["open_song"], text="", icon_size=24),
            4,
            self._song,
            self.badge,
            self.leave_demo,
            STRETCH,
            mic,
            12,
            removed,
            ActionButton(actions["sound_check"], icon_size=24),
            ActionButton(actions["settings"], text="", icon_size=24),
        )
        layout.setContentsMargins(12, 4, 12, 8)
        self.setLayout(layout)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        song = snapshot.song
        listed = snapshot.library.song_at(song.path) if song else None
        self.title.setText(snapshot.song_title or "No song open")
        self.byline.setText(
            " · ".join(filter(None, (listed.artist, listed.place))) if listed else ""
        )
        self.setup.setText(setup_words(snapshot.state) if song and not snapshot.replay else "")
        for label in (self.byline, self.setup):
            label.setVisible(bool(label.text()))
        self.badge.setVisible(snapshot.demo)
        self.leave_demo.setVisible(snapshot.demo and snapshot.mode in (Mode.STOPPED, Mode.PLAYING))
        self.mic.setText(_mic_words(snapshot))

    def show_status(self, snapshot: Snapshot) -> None:
        text, tone = _removal(snapshot)
        self.removed.setText(text)
        theme.set_tone(self.removed, tone)


def _mic_words(snapshot: Snapshot) -> str:
    if snapshot.connection:
        name = snapshot.connection.input.id.name
        return f"Mic: {'system default' if name == 'default' else name}"
    failed = any(banner.remedy is Remedy.CHOOSE_DEVICES for banner in snapshot.banners)
    return "Not connected" if failed else "Connecting…"


def _removal(snapshot: Snapshot) -> tuple[str, str]:
    """Return the words for how much backing is removed, and their tone."""
    if snapshot.replay:
        return _verdict(snapshot.replay.take.removed_db)
    if snapshot.mode is Mode.STOPPED:
        return _verdict(None)
    if snapshot.status.lock is Lock.ABSENT:
        return "None in the mic", "muted"
    if snapshot.status.lock is Lock.SEARCHING or snapshot.status.removed_db is None:
        return "Listening…", "muted"
    return _verdict(snapshot.status.removed_db)


def _verdict(removed_db: float | None) -> tuple[str, str]:
    if removed_db is None:
        return "–", "muted"
    shown_db = round(min(max(-99, removed_db), 99))
    earned = ((word, tone) for least, word, tone in VERDICTS if shown_db >= least)
    word, tone = next(earned, ("Harmful", "error"))
    return f"{shown_db} dB  {word}".replace("-", "−"), tone
