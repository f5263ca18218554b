"""The live views: raw above cleaned, with the bands and the direction beside them."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QStackedWidget

from tutor_app.practice.snapshot import Hear, Snapshot, Spectra
from tutor_app.ui import theme
from tutor_app.ui.views.band_gains import BandGains
from tutor_app.ui.views.dial import Dial
from tutor_app.ui.views.spectrogram import AXIS_WIDTH, HISTORY_S, ColourScale, Pacer, Spectrogram
from tutor_app.ui.widgets.boxes import STRETCH, Frame, column, row
from tutor_app.ui.widgets.labels import ElidedLabel, Label, describe

DETAILS_WIDTH = 228
HOW_TO_READ = "Time runs to the left, higher notes are higher up, and louder is brighter."


class SoundPanel(Frame):
    def __init__(self) -> None:
        super().__init__()
        self._scale = ColourScale()
        self._pacer = Pacer()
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
        self.no_bands = Label("Shown while you play", "muted")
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
            self._pacer.clear()
            self.raw.picture.clear()
            self.cleaned.picture.clear()
        self._captions[Hear.RAW].setText("What the mic heard" if replayed else "What the mic hears")
        self._captions[Hear.CLEANED].setText("Just you, with the backing removed")
        for hear, label in self.hearing.items():
            label.setVisible(hear is snapshot.hear and bool(replayed or snapshot.monitoring))
        if self.details.isVisible():
            self._show_details(snapshot)

    def show_spectra(self, spectra: Spectra) -> None:
        raw_db, cleaned_db = self._pacer.next_frame(spectra)
        if len(raw_db):
            self._scale.follow(raw_db)
            self.raw.picture.append(self._scale.colours(raw_db))
            self.cleaned.picture.append(self._scale.colours(cleaned_db))

    def _show_details(self, snapshot: Snapshot) -> None:
        status = snapshot.status
        # These describe the mic as it is now, which would mislead beside a replayed take.
        live = snapshot.connection and not snapshot.replay
        self._band_pages.setCurrentWidget(self.bands if live else self.no_bands)
        self.bands.show_gains(status.band_centres_hz, status.band_gains)
        if not snapshot.connection or not live:
            self.dial.show_no_angle("Shown while you play")
        elif len(snapshot.connection.input_channels) < 2:
            self.dial.show_no_angle("Needs two mics. Cleaning works with one.")
        elif status.angle_deg is None:
            self.dial.show_no_angle("Play a few notes")
        else:
            self.dial.show_angle(status.angle_deg)
