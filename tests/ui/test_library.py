"""The first screen, the first start, and the takes' stars and space."""

from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest
import soundfile
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication

from tests.helpers import noise, write
from tests.ui.conftest import RoomUser, User
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import SongState
from tutor_app.practice.feedback.views import TutorView
from tutor_app.practice.library.views import LibrarySong, LibraryView, Listing
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode
from tutor_app.practice.songs.song import metronome_song
from tutor_app.storage.catalogue import SetList
from tutor_app.storage.settings import save_settings
from tutor_app.storage.takes.files import BACKING, CLEANED, PLAYED, RAW
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.library import Library
from tutor_app.storage.takes.take import Passage

RATE = 8000


class HomeUser(RoomUser):
    """Starts Woodshed with no song given, on devices of their own."""

    def __init__(self, qtbot, home):
        save_settings(home / "settings.json", {"method": "sbw"})
        self.card = DemoCard(Scene(RATE, reverb_s=0.05), speed=50)
        User.__init__(self, qtbot, Session(home=home, card=self.card))
        self.window.commands.begin_in_library()

    def songs(self, count):
        page = self.window.library
        self.wait(lambda now: len(page.table.songs) == count and now.library.scanning is None)
        return [song.title for song in page.table.songs]


@pytest.fixture
def start_up(styled, qtbot, tmp_path, monkeypatch):
    monkeypatch.setattr("tutor_app.practice.controllers.song_analyses.SONG_ANALYSERS", ())
    monkeypatch.setattr("tutor_app.practice.controllers.songs_in_view.LONGEST_ANALYSED_S", 0)
    running = []

    def start(*, skip=True):
        while running:
            running.pop().quit()
        running.append(me := HomeUser(qtbot, tmp_path / "home"))
        if me.dialog and skip:
            me.click(me.dialog.skip)
        return me

    yield start
    running[0].quit()
    assert running[0].session.log_path.read_text() == ""


def stage_library(staged, set_list=()):
    songs = {
        n: LibrarySong(n, title, Path(f"{title}.wav"), searched=title.lower())
        for n, title in enumerate(("Autumn", "Blues", "Cherokee"))
    }
    staged.stage(library=LibraryView(Listing(songs, (SetList(7, "Gig", set_list),))))
    staged.press("Ctrl+B")
    return staged.window.library


def test_the_last_song_is_as_it_was_left_although_its_tags_have_changed(start_up, tmp_path):
    def tagged(title):
        with soundfile.SoundFile(tmp_path / "backing.flac", "w", RATE, 1) as file:
            file.title = title
            file.write(noise(4, RATE)[0])

    tagged("Before")
    me = start_up()
    me.press("Ctrl+Shift+A")
    me.choose_file(tmp_path)
    assert me.songs(1) == ["Before"]
    for key in ("Down", "Return"):
        me.press(key)
    me.wait(lambda now: now.song)
    assert not me.window.library.isVisible()
    me.session.set_loop(1, 3, snap=False)
    me.session.adjust(speed=0.75)
    me.session.seek(2)
    me.session.new_set_list("Gig", [me.window.library.table.songs[0].id])
    tagged("After")

    me = start_up(skip=False)
    assert me.dialog is None
    now = me.wait(lambda now: now.song and me.songs(1) == ["After"])
    assert me.window.library.isVisible() and now.position_s == 2
    assert me.window.header.setup.text() == "75% speed · loop 0:01–0:03"
    assert me.window.library.set_lists.choice.itemText(1) == "Gig (1)"
    me.press("Return")
    assert me.window.timeline.isVisible()


def test_a_newcomer_is_recording_after_four_presses_of_enter(start_up, monkeypatch):
    monkeypatch.setattr("tutor_app.demo.tune.backing", lambda rate: noise(30, rate))  # quicker
    monkeypatch.setattr("tutor_app.practice.songs.song.DEMO_RATE", RATE)
    me = start_up(skip=False)
    verdict = ""
    for _ in range(4):
        me.wait(lambda _: me.dialog.next.isEnabled())
        verdict = me.dialog.verdict.text() or verdict
        me.qtbot.keyClick(me.dialog, Qt.Key.Key_Return)
    now = me.wait(lambda now: now.mode is Mode.RECORDING)
    assert verdict and "keep quiet" not in verdict
    assert me.dialog is None and now.song.title.startswith("Warm-up") and not now.demo


def test_space_is_freed_and_a_recording_goes_only_when_that_is_confirmed(start_up, tmp_path):
    (home := tmp_path / "home").mkdir()
    (home / "library.sqlite").write_bytes(b"damaged" * 99)
    folders = []
    for days in (90, 80, 70):
        take = Library(home / "takes").new_take(metronome_song(), RATE)
        created = datetime.now().astimezone() - timedelta(days)
        save_take(replace(take, created=created, finished=True, method="sbw"))
        for name in (RAW, PLAYED, BACKING, CLEANED):
            write(take.folder / name, noise(0.5, RATE), RATE)
        folders.append(take.folder)
    me = start_up()
    assert me.songs(1) == ["Metronome"] and (home / "library.sqlite.damaged-1").exists()
    me.window.takes.list.setCurrentIndex(me.window.takes.model.index(1))
    me.press("*")
    me.wait(lambda _: load_take(folders[1]).starred)

    def press(name):
        me.wait(lambda _: getattr(me.dialog, name).isEnabled())
        me.click(getattr(me.dialog, name))

    me.press("Ctrl+Shift+D")
    press("shrink")
    now = me.wait(lambda now: now.connection and now.takes[2].shrunk)
    me.session.replay(now.takes[2])
    me.wait(lambda now: now.takes[2].finished and not now.jobs)
    press("clear")
    press("empty")
    me.qtbot.keyClick(me.dialog, Qt.Key.Key_Return)
    assert len(me.wait(bool).takes) == 2 and len(list(home.rglob(RAW))) == 3
    press("empty")
    press("erase")
    me.wait(lambda now: now.space and not now.space.bin.folders)
    assert sorted(path.parent for path in home.rglob(RAW)) == folders[1:]


def test_keys_in_the_list_search_and_open_and_never_record_or_delete_a_take(staged):
    page = stage_library(staged)
    for key in ("Down", "PgDown", "Del"):
        staged.press(key)
    staged.session.remove_songs.assert_called_once_with([2])
    for letter in "ro":
        staged.qtbot.keyClicks(QApplication.focusWidget(), letter)
    assert [song.title for song in page.table.songs] == ["Cherokee"]
    staged.press("Return")
    staged.session.open_song.assert_called_once_with(Path("Cherokee.wav"))
    for command in ("record", "restart_take", "delete_take"):
        getattr(staged.session, command).assert_not_called()
    staged.press("F5")
    assert staged.window.sound.dial.isVisible()
    assert not isinstance(QApplication.focusWidget(), QAbstractButton)


def test_a_set_list_is_put_in_order_and_played_through(staged):
    page = stage_library(staged, (2, 1, 0))
    page.set_lists.choice.setCurrentIndex(1)
    page.set_lists.choice.activated.emit(1)
    page.table.selectRow(2)
    staged.click(page.set_lists.earlier)
    staged.session.fill_set_list.assert_called_once_with(7, (2, 0, 1))
    staged.stage(song=replace(staged.session.snapshot().song, path=Path("Cherokee.wav")))
    staged.press("Ctrl+PgDown")
    staged.session.open_song.assert_called_once_with(Path("Blues.wav"))


def test_a_take_shows_its_score_speed_and_bars_and_is_starred_with_a_click(staged):
    passages = tuple(Passage(0, 8.0, s, samples=round(8 / s * 48_000)) for s in (0.6, 0.8))
    take, state = staged.take(1, passages=passages), SongState(grid=BeatGrid.steady(120, 60))
    staged.stage(takes=(take,), state=state, tutor=TutorView(scores={take.folder: 83}))
    (row,), view = staged.window.takes.model.rows, staged.window.takes.list.viewport()
    assert (row.score, row.played) == (83, "60–80% · bars 5–8")
    staged.click(view, pos=QPoint(view.width() - 15, 55))
    staged.session.star_take.assert_called_once_with(take, True)
