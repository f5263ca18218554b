"""Whatever happens to the files, no take is lost and nothing is overwritten."""

import json
import os
import shutil
import sys
import threading
from dataclasses import replace
from types import SimpleNamespace

import pytest

from tests.helpers import noise, read, write
from tests.slow_cleaning import hold_first_cleaning
from tutor_app.audio.growing_wav import GrowingWav
from tutor_app.practice.controllers.take_list import OTHER_SOUND
from tutor_app.practice.snapshot import Mode, Remedy
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.realtime.recorder import Recorder

RATE = 32_000


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".lock"}


def leave_free(patch, free_bytes):
    patch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(total=2**40, free=free_bytes))


def test_a_filling_disk_warns_then_stops_the_take_and_harms_nothing(start, monkeypatch):
    me = start()
    older = me.take(0.5)
    before = contents(older.folder)
    with monkeypatch.context() as patch:
        leave_free(patch, 100 * 2**20)
        recorded_s = me.record_until(1).recorded_s
        me.told("room for only about 1 min")
        leave_free(patch, 0)
        me.told("Recording stopped because the disk is full")
        take = me.idle().takes[0]
    assert read(take.folder / "raw.wav").shape[1] >= recorded_s * RATE
    assert contents(older.folder) == before
    me.session.clean_again(take)
    assert me.idle().takes[0].finished


@pytest.mark.skipif(sys.platform == "win32", reason="only POSIX can delete an open file")
def test_a_take_survives_its_folder_being_deleted(start):
    me = start()
    recorded_s = me.record_until(1).recorded_s
    shutil.rmtree(me.session.takes_folder, ignore_errors=True)
    me.told("folder disappeared")
    (take,) = me.idle().takes
    assert take.finished and take.duration_s >= recorded_s


def test_a_takes_folder_that_cannot_be_made_is_explained(start):
    me = start()
    (me.home / "takes").write_text("a file")
    me.session.record()
    me.told("could not be written")
    assert me.wait().mode is Mode.STOPPED


def test_quitting_waits_for_a_slow_disk_to_take_the_last_notes(start, monkeypatch):
    append, end, let_go = GrowingWav.append, Recorder.end, threading.Event()

    def held_up(file, audio):
        let_go.wait()
        append(file, audio)

    def let_go_only_if_waited_for(recorder, timeout_s=None):
        if timeout_s != 0:
            let_go.set()
        end(recorder, timeout_s)

    me = start()
    monkeypatch.setattr(GrowingWav, "append", held_up)
    monkeypatch.setattr(Recorder, "end", let_go_only_if_waited_for)
    monkeypatch.setattr("tutor_app.practice.controllers.take_recording.FLUSH_WITHIN_S", 0)
    recorded_s = me.record_until(1).recorded_s
    me.session.close()
    (raw,) = me.home.rglob("raw.wav")
    assert read(raw).shape[1] >= recorded_s * RATE


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such names")
def test_names_in_an_old_encoding_can_be_opened_and_exported_to(start, tmp_path):
    me = start(song=False)
    (folder := tmp_path / os.fsdecode("Café".encode("latin-1"))).mkdir()
    song = me.song.rename(folder / f"{folder.name}.wav")
    me.open(song)
    take = me.take(0.5)
    assert take.song_path == song
    me.session.export(take, folder / "solo.flac", ExportOptions())
    me.told("Exported")


@pytest.mark.parametrize("during", ["recording", "cleaning"])
def test_after_quitting_the_next_start_finishes_the_take(start, during, monkeypatch):
    me = start()
    recorded_s = me.record_until(2).recorded_s
    if during == "cleaning":
        cleaning = hold_first_cleaning(monkeypatch)
        me.session.pause()
        me.wait(lambda now: cleaning.is_set())
    me.session.close()
    (take,) = start(song=False).idle().takes
    assert take.finished and take.duration_s >= recorded_s


def test_takes_still_play_when_their_song_has_moved_and_it_can_be_located(start, tmp_path):
    me = start()
    me.take(1)
    me.session.close()
    moved = me.song.rename(tmp_path / "moved.wav")
    me = start(song=False)
    me.session.open_song(me.song)
    assert me.told("is not there").remedy is Remedy.LOCATE_SONG
    (take,) = me.wait(lambda now: now.connection).takes
    me.session.replay(take)
    assert me.wait().replay.take == take
    me.session.export(take, tmp_path / "mix.wav", ExportOptions(Content.MIX))
    me.told("backing as it was played")
    me.session.relocate_song(moved)
    now = me.wait(lambda now: now.song)
    assert now.settings.recent_songs == (moved,)
    assert now.takes[0].song_path == moved


def test_a_song_whose_file_was_edited_keeps_its_takes(start):
    me = start()
    take = me.take(0.5)
    me.session.close()
    write(me.song, noise(10, RATE), RATE)
    assert start().wait().takes == (replace(take, warnings=(*take.warnings, OTHER_SOUND)),)


def test_damaged_details_are_set_aside_and_the_take_still_plays(start):
    me = start()
    take = me.take(1)
    me.session.close()
    for path in (take.folder / "take.json", me.home / "settings.json"):
        path.write_text('{"version": 1, "na')
    me = start()
    me.told("settings were damaged")
    (found,) = me.wait().takes
    assert found.finished and found.samples == take.samples
    me.session.replay(found)
    me.session.rename_take(found, "saved")
    assert me.wait().replay
    me.session.close()
    for path in (take.folder / "take.json.damaged-1", me.home / "settings.json.damaged-1"):
        assert path.read_text() == '{"version": 1, "na'


def test_files_from_a_newer_version_play_and_are_never_changed(start):
    me = start()
    take = me.take(1)
    me.session.close()
    for path in (take.folder / "take.json", me.home / "settings.json"):
        path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99, "new": 1}))
    before = contents(take.folder), (me.home / "settings.json").read_bytes()
    me = start()
    (found,) = me.wait().takes
    me.session.rename_take(found, "other")
    me.session.clean_again(found)
    me.told("That take is from a newer Woodshed")
    me.session.replay(found)
    assert me.wait().replay.take.name == take.name
    me.session.close()
    assert (contents(take.folder), (me.home / "settings.json").read_bytes()) == before


def test_two_running_copies_keep_each_others_takes_and_settings(start):
    first = start(speed=1)
    first.record_until(0.5)
    second = start()
    second.session.configure(volume_db=-20)
    first.session.configure(window={"rows": "tall"})
    theirs = second.take(0.5)
    assert not second.wait().banners
    ours = first.finish()
    assert ours.folder != theirs.folder
    first.session.close()
    second.session.close()
    now = start().idle()
    assert [take.finished for take in now.takes] == [True, True]
    assert (now.settings.volume_db, now.settings.window) == (-20, {"rows": "tall"})
