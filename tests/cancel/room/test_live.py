import gc
import weakref
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.cancel.scenes import (
    AS_WELL_DB,
    RATE,
    Streamed,
    held_note,
    level_db,
    missed,
    sdr_db,
    take_in,
)
from tutor_app.cancel.interface import Lock, Trouble
from tutor_app.cancel.methods import make_canceller
from tutor_app.demo import room as demo_room


@pytest.fixture(scope="module")
def plain():
    return Streamed(take_in())


def replayed(backing, **scene):
    """The usual solo over another backing."""
    return demo_room.play(demo_room.Scene(RATE, **scene), backing=backing.astype(np.float32))


def test_the_room_is_learned_while_the_musician_plays_without_rest(plain):
    take = take_in()
    assert sdr_db(take, take.mic[0]) < 0
    assert sdr_db(take, plain.cleaned, 5) > 18
    assert plain.status().lock is Lock.LOCKED
    assert plain.status().delay_samples == pytest.approx(take.delay_samples, abs=RATE / 1000)
    assert plain.troubles() == set()


@pytest.mark.parametrize(
    "under_db",
    [
        pytest.param(5, marks=missed("over 10 dB too low")),
        pytest.param(10, marks=missed("over 10 dB too low")),
        np.inf,
    ],
)
def test_the_figure_shown_is_near_what_was_really_removed(plain, under_db):
    take = take_in()
    really_db = sdr_db(take, plain.cleaned, 8, 11.5) - sdr_db(take, take.mic[0], 8, 11.5)
    assert -under_db < plain.status().removed_db - really_db < 4


def test_the_monitor_gets_the_subtraction_with_no_delay(plain):
    assert plain.canceller.monitor_latency_samples == 0
    assert sdr_db(take_in(), plain.monitor, 5) > 14


def test_the_output_depends_on_no_later_mic_sample(plain):
    take, cut = take_in(), 4 * RATE
    short = Streamed(take, mic=take.mic[:, :cut])
    settled = cut - plain.canceller.latency_samples
    assert np.array_equal(short.cleaned[:settled], plain.cleaned[:settled])
    assert np.array_equal(short.monitor, plain.monitor[:cut])


@pytest.mark.parametrize("method", ["live", "sbw"])
def test_the_output_does_not_depend_on_the_block_sizes(method):
    take = take_in(6, slip_at_s=4, mics=2)
    even, odd = (Streamed(take, method, blocks) for blocks in ([16_000], [1, 777, 64, 5000]))
    assert np.array_equal(even.cleaned, odd.cleaned)
    assert np.array_equal(even.monitor, odd.monitor)


@pytest.mark.parametrize("ppm", [-500, 40, 500])
def test_clock_drift_is_followed(ppm):
    take = take_in(drift_ppm=ppm)
    run = Streamed(take)
    assert run.status().drift_ppm == pytest.approx(ppm, abs=2)
    assert sdr_db(take, run.cleaned, 6) > 17


@pytest.mark.parametrize("slip_s", [0.002, -0.03, 0.5])
def test_a_slip_costs_about_a_second_and_keeps_the_room(plain, slip_s):
    take = take_in(slip_at_s=8, slip_s=slip_s)
    run = Streamed(take)
    assert sdr_db(take, run.cleaned, 9.5) > sdr_db(take_in(), plain.cleaned, 9.5) - AS_WELL_DB
    expected = take.delay_samples + slip_s * RATE
    assert run.status().delay_samples == pytest.approx(expected, abs=RATE / 1000)
    assert Trouble.MOVED not in run.troubles()


def test_a_moved_mic_is_relearned_and_reported():
    take = take_in(16, move_at_s=8)
    run = Streamed(take)
    assert sdr_db(take, run.cleaned, 8, 10) > sdr_db(take, take.mic[0], 8, 10) + 5
    assert sdr_db(take, run.cleaned, 12) > 15
    assert Trouble.MOVED in run.troubles()


@cache
def turned_and_steady_db(change_db):
    take = take_in()
    gain = np.where(np.arange(take.solo.size) < 8 * RATE, 1, 10 ** (change_db / 20))
    turned, steady = (
        replace(replayed(take.backing * volume), backing=take.backing)
        for volume in (gain, gain[-1])
    )
    return [sdr_db(x, Streamed(x).cleaned, 9) for x in (turned, steady)]


@pytest.mark.parametrize("change_db", [-12, 9])
def test_a_turn_of_the_speakers_volume_costs_next_to_nothing(change_db):
    turned_db, steady_db = turned_and_steady_db(change_db)
    assert turned_db > max(22, steady_db - AS_WELL_DB)


def test_a_pause_and_a_seek_do_not_reset_the_room(plain):
    song = take_in().backing
    take = replayed(
        np.hstack([song[:, : 8 * RATE], np.zeros((2, 3 * RATE)), song[:, RATE : 3 * RATE]])
    )
    run = Streamed(take)
    assert sdr_db(take, run.cleaned, 11) > 20
    assert sdr_db(take, run.cleaned, 9.5, 10.5) > 45


def test_a_remembered_room_cleans_the_first_notes_of_the_next_take(plain):
    take = take_in(3, latency_s=0.2013)
    fresh, second = Streamed(take), Streamed(take, room=plain.canceller.room())
    assert sdr_db(take, second.cleaned, 0.5, 2) > max(20, sdr_db(take, fresh.cleaned, 0.5, 2) + 5)


def test_a_remembered_room_that_no_longer_fits_is_no_worse_than_none(plain):
    take = take_in(8, seed=5)
    misled = Streamed(take, room=plain.canceller.room())
    assert sdr_db(take, misled.cleaned, 4) > sdr_db(take, Streamed(take).cleaned, 4) - AS_WELL_DB


@missed("3.9 dB worse than none, of 35 dB")
def test_a_room_remembered_from_a_few_seconds_is_no_worse_than_none(plain):
    take = take_in(8)
    hasty = Streamed(take, room=Streamed(take_in(2)).canceller.room())
    assert sdr_db(take, hasty.cleaned, 4) > sdr_db(take, plain.cleaned[: 8 * RATE], 4) - AS_WELL_DB


@pytest.mark.parametrize("damage", ["missing", "nan", "other rate"])
def test_an_unusable_memory_is_ignored(plain, damage):
    room, take = plain.canceller.room(), take_in(2, rate=22_050 if damage == "other rate" else RATE)
    if damage == "missing":
        del room["covariance"]
    if damage == "nan":
        room["weights"][0, 3] = np.nan
    assert np.array_equal(Streamed(take, room=room).cleaned, Streamed(take).cleaned)


def test_with_headphones_the_solo_passes_unchanged():
    take = take_in(8, headphones=True)
    run = Streamed(take)
    assert level_db(run.cleaned - take.mic[0]) < level_db(take.solo) - 100
    assert run.status().lock is Lock.ABSENT


def test_plugging_in_headphones_ends_the_subtraction():
    take = take_in()
    cut = replace(
        replayed(take.backing * (np.arange(take.solo.size) < 6 * RATE)), backing=take.backing
    )
    assert sdr_db(cut, Streamed(cut).cleaned, 9) > 35


@pytest.mark.parametrize("cents", [0, 3])
def test_a_note_held_in_unison_with_the_backing_keeps_its_level(cents):
    song = take_in(10).backing * 0.5
    start, pad = 3 * RATE, held_note("A3", 7)
    song[:, start:] += pad
    solo = np.pad(held_note("A3", 6, cents=cents, phase=1.0), (4 * RATE, 0))
    take = demo_room.play(demo_room.Scene(RATE), solo=solo, backing=song)
    assert level_db(Streamed(take).cleaned[4 * RATE :]) == pytest.approx(
        level_db(take.solo[4 * RATE :]), abs=1
    )


def test_with_nobody_playing_the_backing_all_but_vanishes():
    take = demo_room.play(demo_room.Scene(RATE), seconds=8, solo=np.zeros(1))
    assert level_db(take.mic) - level_db(Streamed(take).cleaned[4 * RATE :]) > 30


def test_a_dropped_canceller_frees_its_memory_at_once():
    gc.disable()
    try:
        held = weakref.ref(Streamed(take_in(2)).canceller)
        assert held() is None
    finally:
        gc.enable()


def test_backing_that_is_taken_back_leaves_no_trace():
    take, block, lead = take_in(), RATE // 10, RATE // 5

    def cleaned(mistaken):
        canceller, blocks = make_canceller("live", RATE, channels=1, speakers=2), []
        canceller.feed_backing(take.backing[:, :lead])
        for start in range(0, 8 * RATE, block):
            coming = take.backing[:, start + lead : start + lead + block]
            wrong = mistaken and start % RATE == 0
            canceller.feed_backing(coming[:, ::-1] if wrong else coming)
            blocks.append(canceller.process(take.mic[:1, start : start + block]).cleaned)
            if wrong:
                canceller.retract_backing(block)
                canceller.feed_backing(coming)
        return np.hstack(blocks)[canceller.latency_samples :]

    plain, corrected = cleaned(False)[5 * RATE :], cleaned(True)[5 * RATE :]
    assert level_db(corrected - plain) < level_db(plain) - 40
