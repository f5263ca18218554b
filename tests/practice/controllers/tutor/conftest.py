import pytest

from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.session import Session


class Pupil:
    """Has a session open in the demo room, and is looking at some takes and at their progress."""

    def __init__(self, home, card, method):
        self.session = Session(demo=True, home=home, card=card)
        self.session.configure(method=method)
        self.wait(lambda now: now.song and now.connection)

    def wait(self, ready):
        return self.session.wait_until(ready, 300)

    def settled(self):
        """Each part of the tutor starts its work within a tick or two of the one before."""
        for _ in range(3):
            now = self.wait(lambda now: not (now.jobs or now.tutor.busy))
        return now

    def look_at(self, *takes):
        self.session.want(ViewRequest(reports=tuple(take.folder for take in takes), progress=True))
        return self.settled().tutor

    def report(self, take):
        return self.look_at(take).reports[take.folder]

    def progress_of(self, name):
        return next(one for one in self.look_at().progress if one.excerpt.name == name)

    def told(self, words):
        return self.wait(lambda now: any(words in banner.text for banner in now.banners))


@pytest.fixture
def open_up(tmp_path):
    """Return a function that starts Woodshed, quitting the one before."""
    running = []

    def quit_():
        for pupil in running:
            pupil.session.close()
            assert pupil.session.log_path.read_text() == ""
        running.clear()

    def start(card=None, method="sbw"):
        quit_()
        running.append(Pupil(tmp_path, card or DemoCard(Scene(16_000, reverb_s=0)), method))
        return running[0]

    yield start
    quit_()
