"""A library on disk, worked without a session."""

import shutil
from dataclasses import replace

import pytest
import soundfile

from tests.helpers import noise, write
from tutor_app.practice.library.identity import recognise
from tutor_app.practice.library.scanning import Scan, add_to_library
from tutor_app.practice.library.take_index import index_takes
from tutor_app.practice.library.views import read_listing
from tutor_app.practice.songs.song import load_song
from tutor_app.storage.catalogue import Catalogue
from tutor_app.storage.home import Home
from tutor_app.storage.takes.files import BACKING, CLEANED, PLAYED, RAW
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.library import Library

RATE = 8000


class Collection:
    def __init__(self, folder):
        self.music, self.home = folder / "music", Home.find(folder / "home")
        self.catalogue = Catalogue(self.home.catalogue)
        self.music.mkdir()

    def write(self, name, *, seed=0, seconds=1.5, **tags):
        """Write a song. One seed is one sound, whatever its tags."""
        (path := self.music / name).parent.mkdir(parents=True, exist_ok=True)
        with soundfile.SoundFile(path, "w", RATE, 1) as file:
            for tag, text in tags.items():
                setattr(file, tag, text)
            file.write(noise(seconds, RATE, seed=seed)[0])
        return path

    def move(self, path, name):
        (self.music / name).parent.mkdir(parents=True, exist_ok=True)
        return shutil.move(path, self.music / name)

    def open(self, path, instead_of=None):
        return recognise(self.catalogue, self.home, load_song(path), instead_of=instead_of)

    def take(self, song, **changes):
        take = Library(self.home.takes).new_take(song, RATE)
        save_take(replace(take, **{"finished": True, "method": "offline", **changes}))
        for name in (RAW, PLAYED, BACKING, CLEANED):
            write(take.folder / name, noise(0.1, RATE), RATE)
        return load_take(take.folder)

    def scan(self, *added):
        """Return the songs afterwards, by their path within the music folder."""
        add_to_library(self.catalogue, self.home, added)
        index_takes(self.catalogue, self.home.takes, lambda _: None)
        scan = Scan(self.catalogue, self.home, changed=lambda: None, report=pytest.fail)
        scan.run((), lambda _: None)
        songs = read_listing(self.catalogue).songs.values()
        return {s.path.relative_to(self.music).as_posix() if s.path else s.title: s for s in songs}


@pytest.fixture
def mine(tmp_path):
    return Collection(tmp_path)
