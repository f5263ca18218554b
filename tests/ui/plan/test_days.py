"""Today's practice over several days, in the real window, from two pedals.

The session plays, records and judges. Only the cleaning and the hearing of each take are left out:
a simulated player's notes are written down in their place.
"""

import math
import shutil
from dataclasses import replace
from datetime import date, datetime, timedelta
from itertools import count

import numpy as np
import pytest

from tests.helpers import write
from tests.ui.conftest import RoomUser
from tutor_app.analysis.analysers import NOTES
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.notes import Note, PitchTrack, Transcription
from tutor_app.practice.plan.items import Kind, Stage
from tutor_app.practice.snapshot import Mode
from tutor_app.practice.takes.passes import take_passes
from tutor_app.storage.takes.files import BACKING, CLEANED, RAW
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.notes import save_notes

RATE = 8000
LEFT, RIGHT = "PgUp", "PgDown"
FIRST_DAY = datetime(2025, 3, 1, 18)
GRID = BeatGrid.steady(208, 9)
"""The song is the demo tune's verse at twice its speed."""
WEAK_S = GRID.bar_start_s(5), GRID.bar_start_s(9)


class Player:
    """Rushes bars 5 to 8 at any speed above the one that they can manage today."""

    manages = 0.75
    day = 0

    def write_down(self, take, *_, **__):
        notes = []
        for one in (stretch for each in take_passes(take) for stretch in each.stretches):
            for start_s, stop_s, number in demo_tune.written_part():
                rush_s = 0.06 * (start_s / 2 > WEAK_S[0] - 0.01 and one.speed > self.manages + 0.01)
                onset_s, offset_s = one.time_s(start_s / 2), one.time_s(stop_s / 2)
                if one.start_s <= onset_s + 0.01 < one.stop_s:
                    notes.append(Note(onset_s - rush_s, offset_s - rush_s - 0.02, number))
        for name in (CLEANED, BACKING):
            shutil.copy(take.folder / RAW, take.folder / name)
        save_take(replace(take, finished=True, method="offline"))
        heard = Transcription(tuple(notes), (), PitchTrack(*np.zeros((4, 0))))
        save_notes(take := load_take(take.folder), heard, NOTES.version)
        return take


@pytest.fixture
def player(monkeypatch):
    player, minutes = Player(), count()

    class Date(date):
        @staticmethod
        def today():
            return FIRST_DAY.date() + timedelta(player.day)

    class DateTime(datetime):
        @staticmethod
        def now():
            return FIRST_DAY + timedelta(player.day, minutes=next(minutes))

    for name, value in {
        "demo.card._LONGEST_READ_S": 0.4,
        "realtime.capture_thread.CaptureThread._cleaning_wanted": lambda _: False,
        "practice.controllers.take_list.clean_take": player.write_down,
        "practice.controllers.plan.plan_editor.date": Date,
        "practice.controllers.plan.plan_runner.REST_S": 0,
        "practice.plan.proposal.MOST_PASSES": 2,
        "storage.takes.library.datetime": DateTime,
    }.items():
        monkeypatch.setattr(f"tutor_app.{name}", value)
    return player


@pytest.fixture
def user(styled, qtbot, tmp_path, player):
    verse = demo_tune.backing(RATE)[:, : round(2 * RATE * WEAK_S[1])]
    card = DemoCard(Scene(RATE, reverb_s=0, headphones=True), speed=100, solo=np.zeros(9, "f4"))
    user = RoomUser(qtbot, tmp_path / "home", card, demo=False)
    user.session.configure(method="sbw")
    user.session.open_song(write(tmp_path / "verse.wav", verse, 2 * RATE))
    user.wait(lambda now: now.connection and now.song and now.state.beats_sought)
    user.session.adjust(grid=GRID, beats_version=None)
    user.window.frame_timer.stop()  # frames are drawn when the test looks, which is much quicker
    yield user
    user.quit()
    assert user.session.log_path.read_text() == ""


def run_to_the_end(user):
    user.press(LEFT)
    user.card.stop_at_s = math.inf
    user.session.wait_until(lambda now: now.plan.stage is Stage.FINISHED, 120)
    user.card.stop_at_s = user.card.time_s
    return user.wait(bool)


def plan_on(user, player, day):
    player.day = day
    user.wait(bool)  # a whole tick follows each wait
    user.wait(bool)
    return user.wait(lambda now: now.plan.stage is Stage.READY and now.plan.items).plan.items


def speeds(now, count):
    return [take.passages[0].speed for take in now.takes[:count]][::-1]


def test_a_weak_passage_is_found_sped_up_and_brought_back_from_two_pedals(user, player):
    user.press("Ctrl+Y")
    (first,) = plan_on(user, player, 0)
    panel = user.window.tabs.today
    assert first.kind is Kind.THROUGH and "Not played through" in panel.rows[0].detail.text()
    now = run_to_the_end(user)
    _, weak = now.plan.items
    assert (weak.excerpt.start_s, weak.excerpt.stop_s) == pytest.approx(WEAK_S, abs=0.01)
    assert speeds(now, 9) == [1, 0.75, 0.85, 0.8]
    passes = take_passes(now.takes[0])
    assert [one.duration_s for one in passes] == pytest.approx([WEAK_S[0] / 0.8] * 2, abs=0.01)
    assert min(passes[0].start_s, passes[1].start_s - passes[0].stop_s) > 1.4  # a bar's count-in
    assert panel.status.detail.text() == "No clear change this time."
    assert (now.state.speed, now.state.loop, now.mode) == (1, None, Mode.STOPPED)

    player.manages = 1.0
    weak, through = plan_on(user, player, 1)
    assert (weak.excerpt.name, weak.speed, through.kind) == ("Bars 5–8", 0.75, Kind.THROUGH)
    assert panel.rows[0].detail.text().startswith("Weak yesterday at 80%")
    for _ in range(3):
        user.click(panel.rows[0].faster)
        user.wait(bool)
    now = run_to_the_end(user)
    assert speeds(now, 3) == [0.9, 1, 1]
    assert panel.status.headline.text() == "Done: 2 of 2 improved"
    assert "to 100 at 100% speed" in panel.rows[0].detail.text()

    assert [item.kind for item in plan_on(user, player, 2)] == [Kind.THROUGH]

    due, through = plan_on(user, player, 3)
    assert (due.kind, due.excerpt, due.speed) == (Kind.DUE, weak.excerpt, 1)
    assert "came good at full speed 2 days ago" in due.why
    user.press(LEFT)
    user.wait(lambda now: now.plan.pass_number)
    user.press(LEFT)
    now = user.wait(lambda now: now.plan.stage is Stage.PAUSED)
    assert (now.mode, now.state.loop, now.plan.current) == (Mode.STOPPED, None, due)
    user.press(LEFT)
    user.wait(lambda now: now.plan.pass_number)
    user.press(RIGHT)
    user.wait(lambda now: now.plan.pass_number and now.plan.current == through)
    user.press(RIGHT)
    user.wait(lambda now: now.plan.stage is Stage.FINISHED)
    assert [line.detail.text() for line in panel.rows] == ["Skipped."] * 2

    user.session.start_metronome()
    user.session.stop()
    user.wait(lambda now: now.song.is_metronome)
    user.press("Ctrl+B")
    assert plan_on(user, player, 4)[0].excerpt == due.excerpt
    assert user.window.library.today.summary.text().startswith("2 items")
    user.press(LEFT)
    assert user.wait(lambda now: now.plan.pass_number).song.title == "verse"
    user.click(panel.renew)
    user.wait(lambda now: now.plan.stage is Stage.FINISHED)
    user.session.set_loop(0, WEAK_S[0])
    user.click(panel.add)
    assert user.wait(lambda now: now.plan.current).plan.current.excerpt.name == "Bars 1–4"
