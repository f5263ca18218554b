import numpy as np
import pytest

from tests.helpers import noise
from tutor_app.dsp.correlation import (
    MIN_PEAK_SCORE,
    cross_correlate,
    is_sharp_peak,
    peak_scores,
    refine_peak,
    window_energies,
)

SHORT, LONG = noise(1, 500, seed=1)[0], noise(1, 3000, seed=2)[0]


def scores_of(short):
    return peak_scores(cross_correlate(short, LONG), window_energies(short.size, LONG))


def test_the_fast_sums_equal_the_direct_ones():
    direct = np.correlate(LONG, SHORT, "valid")[::-1]
    assert cross_correlate(SHORT, LONG) == pytest.approx(direct, abs=1e-5)
    energies = np.convolve(LONG**2, np.ones(500), "valid")[::-1]
    assert window_energies(500, LONG) == pytest.approx(energies, rel=1e-5)


@pytest.mark.parametrize("polarity", [1, -1])
def test_a_copy_under_equally_loud_noise_makes_a_sharp_peak_at_its_delay(polarity):
    scores = scores_of(SHORT + polarity * LONG[-500 - 321 : -321])
    assert scores.argmax() == 321
    assert scores[321] > MIN_PEAK_SCORE
    assert is_sharp_peak(scores, 321)


def test_unrelated_noise_scores_as_chance():
    scores = scores_of(SHORT)
    assert scores.max() < 5
    assert np.sqrt(np.mean(scores**2)) == pytest.approx(1, abs=0.01)


def test_the_peak_of_a_shared_note_is_not_sharp():
    lags = np.arange(-1000, 1000)
    assert not is_sharp_peak(20 * np.abs(np.cos(lags / 5)) * np.exp(-np.abs(lags) / 300), 1000)


def test_a_peak_is_placed_between_samples_except_at_the_ends():
    values = -((np.arange(9) - 4.3) ** 2)
    assert refine_peak(values, 4) == pytest.approx(4.3)
    assert (refine_peak(values, 0), refine_peak(values, 8)) == (0, 8)
