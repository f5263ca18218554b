"""Causes that must be named, and look-alikes that must not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from tests.cancel.scenes import RATE, Streamed, take_in
from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room

SECONDS = 16
CAUSES = set(Trouble) - {Trouble.MOVED}
METHODS = pytest.mark.parametrize("method", ["live", "offline"])


def causes(take, method):
    """All that was named, however briefly."""
    if method == "live":
        return Streamed(take).troubles() & CAUSES
    warnings = clean(take.mic, take.backing, RATE).warnings
    return {trouble for trouble in CAUSES if trouble.value in warnings}


def levelling_gain(samples, time_s):
    keep = np.exp(-1 / (time_s * RATE))
    power = np.mean(samples**2)
    level = power + lfilter([1 - keep], [1, -keep], samples**2 - power)
    return np.clip((level / power) ** -0.4, 0.2, 2).astype(np.float32)


def phrases():
    """A loud solo with rests."""
    solo = take_in(SECONDS).solo
    return 3 * solo * (np.arange(solo.size) / RATE % 3.1 < 1.7)


def heard_as(played, solo, **scene):
    """The usual backing, when the speakers really gave out `played`."""
    take = demo_room.play(demo_room.Scene(RATE, **scene), backing=played, solo=solo)
    return replace(take, backing=take_in(SECONDS).backing)


@METHODS
def test_a_mic_that_turns_itself_down_for_the_solo_is_named(method):
    take = heard_as(take_in(SECONDS).backing, phrases())
    take = replace(take, mic=0.3 * take.mic * levelling_gain(take.mic[0], 0.4))
    assert causes(take, method) == {Trouble.AUTOMATIC_GAIN}


@METHODS
def test_speakers_that_compress_are_not_taken_for_the_mic(method):
    song = take_in(SECONDS).backing
    take = heard_as(song * levelling_gain(song[0], 0.15), 0.3 * phrases())
    assert causes(take, method) <= {Trouble.DISTORTION}


@METHODS
def test_stalls_are_not_taken_for_a_gate_or_distortion(method):
    song = take_in(SECONDS).backing
    stalls = [(5.0, 0.3), (7.5, 0.45), (10.0, 0.02), (12.0, 0.3)]
    at = [round(time_s * RATE) for time_s, gap_s in stalls for _ in range(round(gap_s * RATE))]
    played = np.insert(song, at, 0, axis=1)[:, : song.shape[1]]
    assert not causes(heard_as(played, np.zeros(1), latency_s=0.03, reverb_s=0.1), method)


@METHODS
@pytest.mark.parametrize("noise_db", [-80, -45])
def test_a_knock_with_nobody_playing_raises_no_alarm(method, noise_db):
    knock = np.zeros(SECONDS * RATE, np.float32)
    knock[7 * RATE : 15 * RATE // 2] = np.random.default_rng(0).normal(0, 0.03, RATE // 2)
    assert not causes(heard_as(take_in(SECONDS).backing, knock, noise_db=noise_db), method)
