"""When the computer falls behind, everything gives way to the take and recovers by itself."""

from threading import Event

import numpy as np
import pytest

from tests.helpers import lag, read
from tutor_app.cancel.interface import Lock
from tutor_app.cancel.sbw import Sbw
from tutor_app.demo.room import Scene
from tutor_app.practice.snapshot import Mode

RATE = 32_000
NOBODY = np.zeros(RATE, np.float32)


def delays(take):
    raw, played = (read(take.folder / name)[0] for name in ("raw.wav", "played.wav"))
    starts = range(RATE // 2, played.size - RATE // 2, RATE // 2)
    return {lag(raw, played[start : start + RATE // 8]) - start for start in starts}


def with_the_room_model(start):
    me = start(Scene(RATE, reverb_s=0.05), solo=NOBODY)
    me.session.configure(method="live")
    me.wait(lambda now: now.method == "live")
    return me


def test_a_stuck_canceller_costs_the_take_nothing_and_the_cleaning_comes_back(start, monkeypatch):
    me = with_the_room_model(start)
    before = me.record_until(6).status
    free, cleaning = Event(), me.session._controllers.connection.engine.cleaning
    clean = cleaning._clean
    monkeypatch.setattr(cleaning, "_clean", lambda block: free.wait() and clean(block))
    me.card.speed = 1  # so that the room waits for nothing
    try:
        now = me.record_until(7.5)
        assert any("computer is busy" in banner.text for banner in now.banners)
    finally:
        free.set()
    me.card.speed = 5
    after = me.record_until(11.5).status
    assert after.lock is Lock.LOCKED and after.removed_db > before.removed_db - 3
    assert after.delay_samples == pytest.approx(before.delay_samples, abs=1)
    assert not me.record_until(18.5).banners
    take = me.finish()
    assert len(delays(take)) == 1 and not take.stalls_s and not take.warnings


def test_the_room_stays_learned_through_changes_of_volume_and_a_rest(start):
    me = with_the_room_model(start)
    before = me.record_until(6).status
    for step in range(1, 5):
        me.session.configure(volume_db=-6 - 3 * (step % 2))
        now = me.record_until(6 + step / 2)
    assert now.status.removed_db > before.removed_db - 3 and not now.banners
    assert len(delays(me.finish())) == 1
    rested_s = me.card.time_s + 5
    me.wait(lambda now: me.card.time_s > rested_s)
    now = me.record_until(1)
    assert now.status.removed_db > before.removed_db - 3 and not now.banners


def test_cleaning_a_take_waits_for_the_end_of_the_next(start):
    me = start()
    me.record_until(3)
    me.session.pause()
    me.session.record()
    me.now(lambda now: now.jobs and now.mode is Mode.RECORDING)
    now = me.record_until(12)
    assert [take.finished for take in now.takes] == [False]
    me.finish()
    assert [take.finished for take in me.now().takes] == [True, True]


def test_no_canceller_runs_while_nothing_plays_but_the_meter_does(start, monkeypatch):
    me, blocks = start(), []
    monkeypatch.setattr(Sbw, "process", lambda _, mic: blocks.append(mic))
    me.faults.mic = lambda mic: np.full_like(mic, 0.1)
    me.allow(1)
    assert me.now(lambda now: now.level_db > -21).level_db == -20
    assert not blocks
