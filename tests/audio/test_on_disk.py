"""A signal gives the same samples throughout, and never stops its file being replaced or moved."""

import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.file_locks import instead_of_waiting, lock_open_files
from tests.helpers import noise, read, write
from tutor_app.audio.decoders import sound_file
from tutor_app.audio.files import write_audio
from tutor_app.audio.on_disk import move_folder, on_disk
from tutor_app.errors import WoodshedError

RATE = 8000
OLD, NEW = (noise(1, RATE, channels=2, seed=seed) for seed in (0, 1))


@pytest.fixture
def path(tmp_path):
    (tmp_path / "take").mkdir()
    return write(tmp_path / "take" / "sound.wav", OLD, RATE)


@pytest.fixture(params=["locked"] if sys.platform == "win32" else ["locked", "posix"])
def either_system(request, monkeypatch):
    if request.param == "locked":
        lock_open_files(monkeypatch)


def test_each_signal_keeps_the_samples_that_it_began_with(path, either_system):
    first, twin = on_disk(sound_file(path)), on_disk(sound_file(path))
    write_audio(path, NEW, RATE)
    second = on_disk(sound_file(path))
    move_folder(path.parent, moved := path.parent.with_name("bin"))
    write_audio(moved / path.name, -NEW, RATE)
    for signal, samples in ((first, OLD), (twin, OLD), (second, NEW)):
        assert np.array_equal(signal[:, 100:], samples[:, 100:])
    assert np.array_equal(read(moved / path.name), -NEW)
    assert [file.name for file in moved.iterdir()] == [path.name]


def test_a_thread_that_is_reading_notices_nothing(path, either_system):
    signal, folders = on_disk(sound_file(path)), [path.parent, path.parent.with_name("bin")]

    def change():
        for _ in range(10):
            move_folder(*folders)
            folders.reverse()
        write_audio(path, NEW, RATE)

    with ThreadPoolExecutor() as pool:
        changing, done = pool.submit(change), False
        while not done:
            done = changing.done()
            assert np.array_equal(signal[:, :], OLD)
    changing.result()


def test_a_released_file_that_another_program_changes_is_not_mistaken_for_it(path, monkeypatch):
    lock_open_files(monkeypatch)
    signal = on_disk(sound_file(path))
    move_folder(path.parent, moved := path.parent.with_name("bin"))
    write(moved / path.name, NEW[:, :100], RATE)
    with pytest.raises(WoodshedError, match="another program has changed it"):
        signal[:, :100]


def test_a_scanner_that_holds_the_file_for_a_moment_is_waited_for(path, monkeypatch):
    lock_open_files(monkeypatch)
    with path.open("rb") as scanner:
        instead_of_waiting(monkeypatch, scanner.close)
        write_audio(path, NEW, RATE)
    with path.open("rb") as scanner:
        instead_of_waiting(monkeypatch, scanner.close)
        move_folder(path.parent, moved := path.parent.with_name("bin"))
    assert np.array_equal(read(moved / path.name), NEW)


def test_a_program_that_keeps_the_file_open_is_named_as_the_cause(path, monkeypatch):
    lock_open_files(monkeypatch)
    instead_of_waiting(monkeypatch, lambda: None)
    signal = on_disk(sound_file(path))
    with path.open("rb"), pytest.raises(WoodshedError, match="another program is using it"):
        write_audio(path, NEW, RATE)
    assert np.array_equal(read(path), OLD) and np.array_equal(signal[:, :], OLD)
    assert list(path.parent.iterdir()) == [path]
