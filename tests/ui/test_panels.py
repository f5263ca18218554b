"""What the window shows for a snapshot, and which commands it passes on."""

from pathlib import Path

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, QRect, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication

from tutor_app.cancel.interface import Lock, Status
from tutor_app.jobs.runner import JobView
from tutor_app.practice.snapshot import Banner, Mode, Remedy, Replay, Severity
from tutor_app.storage.settings import Settings
from tutor_app.ui.widgets.buttons import ActionButton


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (Status(Lock.SEARCHING), "Listening…"),
        (Status(Lock.ABSENT), "None in the mic"),
        (Status(Lock.LOCKED, removed_db=27.6), "28 dB  Excellent"),
        (Status(Lock.LOCKED, removed_db=4.0), "4 dB  Poor"),
        (Status(Lock.LOCKED, removed_db=-6.0), "−6 dB  Harmful"),
    ],
)
def test_it_says_how_much_backing_is_removed(staged, status, words):
    staged.stage(mode=Mode.PLAYING, status=status)
    assert staged.window.header.removed.text() == words


def test_the_meter_shows_level_and_clipping(staged):
    meter = staged.window.header.meter
    staged.stage(level_db=-30.0)
    half = meter.lit
    staged.stage(level_db=0.0, clipping=True)
    assert meter.lit == 2 * half > 0
    assert meter.clipping


def test_a_click_on_the_waveform_seeks(staged):
    view = staged.window.timeline.waveform
    staged.click(view, pos=QPoint(view.width() // 4, 10))
    assert staged.session.seek.call_args.args[0] == pytest.approx(50, abs=0.5)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent")  # older Qt has only this constructor
def test_a_song_can_be_dropped_on_the_window(staged, tmp_path):
    data = QMimeData()
    data.setUrls([QUrl("https://example.org/a.mp3"), QUrl.fromLocalFile(tmp_path / "é #1.mp3")])
    how = (Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier(0))
    over = staged.window.sound.raw.mapTo(staged.window, QPoint(100, 20))
    for event in (QDragEnterEvent(over, *how), QDropEvent(QPointF(over), *how)):
        QApplication.sendEvent(staged.window.windowHandle(), event)
    staged.session.open_song.assert_called_once_with(tmp_path / "é #1.mp3")


def test_the_menu_offers_the_recent_songs_and_tells_namesakes_apart(staged):
    songs = Path("/x/a.mp3"), Path("/x/Blues/backing.flac"), Path("/x/Waltz/backing.flac")
    staged.stage(song=None, settings=Settings(recent_songs=songs))
    assert not staged.window.transport.record.isEnabled()
    offered = staged.window.menus.recent.actions()
    names = [Path(action.text()).as_posix() for action in offered]
    assert names == ["a.mp3", "Blues/backing.flac", "Waltz/backing.flac"]
    offered[2].trigger()
    staged.session.open_song.assert_called_once_with(songs[2])


def test_a_moved_song_is_located_from_its_banner(staged, tmp_path):
    (tmp_path / "moved.wav").touch()
    staged.stage(banners=(Banner("song", Severity.WARNING, "It moved.", Remedy.LOCATE_SONG),))
    staged.click(staged.window.banners.rows[0].remedy)
    staged.choose_file(tmp_path / "moved.wav")
    staged.session.relocate_song.assert_called_once_with(tmp_path / "moved.wav")
    staged.press("Esc")
    staged.session.dismiss.assert_called_once_with("song")


def test_a_new_take_is_selected_and_cannot_be_exported_until_it_is_cleaned(staged):
    new = staged.take(3, finished=False)
    jobs = (JobView(7, "Cleaning Take 3", 0.4, new.folder),)
    staged.stage(takes=(new, *staged.session.snapshot().takes), jobs=jobs)
    window = staged.window
    assert window.takes.selected == new
    assert not window.action["export_take"].isEnabled()
    assert window.takes.jobs.progress.value() == 40
    assert "40%" in window.takes.model.rows[0].detail
    staged.click(window.takes.jobs.cancel)
    staged.session.cancel_job.assert_called_once_with(7)


def test_a_click_on_a_takes_play_button_replays_that_take(staged):
    takes = staged.window.takes
    second = takes.list.visualRect(takes.model.index(1))
    staged.click(takes.list.viewport(), pos=QPoint(20, second.center().y()))
    assert staged.session.replay.call_args.args[0].name == "Take 1"


def test_typing_a_name_survives_background_progress_and_presses_no_hot_keys(staged, qtbot):
    take = staged.window.takes.selected
    staged.press("F2")
    qtbot.keyClicks(QApplication.focusWidget(), "r a")
    staged.stage(jobs=(JobView(1, "Cleaning", 0.5, take.folder),))
    qtbot.keyClicks(QApplication.focusWidget(), "s 1")
    staged.press("Return")
    staged.wait_for(lambda: staged.session.rename_take.called)
    staged.session.rename_take.assert_called_once_with(take, "r as 1")
    for command in (staged.session.record, staged.session.play, staged.session.replay):
        command.assert_not_called()


def test_a_stall_is_marked_in_the_list_and_on_the_waveform(staged):
    take = staged.take(1, stalls_s=(64.0,))
    staged.stage(takes=(take,), replay=Replay(take, staged.waveform, with_backing=False))
    assert staged.window.takes.marks.text() == "Playback skipped at 1:04."
    view = staged.window.timeline.waveform
    mark = view.grab().toImage().pixelColor(round(view.width() * 64 / 200), 3)
    assert mark.red() > 2 * mark.green()
    staged.stage(takes=(staged.take(1, stalls_s=tuple(range(12))),), replay=None)
    assert "skipped 12 times" in staged.window.takes.marks.text()


def test_a_take_that_is_being_cleaned_can_be_heard_and_is_said_to_be_raw(staged):
    take = staged.take(1, finished=False)
    staged.stage(takes=(take,), jobs=(JobView(1, "Cleaning", 0.5, take.folder),))
    staged.press("P")
    staged.session.replay.assert_called_once_with(take)
    staged.stage(replay=Replay(take, staged.waveform, with_backing=False))
    assert "Raw for now" in staged.window.timeline.hint.text()
    staged.press("Z")
    staged.session.set_speed.assert_called_once_with(0.95)


def test_a_take_from_a_newer_version_can_be_heard_but_not_changed(staged):
    staged.stage(takes=(staged.take(1, read_only=True),))
    names = ("replay", "export_take", "rename_take", "delete_take", "clean_again")
    assert [staged.window.action[name].isEnabled() for name in names] == [True] * 2 + [False] * 3


def test_the_help_menu_opens_the_log_or_says_where_it_is(staged, monkeypatch, tmp_path):
    staged.session.log_path = tmp_path / "woodshed.log"
    asked = []
    monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: asked.append(url.toLocalFile()))
    staged.press("Ctrl+L")
    assert [Path(name) for name in asked] == [staged.session.log_path]
    assert "woodshed.log" in str(staged.session.report.call_args.args[0])


def test_old_warnings_do_not_hide_the_answer_to_what_was_just_done(staged):
    old = tuple(Banner(key, Severity.WARNING, key) for key in ("a", "b"))
    deleted = Banner("deleted", Severity.INFO, "Take 1 was deleted.", Remedy.UNDO_DELETE)
    staged.stage(banners=old)
    staged.stage(banners=(*old, deleted))
    assert [line.banner for line in staged.window.banners.rows] == [old[0], deleted]
    staged.stage(banners=old)
    assert tuple(line.banner for line in staged.window.banners.rows) == old


def test_banners_move_no_control_and_cover_no_button(staged):
    def places():
        buttons = (one for one in window.findChildren(ActionButton) if one.isVisible())
        return [QRect(one.mapTo(window, QPoint()), one.size()) for one in buttons]

    window, text = staged.window, "The mic has gone, so plug it in again. " * 4
    before = places()
    staged.stage(banners=tuple(Banner(key, Severity.ERROR, text, Remedy.OPEN_LOG) for key in "ab"))
    assert places() == before
    assert not any(place.intersects(window.banners.geometry()) for place in before)
    for label in (line.text for line in window.banners.rows):
        assert label.isVisible() and label.height() >= label.heightForWidth(label.width())


def test_long_work_can_be_cancelled_even_with_the_takes_hidden(staged):
    staged.press("Ctrl+1")
    staged.stage(jobs=(JobView(7, "Exporting", 0.4), JobView(8, "Cleaning", 0.0)))
    assert staged.window.takes.jobs.progress.value() == 40
    staged.click(staged.window.takes.jobs.cancel)
    staged.session.cancel_job.assert_called_once_with(7)
    staged.stage(jobs=())
    assert not staged.window.takes.isVisible()
