"""The window on a real session in the demo room, worked as a musician would."""

import numpy as np
import pytest
import soundfile
from PySide6.QtCore import QTimer

from tests.helpers import lag, level_db
from tests.ui.pixels import brightness
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.room import Room
from tutor_app.practice.snapshot import Mode, Remedy
from tutor_app.practice.takes.export_options import Content
from tutor_app.realtime.cleaning.monitor import Hear
from tutor_app.ui.app import reporting_errors


def record(user, seconds, meanwhile=lambda: None):
    user.click(user.window.transport.record)
    user.wait(lambda now: now.recorded_s >= seconds)
    assert user.window.transport.record.text().strip() == "Finish"
    meanwhile()
    user.press("R")
    return user.wait(lambda now: now.takes and now.takes[0].finished and not now.jobs).takes[0]


def export(user, content, path):
    user.press("Ctrl+E")
    user.dialog.contents[content].click()
    user.click(user.dialog.export)
    user.choose_file(path)
    user.wait(lambda now: path.exists() and not now.jobs)
    return soundfile.read(path)


@pytest.fixture
def room_log(monkeypatch):
    """Collects, for each block, what the demo room's first mic hears and the solo's part of it."""
    blocks, listen = [], Room.listen

    def logged(room, solo):
        mics, heard_solo = listen(room, solo)
        blocks.append(np.stack([mics[0], heard_solo]))
        return mics, heard_solo

    monkeypatch.setattr(Room, "listen", logged)
    return blocks


def test_open_record_compare_and_export(start, room_log, tmp_path):
    song = tmp_path / "Café & blues.wav"
    soundfile.write(song, demo_tune.backing(44_100).T, 44_100)
    user = start()
    window = user.window

    user.press("Ctrl+O")
    user.choose_file(song)
    user.wait(lambda now: now.song.path == song)
    assert window.header.title.text() == "Café & blues"
    assert window.header.badge.isVisible()

    def cleaned_is_darker():
        raw, cleaned = (
            brightness(view.grab()) for view in (window.sound.raw, window.sound.cleaned)
        )
        assert cleaned.mean() < raw.mean()

    take = record(user, seconds=5, meanwhile=cleaned_is_darker)
    assert window.takes.selected == take

    user.press("P")
    before = user.wait(lambda now: now.replay and now.position_s > 0.2)
    assert window.sound.hearing[Hear.CLEANED].isVisible()
    user.press("A")
    after = user.wait(lambda now: now.hear is Hear.RAW)
    assert window.sound.hearing[Hear.RAW].isVisible()
    assert after.mode is Mode.PLAYING and after.position_s >= before.position_s
    user.press("B")
    user.wait(lambda now: now.replay.with_backing)

    raw, rate = export(user, Content.RAW, tmp_path / "raw.wav")
    cleaned, _ = export(user, Content.CLEANED, tmp_path / "cleaned.wav")
    assert len(cleaned) / rate == pytest.approx(take.duration_s, abs=0.01)
    mic, solo = np.hstack(room_log)
    raw = raw.reshape(len(raw), -1)[:, 0]
    solo = solo[lag(mic, raw) :][: raw.size]
    assert level_db(cleaned) == pytest.approx(level_db(solo), abs=0.5)
    assert level_db(cleaned - solo) < level_db(raw - solo) - 25  # which the window calls excellent


def test_a_take_can_be_renamed_deleted_and_brought_back(start, qtbot):
    user = start()
    take = record(user, seconds=1.2)
    user.press("F2")
    qtbot.keyClicks(user.window.focusWidget(), "<b>best")
    user.press("Return")
    user.wait(lambda now: now.takes[0].name == "<b>best")
    user.press("Del")
    user.wait(lambda now: not now.takes and Remedy.UNDO_DELETE in [b.remedy for b in now.banners])
    user.press("Ctrl+Z")
    (back,) = user.wait(lambda now: now.takes).takes
    assert (back.name, back.samples) == ("<b>best", take.samples)


def test_finishing_goes_back_to_where_the_take_began_even_after_a_replay(start):
    user = start()
    record(user, seconds=1.2)
    user.press("Right")
    user.wait(lambda now: now.position_s == 5)
    user.press("P")
    user.wait(lambda now: now.replay)
    user.press("R")
    user.wait(lambda now: now.recorded_s > 1)
    user.press("R")
    user.wait(lambda now: len(now.takes) == 2 and now.position_s == 5)


def test_an_unplugged_device_gets_a_banner_keeps_the_take_and_works_when_it_is_back(start):
    user = start()
    user.press("R")
    user.wait(lambda now: now.recorded_s > 1.2)
    user.card.faults.unplugged = True
    user.wait(lambda now: not now.connection and now.takes)
    assert user.window.banners.rows[0].remedy.text() == Remedy.CHOOSE_DEVICES.value
    assert not user.window.transport.record.isEnabled()
    assert user.window.takes.selected.duration_s > 1.2
    user.card.faults.unplugged = False
    user.wait(lambda now: now.connection)
    user.click(user.window.transport.record)
    user.wait(lambda now: now.recorded_s > 0)


def test_a_recording_made_elsewhere_becomes_a_take(start, tmp_path):
    soundfile.write(tmp_path / "phone.wav", demo_tune.backing(44_100)[0, 22_050:154_350], 44_100)
    user = start()
    user.press("Ctrl+I")
    user.choose_file(tmp_path / "phone.wav")
    user.wait(lambda now: now.takes and now.takes[0].finished)
    assert user.window.takes.selected.duration_s == pytest.approx(3, abs=0.05)


def test_a_file_that_is_not_audio_gets_a_banner_and_the_song_stays(start, tmp_path):
    (tmp_path / "notes.mp3").write_text("not audio")
    user = start()
    song = user.session.snapshot().song
    user.press("Ctrl+O")
    user.choose_file(tmp_path / "notes.mp3")
    now = user.wait(lambda now: any("notes.mp3" in banner.text for banner in now.banners))
    assert any("notes.mp3" in row.text.text() for row in user.window.banners.rows)
    assert user.dialog is None
    assert now.song == song


def test_the_layout_and_the_volume_are_remembered(start):
    user = start()
    volume_db = user.session.snapshot().settings.volume_db
    user.press("-")
    user.press("Ctrl+2")
    user.window.columns.setSizes([800, 400])
    side_width = user.window.takes.width()

    window = start().window
    assert window.transport.volume.value() == volume_db - 2
    assert not window.sound.details.isVisible()
    assert window.takes.width() == side_width


@pytest.mark.qt_no_exception_capture
def test_an_error_in_the_window_goes_to_the_log_once_and_the_window_carries_on(start):
    def fault():
        raise ZeroDivisionError("planted")

    user = start()
    with reporting_errors(user.session):
        for _ in range(3):
            QTimer.singleShot(0, fault)
        user.wait(lambda now: Remedy.OPEN_LOG in [banner.remedy for banner in now.banners])
    assert user.session.log_path.read_text().count("ZeroDivisionError: planted") == 1
    user.press("Space")
    user.wait(lambda now: now.mode is Mode.PLAYING)
