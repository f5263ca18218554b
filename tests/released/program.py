"""All that these tests use of the program's insides. When modules move, only this file follows."""

from types import SimpleNamespace

from tests.cancel.scenes import Streamed
from tutor_app.cli.entry import app as COMMANDS
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.feedback.progress import read_records
from tutor_app.practice.feedback.take_notes import recall as load_notes
from tutor_app.practice.feedback.target_parts import load as load_target
from tutor_app.practice.feedback.views import Excerpt
from tutor_app.practice.session import Session
from tutor_app.storage.history import History
from tutor_app.storage.rooms import load_room, room_path
from tutor_app.storage.settings import load_settings
from tutor_app.storage.songs import load_state
from tutor_app.storage.takes.folder import load_take

__all__ = ["COMMANDS", "load_notes", "load_settings", "load_state", "load_take", "load_target"]

RATE = 8000


def card():
    """The devices on which the home folder was made."""
    return DemoCard(Scene(RATE, reverb_s=0.1))


def open_session(home):
    return Session(home=home, card=card())


def learned_room(home):
    mics, speakers, _ = card().devices()
    return load_room(room_path(home / "rooms", mics, speakers, (0,)))


def clean_live(mic, played, room):
    return Streamed(SimpleNamespace(mic=mic, backing=played, rate=RATE), room=room).cleaned


def progress(home, song_id, start_s, stop_s):
    excerpts = [Excerpt("", start_s, stop_s)]
    return read_records(History(home / "progress.sqlite"), song_id, excerpts)[0]


def window_keys(session, widget):
    """Return the key of each of the window's actions."""
    from tutor_app.ui.actions import Actions
    from tutor_app.ui.memory import Memory

    actions = Actions(widget, Memory(session))
    return {name: action.shortcut().toString() for name, action in actions.items()}
