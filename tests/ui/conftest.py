"""Windows for the tests: one on a real session in the demo room, and one on staged snapshots."""

import math
import os
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from unittest.mock import create_autospec

import numpy as np
import pytest

os.environ["QT_QPA_PLATFORM"] = "offscreen"

from PySide6.QtCore import QDeadlineTimer, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit

from tutor_app.audio.device import Device, DeviceId
from tutor_app.demo.card import DemoCard
from tutor_app.music.chords import Harmony
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Connection, Snapshot
from tutor_app.practice.songs.chord_chart import ChordChart
from tutor_app.practice.songs.song import SongView
from tutor_app.practice.songs.waveform import Waveform
from tutor_app.realtime.cleaning.spectrogram import ROW_HZ, Spectra
from tutor_app.storage.takes.take import Take
from tutor_app.ui.app import application
from tutor_app.ui.frames import FRAME_MS
from tutor_app.ui.window import MainWindow

PATIENCE_MS = 120_000
"""Only a test that is stuck waits this long."""
ROOM_STEP_S = 0.2
"""The furthest that the room runs on after a test has last looked."""


class User:
    """Works a window through keys and clicks."""

    def __init__(self, qtbot, session):
        self.qtbot, self.session = qtbot, session
        self.window = MainWindow(session)
        qtbot.addWidget(self.window)
        self.window.show()
        self.window.resize(1280, 660)
        self._activate()

    @property
    def dialog(self):
        return QApplication.activeModalWidget()

    def press(self, keys):
        self._activate()
        self.window.draw_frame()
        self.qtbot.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def click(self, widget, **where):
        self.window.draw_frame()
        assert widget.isVisible() and widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton, **where)

    def choose_file(self, path):
        dialog = self.dialog
        assert isinstance(dialog, QFileDialog)
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        dialog.accept()

    def wait_for(self, condition):
        self.qtbot.waitUntil(condition, timeout=PATIENCE_MS)

    def _activate(self):
        self.window.activateWindow()
        self.wait_for(self.window.isActiveWindow)


class RoomUser(User):
    """On a real session. Time passes in the demo room only while the test waits for something."""

    def __init__(self, qtbot, home, card=None, *, demo=True):
        self.card = card or DemoCard(speed=3)
        self.card.stop_at_s = 0.0
        super().__init__(qtbot, Session(demo=demo, home=home, card=self.card))

    def wait(self, ready):
        """Let the room and the window run until a snapshot is ready, and return that.

        Background work may take any time, as long as it makes progress.
        """
        jobs, patience = None, QDeadlineTimer()
        while True:
            now = self.session.wait_until(bool, PATIENCE_MS / 1000)
            self.window.draw_frame()
            if ready(now):
                return now
            if now.jobs != jobs:
                jobs, patience = now.jobs, QDeadlineTimer(PATIENCE_MS)
            assert not patience.hasExpired(), (now.banners, jobs)
            self.card.stop_at_s = self.card.time_s + ROOM_STEP_S
            self.qtbot.wait(FRAME_MS)

    def quit(self):
        self.card.stop_at_s = math.inf
        self.window.close()
        self.session.close()


class StagedUser(User):
    """Sees whatever a test stages. `session` notes the commands and carries none out."""

    device = Device(DeviceId("Interface", "ALSA"), inputs=8, outputs=2, rate=48_000)
    waveform = Waveform(-np.ones(100), np.ones(100), duration_s=200.0)

    def __init__(self, qtbot):
        session = create_autospec(Session, instance=True)
        session.new_spectra.return_value = Spectra(*np.zeros((2, 0, ROW_HZ.size)))
        session.snapshot.return_value = Snapshot(
            devices=(self.device,),
            connection=Connection(self.device, self.device, 48_000, (0,)),
            song=SongView("Blues", Path("blues.wav"), 200.0, self.waveform),
            chart=ChordChart.of(Harmony(), 200.0),
            takes=(self.take(2), self.take(1)),
        )
        super().__init__(qtbot, session)
        self.window.frame_timer.stop()  # the test draws each frame
        self.stage()

    @staticmethod
    def take(number, **changes):
        take = Take(Path(str(number)), f"Take {number}", datetime.now(), 48_000, 480_000)
        return replace(take, **{"finished": True, **changes})

    def stage(self, **changes):
        self.session.snapshot.return_value = replace(self.session.snapshot(), **changes)
        self.window.frame_timer.tick()
        QApplication.processEvents()

    def hear(self, raw_db, cleaned_db):
        """Deliver spectrogram columns with the next frame."""
        silence = self.session.new_spectra.return_value
        self.session.new_spectra.return_value = Spectra(raw_db, cleaned_db)
        self.stage()
        self.session.new_spectra.return_value = silence


@pytest.fixture(autouse=True)
def no_wall_clock(monkeypatch):
    """Each frame shows the status, and each key waits for the one before, however slow that is."""
    monkeypatch.setattr("tutor_app.ui.workspace.STATUS_EVERY_S", 0)
    monkeypatch.setattr("tutor_app.ui.window.CATCH_UP_S", PATIENCE_MS / 1000)


@pytest.fixture(scope="session")
def styled(qapp):
    return application()


@pytest.fixture
def staged(styled, qtbot):
    user = StagedUser(qtbot)
    yield user
    while user.dialog:
        user.dialog.close()


@pytest.fixture
def start(styled, qtbot, tmp_path):
    """Return a function that starts Woodshed in the demo room, quitting the one before."""
    running = []

    def quit_():
        while running:
            running.pop().quit()

    def start_():
        quit_()
        running.append(RoomUser(qtbot, tmp_path / "home"))
        running[0].wait(lambda now: now.connection and now.song)
        return running[0]

    yield start_
    quit_()
