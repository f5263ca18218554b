import numpy as np
import pytest

from tutor_app.dsp.arrays import MAX_SAMPLE, excerpt, finite, ratio_or_zero, zero_non_finite


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [(-2, 2, [0, 0, 1, 2]), (2, 5, [3, 0, 0]), (7, 9, [0, 0]), (-4, -2, [0, 0]), (1, 1, [])],
)
def test_an_excerpt_is_silent_outside_the_signal(start, stop, expected):
    assert excerpt(np.float32([[1, 2, 3]]), start, stop).tolist() == [expected]


def test_writing_to_an_excerpt_leaves_the_signal_alone():
    signal = np.ones((1, 4), np.float32)
    excerpt(signal, 0, 4)[:] = 0
    assert signal.all()


def test_dividing_by_silence_gives_zero():
    assert ratio_or_zero(np.array([6.0, 1, 1]), np.array([3, 0, 1e-35])).tolist() == [2, 0, 0]


def test_repairing_a_recording_changes_only_what_is_not_a_number():
    samples = np.array([0.5, np.nan, -np.inf, 2e9])
    assert zero_non_finite(samples).tolist() == [0.5, 0, 0, 2e9]
    sound = samples[[0, 3]]
    assert zero_non_finite(sound) is sound


def test_samples_for_processing_are_also_bounded_and_float32():
    safe = finite(np.array([0.5, np.nan, np.inf, -1e30, 32_767]))
    assert safe.dtype == np.float32
    assert safe.tolist() == [0.5, 0, 0, -MAX_SAMPLE, 32_767]
