"""The window does only the work that can be seen, and misses nothing by it."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtWidgets import QWidget

from tests.ui.pixels import stale_pixels
from tutor_app.cancel.interface import Lock, Status
from tutor_app.music.song_state import Marker, SongState
from tutor_app.practice.feedback.views import TutorView
from tutor_app.practice.snapshot import Banner, Mode, Severity
from tutor_app.realtime.cleaning.pitch_tracker import LivePitch
from tutor_app.realtime.cleaning.spectrogram import ROW_HZ
from tutor_app.ui.app import application
from tutor_app.ui.frames import FRAME_MS, IDLE_FRAME_MS


class Paints(QObject):
    """Notes the area that is repainted in each of a window's widgets."""

    def __init__(self, window):
        super().__init__(window)
        self.areas = {}
        for widget in (window, *window.findChildren(QWidget)):
            widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() is QEvent.Type.Paint:
            self.areas[watched] = event.rect()
        return False


def settle(staged):
    for _ in range(3):
        staged.stage()


def test_a_frame_of_a_take_repaints_only_what_moves(staged):
    window, loud = staged.window, np.full((25, ROW_HZ.size), -20.0)
    staged.stage(mode=Mode.RECORDING, position_s=50.1, recorded_s=3.1)
    settle(staged)
    paints = Paints(window)
    staged.stage()
    assert not paints.areas
    staged.stage(position_s=50.6, recorded_s=3.6, level_db=-20.0)
    staged.hear(loud, loud)
    waveform, sound = window.timeline.waveform, window.sound
    assert set(paints.areas) == {waveform, window.header.meter, sound.raw, sound.cleaned}
    assert paints.areas[waveform].width() < 10


@pytest.mark.parametrize("tab", ["F5", "F6"])
def test_repainting_in_parts_leaves_the_same_picture_as_painting_it_all(staged, tab):
    window, random = staged.window, np.random.default_rng(0)
    staged.press(tab)
    staged.stage(mode=Mode.RECORDING, state=SongState(markers=(Marker(3, "Verse"),)))
    for frame in range(40):
        midi = 60 + frame // 15 + 0.3 * np.sin(frame // 3)
        staged.stage(
            position_s=frame / 4,
            level_db=random.uniform(-50, 0),
            tutor=TutorView(pitch=LivePitch(midi + 0.1 * random.random(500), midi)),
        )
        staged.hear(*random.uniform(-70, -20, (2, 2, ROW_HZ.size)))
    assert stale_pixels(window) == 0


def test_the_clock_the_section_and_a_loop_being_marked_follow_the_playhead(staged):
    timeline = staged.window.timeline
    staged.stage(mode=Mode.PLAYING, position_s=3.1, state=SongState(markers=(Marker(3.5, "B"),)))
    assert timeline.state.text() == "Backing"
    staged.stage(position_s=3.6)
    assert timeline.state.text() == "B"
    staged.stage(position_s=4.01, loop_from_s=4.0)
    assert staged.window.transport.position.text() == "0:04"
    staged.stage(position_s=4.5)
    assert timeline.waveform.overlay.loop_s == (4.0, 4.5)


def test_the_removal_figure_stands_still_long_enough_to_be_read(staged, monkeypatch):
    monkeypatch.setattr("tutor_app.ui.workspace.STATUS_EVERY_S", np.inf)
    for removed_db in (20.0, 21.0):
        staged.stage(mode=Mode.PLAYING, status=Status(Lock.LOCKED, removed_db=removed_db))
    assert staged.window.header.removed.text() == "20 dB  Good"


@pytest.mark.parametrize("hidden_by", ["tab", "welcome", "minimising"])
def test_hidden_spectrograms_collect_no_columns(staged, hidden_by):
    if hidden_by == "tab":
        staged.press("F6")
    elif hidden_by == "welcome":
        staged.stage(song=None)
    else:
        staged.window.showMinimized()
    staged.session.new_spectra.reset_mock()
    staged.stage(mode=Mode.PLAYING)
    staged.session.new_spectra.assert_not_called()


def test_a_minimised_window_lets_the_tuner_rest_and_catches_up_when_it_is_back(staged):
    window, want = staged.window, staged.session.want
    staged.press("F6")
    staged.stage()
    assert want.call_args.args[0].tuner
    window.showMinimized()
    staged.stage(song=replace(staged.session.snapshot().song, title="Waltz"))
    assert not want.call_args.args[0].tuner
    assert window.header.title.text() == "Blues"
    window.showNormal()
    staged.stage()
    assert want.call_args.args[0].tuner
    assert window.header.title.text() == "Waltz"


@pytest.mark.parametrize(
    "event",
    [
        lambda user: user.press("Right"),
        lambda user: user.qtbot.mouseClick(
            user.window.windowHandle(), Qt.MouseButton.LeftButton, pos=QPoint(400, 170)
        ),
        lambda user: user.stage(mode=Mode.PLAYING),
        lambda user: user.stage(level_db=-10.0),
        lambda user: user.stage(banners=(Banner("news", Severity.INFO, "News"),)),
    ],
    ids=["key", "click", "playing", "loud note", "banner"],
)
def test_an_idle_window_slows_down_until_something_happens(staged, monkeypatch, event):
    monkeypatch.setattr("tutor_app.ui.frames.IDLE_AFTER_S", -1)
    for noise_db in (-50.0, -50.0, -48.0, -50.0):
        staged.stage(level_db=noise_db)
    assert staged.window.frame_timer.interval_ms == IDLE_FRAME_MS
    event(staged)
    assert staged.window.frame_timer.interval_ms == FRAME_MS


def test_waiting_threads_do_not_spin_on_windows(styled, monkeypatch):
    """Windows rounds the interpreter's timed wait down to whole milliseconds."""
    asked_s = []
    monkeypatch.setattr(sys, "setswitchinterval", asked_s.append)
    monkeypatch.setattr("tutor_app.ui.theme.apply", lambda app: None)
    monkeypatch.setattr(sys, "platform", "win32")
    application()
    assert int(1e6 * asked_s[0]) // 1000 == 1
