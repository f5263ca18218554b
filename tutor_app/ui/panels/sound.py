"""The live views: raw above cleaned, with the bands and the direction beside them."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QStackedWidget

from tutor_app.practice.snapshot import Mode, Snapshot
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.realtime.cleaning.spectrogram import Spectra
from tutor_app.ui import theme
from tutor_app.ui.panels.tab_page import TabPage
from tutor_app.ui.views.band_gains import BandGains
from tutor_app.ui.views.colour_scale import ColourScale
from tutor_app.ui.views.column_pacer import ColumnPacer
from tutor_app.ui.views.dial import Dial
from tutor_app.ui.views.spectrogram import AXIS_WIDTH, HISTORY_S, Spectrogram
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

DETAILS_WIDTH = 228
NOT_LIVE = "Shown while the song plays"
HOW_TO_READ = "Time runs to the left, higher notes are higher up, and louder is brighter."


class SoundPanel(TabPage):
    def __init__(self, new_spectra: Callable[[], Spectra]) -> None:
        super().__init__()
        self._new_spectra = new_spectra
        self._bands_showing = False
        self._scale = ColourScale()
        self._pacer = ColumnPacer()
        self._replayed: Path | None = None
        self.raw = Spectrogram()
        self.cleaned = Spectrogram()
        describe(self.raw, "Raw sound", f"You and the backing together. {HOW_TO_READ}")
        describe(self.cleaned, "Cleaned sound", f"The same without the backing. {HOW_TO_READ}")
        self._captions = {hear: ElidedLabel(role="muted") for hear in Hear}
        self.hearing = {hear: Label("♪ You hear this") for hear in Hear}
        pictures = QGridLayout()
        pictures.setContentsMargins(12, 8, 12, 4)
        pictures.setSpacing(4)
        for place, (hear, picture) in enumerate(zip(Hear, (self.raw, self.cleaned), strict=True)):
            name = Label(hear.value.capitalize(), "heading")
            theme.set_tone(name, hear.value)
            theme.set_tone(self.hearing[hear], hear.value)
            heading = row(name, 4, self._captions[hear], STRETCH, self.hearing[hear])
            pictures.addLayout(heading, 2 * place, 0)
            pictures.addWidget(picture, 2 * place + 1, 0)
            pictures.setRowStretch(2 * place + 1, 1)
        times = row(
            AXIS_WIDTH, Label(f"{HISTORY_S} s ago", "muted"), STRETCH, Label("now", "muted"), gap=0
        )
        pictures.addLayout(times, 4, 0)

        self.bands = BandGains()
        self.dial = Dial()
        self.no_bands = Label(NOT_LIVE, "muted")
        self.no_bands.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._band_pages = pages = QStackedWidget()
        pages.addWidget(self.bands)
        pages.addWidget(self.no_bands)
        bands = column(Label("Kept in each band", "heading"), pages, gap=2, grow=pages)
        dial = column(Label("Your direction", "heading"), self.dial, gap=2, grow=self.dial)
        cards = column()
        for layout in (bands, dial):
            layout.setContentsMargins(12, 8, 12, 4)
            cards.addWidget(Frame(layout, "card"), 1)
        self.details = Frame(cards)
        self.details.setFixedWidth(DETAILS_WIDTH)
        self.setLayout(row(Frame(pictures, "card"), self.details))

    def show_snapshot(self, snapshot: Snapshot) -> None:
        replayed = snapshot.replay.take.folder if snapshot.replay else None
        if replayed != self._replayed:
            self._replayed = replayed
            self._clear()
        self._captions[Hear.RAW].setText("What the mic heard" if replayed else "What the mic hears")
        self._captions[Hear.CLEANED].setText("Just you, with the backing removed")
        for hear, label in self.hearing.items():
            label.setVisible(hear is snapshot.hear and bool(replayed or snapshot.monitoring))
        self._bands_showing = _is_live(snapshot) and not self.details.isHidden()
        self._band_pages.setCurrentWidget(self.bands if self._bands_showing else self.no_bands)

    def show_status(self, snapshot: Snapshot) -> None:
        connection, angle_deg = snapshot.connection, snapshot.status.angle_deg
        if connection and not snapshot.replay and len(connection.input_channels) < 2:
            self.dial.show_no_angle("Needs two mics. Cleaning works with one.")
        elif not _is_live(snapshot):
            self.dial.show_no_angle(NOT_LIVE)
        elif angle_deg is None:
            self.dial.show_no_angle("Play a few notes")
        else:
            self.dial.show_angle(angle_deg)

    def show_frame(self, snapshot: Snapshot) -> bool:
        if self._bands_showing:
            self.bands.show_gains(snapshot.status.band_centres_hz, snapshot.status.band_gains)
        columns_db = self._pacer.next_frame(self._new_spectra())
        if columns_db.size:
            raw, cleaned = self._scale.colours(columns_db)
            self.raw.append(raw)
            self.cleaned.append(cleaned)
        return columns_db.size > 0

    def stay_hidden(self, snapshot: Snapshot) -> None:
        """Sound that goes by unseen outdates the pictures."""
        if snapshot.mode is not Mode.STOPPED or snapshot.monitoring:
            self._clear()

    def _clear(self) -> None:
        self._pacer.clear()
        self.raw.clear()
        self.cleaned.clear()


def _is_live(snapshot: Snapshot) -> bool:
    """Whether the status describes the sound on show. Beside a replayed take it would mislead."""
    cleaning = snapshot.mode is not Mode.STOPPED or snapshot.monitoring
    return bool(snapshot.connection and cleaning and not snapshot.replay)
