"""Where open files cannot be replaced or moved, as on Windows, a take in use can still change."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.file_locks import instead_of_waiting, lock_open_files
from tests.helpers import read
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.folder import load_take, take_audio


@pytest.fixture(autouse=True)
def locked(monkeypatch):
    lock_open_files(monkeypatch)


def test_a_take_can_be_cleaned_renamed_deleted_and_restored_while_it_is_replayed(start):
    me = start()
    take = me.take(1)
    held = {name: take_audio(take, name) for name in (RAW, CLEANED, BACKING)}
    before = {name: read(take.folder / name) for name in held}
    me.session.replay(take, 1)
    me.session.clean_again(take, "sbw")
    assert me.wait(lambda now: not now.jobs).takes[0].method == "sbw"
    me.session.rename_take(take, "keeper")
    me.session.export(take, me.home / "mix.wav", ExportOptions(Content.MIX))
    me.told("Exported")
    assert me.wait().replay
    me.session.delete_take(take)
    me.told("was deleted")
    assert np.array_equal(held[RAW][:, :], before[RAW])
    me.session.undo_delete()
    assert [(back.name, back.finished) for back in me.idle().takes] == [("keeper", True)]
    assert all(np.array_equal(held[name][:, :], before[name]) for name in held)


def test_an_export_can_replace_a_long_song_that_is_open(start, monkeypatch, tmp_path):
    me = start()
    take = me.take(0.5)
    monkeypatch.setattr("tutor_app.audio.files.IN_MEMORY_VALUES", 1000)
    me.open(copy := shutil.copy(me.song, tmp_path / "copy.wav"))
    for path in (tmp_path / "before.wav", copy, tmp_path / "after.wav"):
        me.session.export(take, path, ExportOptions(Content.MIX))
        me.told(f"Exported to {path}")
    assert np.array_equal(read(copy), read(tmp_path / "before.wav"))
    assert np.array_equal(read(copy), read(tmp_path / "after.wav"))


def test_deleting_and_undoing_can_be_asked_for_again_once_a_program_lets_go(start, monkeypatch):
    me = start()
    take = me.take(0.5)
    instead_of_waiting(monkeypatch, lambda: None)

    def in_use(*_):
        raise PermissionError

    for command, count in ((lambda: me.session.delete_take(take), 0), (me.session.undo_delete, 1)):
        with monkeypatch.context() as patch:
            patch.setattr(os, "rename", in_use)
            command()
            me.session.dismiss(me.told("another program is using it").key)
            assert len(me.wait().takes) == 1 - count
        command()
        me.wait(lambda now, count=count: len(now.takes) == count)


def test_details_that_a_scanner_is_holding_are_not_taken_for_damaged(start, monkeypatch):
    me = start()
    take = me.take(0.5)
    me.session.close()
    read_bytes, waited = Path.read_bytes, []

    def in_use_until_waited_for(path):
        if not waited:
            raise PermissionError
        return read_bytes(path)

    monkeypatch.setattr(Path, "read_bytes", in_use_until_waited_for)
    instead_of_waiting(monkeypatch, lambda: waited.append(True))
    assert load_take(take.folder) == take
