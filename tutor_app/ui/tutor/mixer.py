"""The mixer for a song's stems, or a score's tracks."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QScrollArea, QSlider

from tutor_app.models.sound_banks import BANK_SUFFIXES, GENERAL_BANK
from tutor_app.music.mix import HIGHEST_DB, LOWEST_DB, Fader, gains
from tutor_app.practice.controllers.sound_bank_choice import FETCHING
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.ui import theme
from tutor_app.ui.dialogs.files import ask_for_file
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.text import signed
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.buttons import Button, text_button
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

ONE_RECORDING = (
    "This song is one recording, so there is nothing to balance. Open a folder of stems or a "
    "score, and you can mute your own part and play it with the band."
)


class TrackRow(Frame):
    def __init__(self, name: str, session: Session) -> None:
        super().__init__()
        self.name = ElidedLabel(role="title")
        self.name.setText(name)
        self.mine = _switch("I play this", name, "Mute this track, and judge takes against it.")
        self.mute = _switch("Mute", name, "Silence this track.")
        self.solo = _switch("Solo", name, "Hear only the soloed tracks, even muted ones.")
        self.level = QSlider(Qt.Orientation.Horizontal)
        self.level.setPageStep(3)
        self.level.setRange(LOWEST_DB, HIGHEST_DB)
        self.level.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.level.setFixedWidth(200)
        describe(self.level, f"Level of {name}", "Turn this track up or down.")
        self.figure = Label()
        self.figure.setFixedWidth(56)
        self.figure.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        controls = self.mine, 12, self.mute, self.solo, 12, self.level, self.figure
        self.setLayout(row(self.name, *controls, grow=self.name))
        self.mine.clicked.connect(lambda: self._choose(session, name))
        self.mute.clicked.connect(lambda on: session.set_fader(name, muted=on))
        self.solo.clicked.connect(lambda on: session.set_fader(name, soloed=on))
        self.level.valueChanged.connect(lambda db: session.set_fader(name, level_db=db))

    def show_fader(self, fader: Fader, *, heard: bool, mine: bool) -> None:
        theme.set_tone(self.name, "" if heard else "muted")
        self.mine.setChecked(mine)
        self.mute.setChecked(fader.muted)
        self.solo.setChecked(fader.soloed)
        self.figure.setText(f"{signed(fader.level_db)} dB")
        if not self.level.isSliderDown():
            with QSignalBlocker(self.level):
                self.level.setValue(round(fader.level_db))

    def _choose(self, session: Session, name: str) -> None:
        self.mine.setChecked(True)  # it is switched off by choosing another
        session.play_track(name)


class SoundBankRow(Frame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.name = ElidedLabel(role="muted")
        self.choose = text_button("Choose a sound bank…", "Use a SoundFont file.", role="small")
        self.fetch = text_button(
            f"Fetch better sounds ({GENERAL_BANK.download_size})",
            f"Download {GENERAL_BANK.name} ({GENERAL_BANK.credit}) from Debian.",
            role="small",
        )
        self.setLayout(row(self.name, self.fetch, self.choose, margin=4, grow=self.name))
        self.fetch.clicked.connect(lambda: session.fetch_sound_bank())
        self.choose.clicked.connect(
            lambda: ask_for_file(
                self, "Choose a sound bank", "", session.choose_sound_bank, "Banks", BANK_SUFFIXES
            )
        )

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.setVisible(bool(snapshot.song and snapshot.song.is_score))
        self.setEnabled(snapshot.mode in (Mode.STOPPED, Mode.PLAYING))
        bank = snapshot.song.sound_bank if snapshot.song else None
        self.name.setText(f"Sounds: {bank.stem if bank else 'plain built-in tones'}")
        self.fetch.setVisible(not bank)
        self.fetch.setEnabled(all(job.title != FETCHING for job in snapshot.jobs))


class MixerPanel(TabPage):
    def __init__(self, session: Session) -> None:
        super().__init__(role="card")
        self._session = session
        self.rows: dict[str, TrackRow] = {}
        self.empty = Label(ONE_RECORDING, "lead", wrap=True)
        self.empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._list = QScrollArea(widgetResizable=True)
        self._list.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.bank = SoundBankRow(session)
        self.setLayout(column(self.empty, self._list, self.bank, gap=2, margin=10))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        self.bank.show_snapshot(snapshot)
        mix = snapshot.state.mix
        if [fader.name for fader in mix] != list(self.rows):
            self.rows = {fader.name: TrackRow(fader.name, self._session) for fader in mix}
            self._list.setWidget(Frame(column(*self.rows.values(), STRETCH, gap=4, margin=4)))
        self.empty.setVisible(not mix)
        self._list.setVisible(bool(mix))
        for fader, gain in zip(mix, gains(mix), strict=True):
            mine = fader.name == snapshot.tutor.own_track
            self.rows[fader.name].show_fader(fader, heard=gain > 0, mine=mine)


def _switch(text: str, track: str, tip: str) -> Button:
    button = text_button(text, tip)
    button.setAccessibleName(f"{text}: {track}")
    button.setCheckable(True)
    button.setMinimumWidth(68)
    return button
