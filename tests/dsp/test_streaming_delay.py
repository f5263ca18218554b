import numpy as np
import pytest

from tests.dsp.scenes import RATE, recorded, song
from tutor_app.dsp.history import History
from tutor_app.dsp.streaming_delay import StreamingDelayEstimator


def streamed(mic, backing, *, paused=False):
    """The estimator after the whole of `mic`, fed 50 ms at a time."""
    estimator, heard, played = StreamingDelayEstimator(RATE, 1.2), History(1), History(1)
    estimator.paused = paused
    played.append(backing)
    for start in range(0, mic.shape[1], RATE // 20):
        heard.append(mic[:, start : start + RATE // 20])
        estimator.update(heard, 0, played)
    return estimator


@pytest.mark.parametrize("delay_samples", [-240, 2881, 28_000])
def test_the_delay_is_found_within_a_sample_half_a_second_after_it_arrives(delay_samples):
    backing = song(2)
    mic = recorded(backing, delay_samples)[:, : delay_samples + RATE // 2]
    assert streamed(mic, backing).delay_samples == pytest.approx(delay_samples, abs=1)


def test_a_jump_is_followed_within_one_and_a_half_seconds():
    backing = song(4.5)
    delays = np.where(np.arange(backing.shape[1]) < 3 * RATE, 2000, 9000)
    assert streamed(recorded(backing, delays), backing).delay_samples == pytest.approx(9000, abs=1)


def test_a_bar_that_repeats_exactly_does_not_mislead_it():
    backing = np.tile(song(0.4), 8)
    estimator = streamed(recorded(backing, 21_000), backing)
    assert estimator.delay_samples == pytest.approx(21_000, abs=1)


def test_only_time_in_which_the_backing_plays_counts_as_undetected():
    backing = np.hstack([np.zeros((1, 2 * RATE), np.float32), song(2)])
    estimator = streamed(recorded(song(4, seed=1), 0), backing)
    assert estimator.delay_samples is None
    assert estimator.undetected_s == pytest.approx(2, abs=0.2)


def test_nothing_is_estimated_while_it_is_paused():
    assert streamed(recorded(song(1), 100), song(1), paused=True).delay_samples is None
