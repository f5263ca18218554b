"""A real session on the demo card, which runs faster than the clock."""

import math

import pytest

from tests.helpers import noise, write
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.session import Session
from tutor_app.practice.snapshot import Mode

RATE = 32_000
PATIENCE_S = 120


class Musician:
    """Has a session open with a song of noise, in which any timing error shows."""

    def __init__(self, folder, card):
        self.card, self.faults = card, card.faults
        self.home = folder / "home"
        self.song = folder / "song.wav"
        self.session = Session(home=self.home, card=card)
        self.session.configure(method="sbw")

    def open(self, song=None):
        song = song or self.song
        self.session.open_song(song)
        return self.wait(lambda now: now.connection and now.song and now.song.path == song)

    def wait(self, ready=lambda now: True):
        """Once the commands so far have been obeyed, let the room's time run until it is ready."""
        self.now()
        self.card.stop_at_s = math.inf
        return self.now(ready)

    def now(self, ready=lambda now: True):
        """Wait without letting any more time pass in the room than has been allowed."""
        return self.session.wait_until(ready, PATIENCE_S)

    def allow(self, seconds):
        """Let this much more time pass in the room, and then no more until the next `wait`."""
        self.card.stop_at_s = self.card.time_s + seconds

    def told(self, words):
        """Wait for a banner with these words."""
        now = self.wait(lambda now: any(words in banner.text for banner in now.banners))
        return next(banner for banner in now.banners if words in banner.text)

    def told_within(self, seconds, words):
        self.allow(seconds)
        self.now(lambda now: any(words in banner.text for banner in now.banners))

    def record_until(self, seconds):
        """Start a take or go on with one, and stop the room's time just after it is this long."""
        self.allow(0)
        self.session.record()
        self.allow(seconds - self.now().recorded_s + 0.1)
        return self.now(lambda now: now.recorded_s >= seconds)

    def finish(self):
        """End the take, and return it when it has been cleaned."""
        self.session.pause()
        return self.idle().takes[0]

    def take(self, seconds):
        self.record_until(seconds)
        return self.finish()

    def idle(self):
        return self.wait(
            lambda now: now.mode is Mode.STOPPED and now.takes and not (now.jobs or now.tutor.busy)
        )


@pytest.fixture
def start(tmp_path):
    """Return a function that starts Woodshed, with keywords for the `DemoCard`."""
    started = []
    write(tmp_path / "song.wav", noise(30, RATE, channels=2), RATE)

    def start_(scene=None, *, song=True, **card):
        card = DemoCard(scene or Scene(RATE, reverb_s=0.05), **{"speed": 5, **card})
        started.append(musician := Musician(tmp_path, card))
        if song:
            musician.open()
        return musician

    yield start_
    for musician in started:
        musician.faults.hangs_on_close = False
        musician.session.close()
        assert musician.session.log_path.read_text() == ""
