"""All that these tests use of the program's insides. When modules move, only this file follows."""

from types import SimpleNamespace

import pytest

from tests.cancel.scenes import Streamed
from tutor_app.cli.entry import app as COMMANDS
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.feedback.progress import Excerpt, read_progress
from tutor_app.practice.library.identity import recognise
from tutor_app.practice.library.scanning import Scan
from tutor_app.practice.library.take_index import index_takes
from tutor_app.practice.library.views import read_listing
from tutor_app.practice.session import Session
from tutor_app.practice.songs.song import load_song
from tutor_app.storage.catalogue import Catalogue
from tutor_app.storage.history import History
from tutor_app.storage.home import Home
from tutor_app.storage.rooms import load_room, room_path, save_room
from tutor_app.storage.settings import load_settings, save_settings
from tutor_app.storage.songs import load_state, save_state
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.notes import load_notes, save_notes
from tutor_app.storage.targets import load_target, save_target

__all__ = ["COMMANDS", "load_notes", "load_settings", "load_state", "load_take", "load_target"]

RATE = 8000


def card():
    """The devices on which the home folder was made."""
    return DemoCard(Scene(RATE, reverb_s=0.1))


def open_session(home):
    return Session(home=home, card=card())


def _room_path(home):
    mics, speakers, _ = card().devices()
    return room_path(home / "rooms", mics, speakers, (0,))


def learned_room(home):
    return load_room(_room_path(home))


def save_again(home, song_id):
    """Read every JSON file and the room, remove each, and write it anew from what was read."""
    settings_path, target_path = home / "settings.json", home / "songs" / f"{song_id}.target.json"
    settings, state = load_settings(settings_path)[0], load_state(home / "songs", song_id)[0]
    target, room = load_target(target_path), learned_room(home)
    takes = {take: load_notes(take) for take in map(load_take, home.glob("takes/*/*"))}
    for path in [*home.rglob("*.json"), _room_path(home)]:
        path.unlink()
    save_settings(settings_path, vars(settings))
    save_state(home / "songs", song_id, state)
    save_target(target_path, target)
    save_room(_room_path(home), room)
    for take, heard in takes.items():
        save_take(take)
        save_notes(take, heard)


def migrate_everything(home, song_path):
    """Build the library, rewrite each older format, and return the library's songs."""
    places = Home.find(home)
    catalogue = Catalogue(places.catalogue)
    index_takes(catalogue, places.takes, lambda _: None)
    Scan(catalogue, places, changed=lambda: None, report=pytest.fail).run((), lambda _: None)
    song_id = recognise(catalogue, places, load_song(song_path)).id
    save_state(places.songs, song_id, load_state(places.songs, song_id)[0])
    for folder in places.takes.glob("*/*"):
        save_take(load_take(folder))
    return read_listing(catalogue).songs.values()


def clean_live(mic, played, room):
    return Streamed(SimpleNamespace(mic=mic, backing=played, rate=RATE), room=room).cleaned


def progress(home, song_id, start_s, stop_s):
    excerpts = [Excerpt("", start_s, stop_s)]
    return read_progress(History(home / "progress.sqlite"), song_id, excerpts)[0]


def window_keys(session, widget):
    """Return the key of each of the window's actions."""
    from tutor_app.ui.actions import Actions
    from tutor_app.ui.memory import Memory

    actions = Actions(widget, Memory(session))
    return {name: action.shortcut().toString() for name, action in actions.items()}
