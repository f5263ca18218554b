import sys
from datetime import datetime, timedelta

import pytest

from tutor_app.errors import WoodshedError
from tutor_app.practice.library.space import measure
from tutor_app.practice.library.take_index import index_takes
from tutor_app.practice.songs.song import metronome_song
from tutor_app.storage.takes.files import CLEANED, PLAYED, RAW
from tutor_app.storage.takes.folder import acquire, load_take
from tutor_app.storage.takes.freeing import binned, erase, shrink
from tutor_app.storage.takes.library import Library

SONG = metronome_song()
NOW = datetime.now().astimezone()


def test_only_old_takes_without_a_star_are_offered_and_never_a_songs_latest(mine):
    old, _, newer, _ = (
        mine.take(SONG, created=NOW - timedelta(days), starred=days == 80)
        for days in (90, 80, 20, 10)
    )
    space = measure(mine.catalogue, mine.home.takes, lambda _: None)
    on_disk = sum(path.stat().st_size for path in mine.home.takes.rglob("*.*"))
    assert space.by_song() == [("Metronome", 4, on_disk)]
    assert space.clearing(NOW - timedelta(30)).folders == (old.folder,)
    assert space.shrinking(NOW).folders == (old.folder, newer.folder)
    assert space.shrinking(NOW).size == 4 * (old.folder / CLEANED).stat().st_size


def test_shrinking_keeps_both_recordings_and_the_next_start_does_not_undo_it(mine):
    folder = mine.take(SONG).folder
    before = [(folder / name).read_bytes() for name in (RAW, PLAYED)]
    shrink(folder)
    assert [path.read_bytes() for path in sorted(folder.glob("*.wav"), reverse=True)] == before
    assert load_take(folder).shrunk
    assert not index_takes(mine.catalogue, mine.home.takes, lambda _: None).unfinished


def test_a_take_that_is_starred_or_busy_or_could_not_be_cleaned_again_is_not_shrunk(mine):
    starred, busy, maimed = (mine.take(SONG, starred=n == 0).folder for n in range(3))
    (maimed / PLAYED).unlink()
    lock = acquire(busy)
    shrink(starred)
    for folder in (busy, maimed):
        with pytest.raises(WoodshedError):
            shrink(folder)
    lock.release()
    assert all(load_take(folder).finished for folder in (starred, busy, maimed))


def test_only_woodsheds_own_files_in_the_bin_are_ever_erased(mine):
    root = mine.home.takes
    kept, *deleted = (mine.take(SONG) for _ in range(3))
    plain, shared = map(Library(root).delete, deleted)
    (shared / "my mix.wav").touch()
    if sys.platform != "win32":
        (plain.parent / "link").symlink_to(kept.folder)
    assert set(binned(root)) == {plain, shared}
    for folder in (kept.folder, plain.parent / "link"):
        with pytest.raises(WoodshedError, match="not in the bin"):
            erase(root, folder)
    for folder in (plain, shared):
        erase(root, folder)
    assert not plain.exists() and [path.name for path in shared.iterdir()] == ["my mix.wav"]
    assert load_take(kept.folder) == kept
