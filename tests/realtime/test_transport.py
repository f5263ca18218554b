"""Loops, speeds, keys and clicks, measured on what the transport sends to the speakers."""

import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import find_peaks, hilbert

from tests.helpers import cents_from, lag, level_db, noise, tone
from tests.realtime.rendering import render
from tutor_app.audio.multitrack import Stems, Style
from tutor_app.audio.renditions import Renditions
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.mix import Fader
from tutor_app.music.song_state import Loop, SongState
from tutor_app.music.speed_trainer import Trainer, Training
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import Transport

RATE = 16_000
GRID = BeatGrid.steady(120, 30)
SILENCE = np.zeros(30 * RATE, np.float32)


def playing(song, start_s=0.0, *, rate=RATE, training=None, **state):
    transport, programme = Transport(RATE, 1), Programme(SongState(**state), training)
    transport.load(np.atleast_2d(song), rate, np.ones((2, 1)), is_song=True, programme=programme)
    transport.seek(start_s)
    transport.play()
    return transport


def listen(transport, seconds):
    """This outruns the clock, so it lets the background work keep up."""
    blocks = []
    for _ in range(round(seconds * 20)):
        wishes = transport.programme.wishes(transport.position_s, transport.programme.style)[:-2]
        while not all(transport.renditions.ready(*wish) for wish in wishes):
            assert not transport.renditions.fault
            transport.renditions.prepare(wishes)
            time.sleep(0.002)
        blocks.append(render(transport, RATE // 20)[0])
    return np.hstack(blocks)


def change(transport, **changes):
    programme = transport.programme
    transport.programme = replace(programme, state=replace(programme.state, **changes))


def pulses(seconds, rate=RATE):
    """One in the middle of every half second."""
    t = np.arange(round(seconds * rate)) / rate
    return (0.5 * np.exp(-(((t % 0.5 - 0.25) / 0.01) ** 2)) * np.sin(2 * np.pi * 900 * t)).astype(
        "f4"
    )


def peaks_s(audio):
    envelope = np.abs(hilbert(audio))
    return find_peaks(envelope, height=0.3 * envelope.max(), distance=0.2 * RATE)[0] / RATE


def steepest(audio):
    return np.abs(np.diff(audio)).max()


@pytest.mark.parametrize(("speed", "semitones"), [(0.25, 0), (0.7, 0), (0.83, -12), (1.5, 7)])
def test_the_tempo_is_within_a_tenth_of_a_percent(speed, semitones):
    transport = playing(pulses(32, 22_050), rate=22_050, speed=speed, semitones=semitones)
    heard_s = peaks_s(listen(transport, 20))
    assert len(heard_s) == pytest.approx(40 * speed, abs=1)
    due_s = (np.arange(len(heard_s)) * 0.5 + 0.25) / speed
    assert np.polyfit(due_s, heard_s, 1)[0] == pytest.approx(1, abs=0.001)
    assert np.abs(heard_s - due_s).max() * speed < 0.005


@pytest.mark.parametrize("hz", [55, 196, 1318.5])
@pytest.mark.parametrize(
    ("speed", "semitones", "cents"),
    [(0.25, 0, 0), (0.25, 12, 0), (0.7, -2, 0), (1, 0, 17), (1.5, -12, -30)],
)
def test_the_pitch_is_within_five_cents(hz, speed, semitones, cents):
    transport = playing(tone(hz, 10, RATE), speed=speed, semitones=semitones, cents=cents)
    heard = listen(transport, 5)[RATE:]
    assert cents_from(hz, heard, RATE) == pytest.approx(100 * semitones + cents, abs=5)


def test_a_held_note_keeps_its_level_where_pieces_are_joined():
    heard = listen(playing(tone(233, 14, RATE), speed=0.7), 17)[RATE:]
    envelope = np.abs(hilbert(heard))[RATE // 2 : -RATE // 2]
    assert np.abs(20 * np.log10(envelope / 0.3)).max() < 1.5


@pytest.mark.parametrize("speed", [1, 0.7])
def test_a_loop_has_not_drifted_after_a_hundred_passes(speed):
    loop = Loop(1.0, 1.300_03)  # not a whole number of samples
    heard = listen(playing(noise(3, RATE), 1, loop=loop, looping=True, speed=speed), 31 / speed)
    due = 100 * (loop.stop_s - loop.start_s) / speed * RATE
    near = round(due) - 1000
    assert near + lag(heard[near : near + 5000], heard[200:3000]) - 200 == pytest.approx(due, abs=1)


@pytest.mark.parametrize("speed", [1, 0.7])
def test_a_loops_joins_have_no_gap_and_no_click(speed):
    song = tone(110, 3, RATE)
    heard = listen(playing(song, 1, loop=Loop(1, 1.502), looping=True, speed=speed), 4)
    assert steepest(heard) < 1.5 * steepest(song)
    assert np.abs(heard).reshape(-1, RATE // 100).max(axis=1).min() > 0.15


def test_a_loop_to_the_songs_very_end_goes_round_without_a_click():
    song = tone(110, 1.002, RATE)
    heard = listen(playing(song, loop=Loop(0, 1.002), looping=True), 3)
    assert steepest(heard) < 1.5 * steepest(song)
    assert level_db(heard[-RATE // 2 :]) == pytest.approx(level_db(song), abs=0.1)


def test_a_loops_end_that_is_marked_late_keeps_the_beat():
    transport = playing(pulses(10))
    before = listen(transport, 2.2)
    change(transport, loop=Loop(1, 2), looping=True)
    heard_s = peaks_s(np.r_[before, listen(transport, 3)])
    assert np.diff(heard_s) == pytest.approx(0.5, abs=0.001)
    assert transport.position_s == pytest.approx(1.2)


def test_a_change_of_speed_leaves_no_gap_and_keeps_the_place():
    transport = playing(song := tone(110, 20, RATE))
    blocks = [listen(transport, 1)]
    change(transport, speed=0.5)
    blocks.append(render(transport, 400)[0])  # too soon for the new speed
    assert transport.position_s == pytest.approx(1.025)
    heard = np.hstack([*blocks, listen(transport, 2)])
    assert transport.position_s == pytest.approx(2.025)
    assert steepest(heard) < 1.3 * steepest(song)
    assert np.abs(heard).reshape(-1, RATE // 80).max(axis=1).min() > 0.08


def test_the_click_follows_the_speed_round_a_loop_and_stresses_the_first_beat():
    state = {"grid": GRID, "click": True, "speed": 0.8, "loop": Loop(2, 4), "looping": True}
    heard = listen(playing(SILENCE, 2, **state), 7.4)
    assert peaks_s(heard) == pytest.approx(np.arange(12) * 0.625, abs=0.002)
    loudness = np.abs(heard[: 11 * 10_000]).reshape(11, -1).max(axis=1)
    assert loudness == pytest.approx(([0.5, 0.35, 0.35, 0.35] * 3)[:11], abs=0.01)


def test_each_pass_can_have_a_pause_and_a_count_in():
    state = {"count_in": True, "count_in_beats": 2, "count_each_pass": True, "pause_s": 0.75}
    song = np.full(5 * RATE, 0.01, np.float32)
    heard = listen(playing(song, 2, grid=GRID, loop=Loop(2, 3), looping=True, **state), 5.4)
    assert peaks_s(heard) == pytest.approx([0, 0.5, 2.75, 3.25], abs=0.002)
    sounding = np.convolve(np.abs(heard - 0.01) < 1e-4, np.ones(20), "same") > 10
    assert np.flatnonzero(np.diff(sounding)) / RATE == pytest.approx([1, 2, 3.75, 4.75], abs=0.02)


def test_a_set_number_of_passes_are_each_counted_in_and_then_the_song_is_over():
    song = np.full(5 * RATE, 0.01, np.float32)
    transport = playing(song, 2, grid=GRID, loop=Loop(2, 3), looping=True, count_in_beats=1)
    transport.programme = replace(transport.programme, passes=2)
    heard = listen(transport, 4)
    assert peaks_s(heard) == pytest.approx([0, 1.5], abs=0.002)
    assert np.flatnonzero(heard)[-1] / RATE == pytest.approx(3, abs=0.002)
    assert transport.is_over(transport.clock)


def test_a_count_in_is_in_step_with_a_song_that_starts_between_beats():
    heard = listen(playing(SILENCE, 2.3, grid=GRID, count_in=True, click=True), 4)
    assert peaks_s(heard) == pytest.approx(np.arange(8) * 0.5, abs=0.002)


def speeds_of_passes(transport, seconds):
    listen(transport, 0.05)
    speeds = {}
    for _ in range(round(seconds * 10)):
        listen(transport, 0.05)
        speeds |= {p.cue.run: p.cue.speed for p in transport.parts(RATE // 20) if p.cue}
    return list(speeds.values())


def test_the_trainer_steps_up_between_passes_and_stays_at_its_target():
    training = Training(Trainer(start=0.6, step=0.15, passes=2, target=1), 0.6)
    transport = playing(noise(2, RATE), loop=Loop(0, 0.5), looping=True, training=training)
    assert speeds_of_passes(transport, 5.4) == [0.6, 0.6, 0.75, 0.75, 0.9, 0.9, 1, 1, 1]


def test_the_trainer_can_wait_for_a_pass_to_be_credited():
    training = Training(Trainer(start=0.5, step=0.5, passes=1, by_credit=True), 0.5)
    transport = playing(noise(2, RATE), loop=Loop(0, 0.5), looping=True, training=training)
    assert speeds_of_passes(transport, 2.3) == [0.5] * 3
    transport.programme = transport.programme.credited(0.5)
    assert speeds_of_passes(transport, 1) == [0.5, 1]


def test_the_cache_stays_within_its_bound():
    renditions = Renditions(noise(20, 8000), 8000, cache_bytes=700_000)
    for speed in (0.9, 1.1):
        assert level_db(renditions.signal(Style(speed))[:, :]) > -25
    assert 0 < renditions.cached_bytes <= 700_000


def test_a_track_is_muted_without_a_click_a_gap_or_a_new_run():
    low, high = (tone(hz, 10, RATE)[None] for hz in (200, 1000))
    mix = Fader("low"), Fader("high")
    transport = Transport(RATE, 1)
    programme = Programme(SongState(mix=mix))
    band = Stems([low, high], (1, 1))
    transport.load(band, RATE, np.ones((2, 1)), is_song=True, programme=programme)
    transport.play()
    before, (part,) = listen(transport, 1), transport.parts(1)
    change(transport, mix=(mix[0], Fader("high", muted=True)))
    heard = np.hstack([before, part.audio[0], listen(transport, 4)])
    rest = heard - low[0, : heard.size]
    assert level_db(rest[:RATE] - high[0, :RATE]) < -100
    assert np.abs(rest).max() <= 1.01 * high.max()
    assert level_db(rest[round(1.02 * RATE) :]) < -100
    assert transport.parts(1)[0].cue.run == part.cue.run
