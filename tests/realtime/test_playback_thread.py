"""The speakers' deep queue, with the test as the device that takes from it."""

import time
from contextlib import closing
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
import soxr

from tests.helpers import cents_from, level_db, noise, tone
from tests.realtime.rendering import render
from tutor_app.demo.card import DemoCard
from tutor_app.dsp.signals import Lazy
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Loop, SongState
from tutor_app.realtime.backing_tap import BackingTap
from tutor_app.realtime.playback.playback_thread import PlaybackThread
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import Transport

RATE = 48_000
MS = RATE // 1000
SONG = noise(20, RATE, channels=2)


@pytest.fixture
def playback():
    card = DemoCard()
    with closing(PlaybackThread(card.open_output(card.devices()[1]))) as thread:
        yield thread
    assert thread.fault is None


def start(song=SONG, **state):
    def command(transport):
        programme = Programme(SongState(**state))
        transport.load(song, RATE, np.eye(2), is_song=True, programme=programme)
        transport.play()

    return command


def listen(playback, seconds):
    blocks = []
    for _ in range(round(seconds * 20)):
        while not playback.settle():
            time.sleep(0.001)
        blocks.append(playback.queue.stream.take(RATE // 20)[0])
    return np.hstack(blocks)


def test_play_volume_seek_and_pause_leave_the_queue_within_40_ms(playback):
    """That includes their fades. The rest of the 150 ms is the sound driver's."""
    playback.steer(start())
    assert np.abs(listen(playback, 1)[:, : 40 * MS]).max() > 0.1
    playback.steer(lambda transport: transport.set_mix(0.1 * np.eye(2)))
    assert level_db(listen(playback, 1)[:, 40 * MS :]) == pytest.approx(-40, abs=0.1)
    late = playback.steer(lambda transport: transport.seek(10)).clock - 2 * RATE
    assert listen(playback, 1)[:, 40 * MS :] == pytest.approx(
        0.1 * SONG[:, 10 * RATE + 40 * MS - late : 11 * RATE - late], abs=1e-6
    )
    playback.steer(Transport.pause)
    assert not listen(playback, 4)[:, 40 * MS :].any()


def test_rendering_the_queue_again_changes_no_sample_of_a_counted_in_loop_with_a_click(playback):
    state = {"loop": Loop(0, 0.70001), "looping": True, "grid": BeatGrid.steady(171, 20)}
    command = start(**state, click=True, count_in=True, count_each_pass=True, count_in_beats=1)
    begun = playback.steer(command).clock
    blocks = []
    for _ in range(80):
        blocks.append(listen(playback, 0.05))
        playback.steer(lambda _: None)
    command(undisturbed := Transport(RATE, 2))
    heard = np.hstack(blocks)[:, begun:]
    assert np.abs(heard - render(undisturbed, heard.shape[1])).max() < 1e-6


def test_the_song_plays_on_for_two_seconds_while_the_thread_is_held_up(playback):
    held, free, begun = Event(), Event(), playback.steer(start()).clock
    playback.steer(lambda _: None)
    stream = playback.queue.stream
    top_up, playback._top_up = playback._top_up, lambda: (held.set(), free.wait(), top_up())
    held.wait()
    heard = stream.take(round(2.4 * RATE))[0][:, begun:]
    free.set()
    heard = np.hstack([heard, listen(playback, 2)])
    assert np.array_equal(heard, SONG[:, : heard.shape[1]]) and not stream.dropouts


def test_a_command_that_is_rendered_too_late_is_heard_later_and_leaves_no_gap(playback):
    begun, blocks = playback.steer(start()).clock, [listen(playback, 0.5)]

    def slow_pause(transport):
        if len(blocks) < 3:  # meanwhile the device takes 100 ms
            blocks.append(playback.queue.stream.take(100 * MS)[0])
        transport.pause()

    paused = playback.steer(slow_pause)
    assert paused.clock > 700 * MS
    heard = np.hstack([*blocks, listen(playback, 0.05 + paused.clock / RATE)])
    assert np.array_equal(heard[:, begun : paused.clock], SONG[:, : paused.clock - begun])
    assert paused.position_s == pytest.approx((paused.clock - begun) / RATE)
    assert not heard[:, paused.clock + 15 * MS :].any()


def test_a_new_key_is_heard_as_soon_as_it_is_made_and_not_after_the_queue(playback):
    playback.steer(start(np.stack([tone(440, 20, RATE)] * 2)))
    listen(playback, 0.5)

    def transpose(transport):
        transport.programme = replace(transport.programme, state=SongState(semitones=2))

    playback.steer(transpose)
    heard = listen(playback, 5)[0]
    assert cents_from(440, heard[50 * MS : 550 * MS], RATE) == pytest.approx(200, abs=5)
    assert np.abs(heard).reshape(-1, 10 * MS).max(axis=1).min() > 0.08


def test_a_failed_command_is_the_callers_error_and_the_song_plays_on(playback):
    playback.steer(start())
    with pytest.raises(ZeroDivisionError):
        playback.steer(lambda _: 1 / 0)
    assert level_db(listen(playback, 1)) == pytest.approx(-20, abs=0.5)


def test_a_song_that_cannot_be_read_stops_the_thread_and_holds_up_no_command(playback):
    playback.steer(start(Lazy(2, RATE, lambda *_: 1 / 0)))
    assert isinstance(playback.fault, ZeroDivisionError)
    assert not playback.steer(Transport.pause).playing
    playback.fault = None


@pytest.mark.parametrize("mic_rate", [RATE, 44_100, 16_000])
def test_the_reference_is_exactly_what_the_device_took_whatever_was_replaced(playback, mic_rate):
    tap, chance = BackingTap(playback.queue, mic_rate), np.random.default_rng(0)
    playback.steer(start())
    taken, reference = [], []
    for _ in range(40):
        before = tap.played
        taken.append(listen(playback, chance.choice([0.05, 0.1, 0.3])))
        tap.update()
        reference.append(tap.audio.read(before, tap.played))
        assert tap.audio.end - tap.played >= 0.15 * mic_rate
        playback.steer(lambda transport, to=chance.uniform(0, 15): transport.seek(to))  # noqa: B008
    expected = soxr.resample(np.hstack(taken).T, RATE, mic_rate).T[:, : -mic_rate // 20]
    assert level_db(np.hstack(reference)[:, : expected.shape[1]] - expected) < -100
