import numpy as np
import pytest

from tests.synth import RATE, band
from tutor_app.analysis.backing.tuning import backing_tuning


@pytest.mark.parametrize("cents", [-42, -15, 0, 31])
def test_the_backing_s_tuning_is_within_two_cents(cents):
    backing = band(np.arange(16) / 2, cents=cents)
    assert backing_tuning(backing, RATE) == pytest.approx(cents, abs=2)


def test_noise_and_silence_have_no_tuning():
    assert backing_tuning(np.random.default_rng(0).normal(0, 0.1, 5 * RATE), RATE) is None
    assert backing_tuning(np.zeros(RATE), RATE) is None
