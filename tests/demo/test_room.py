"""The simulated room does what its scene says, since other tests are measured against it."""

import numpy as np
import pytest

from tests.helpers import lag, level_db, noise
from tutor_app.demo.room import Scene, play

RATE = 16_000
BACKING, SILENCE = noise(4, RATE), np.zeros(1, np.float32)


def delay_ms(take, at_s):
    window = slice(at_s * RATE, at_s * RATE + RATE // 2)
    return 1000 * lag(take.mic[0, window], take.backing[0, window]) / RATE


def test_the_backing_arrives_when_the_take_says():
    take = play(Scene(RATE, latency_s=0.05), backing=BACKING, solo=SILENCE)
    assert lag(take.mic[0], take.backing[0]) == take.delay_samples
    assert delay_ms(take, 1) == pytest.approx(52, abs=0.1)


@pytest.mark.parametrize(
    ("fault", "later_ms"),
    [({"slip_at_s": 2, "slip_s": 0.01}, 10), ({"slip_at_s": 2, "slip_s": -0.01}, -10)],
)
def test_a_slip_changes_the_delay_by_its_length(fault, later_ms):
    take = play(Scene(RATE, **fault), backing=BACKING, solo=SILENCE)
    assert delay_ms(take, 3) - delay_ms(take, 1) == pytest.approx(later_ms, abs=0.1)


def test_drift_makes_the_delay_grow():
    take = play(Scene(RATE, drift_ppm=100), backing=noise(12, RATE), solo=SILENCE)
    assert delay_ms(take, 11) - delay_ms(take, 1) == pytest.approx(1, abs=0.1)


def test_in_headphones_the_mic_hears_only_the_solo_and_its_own_noise():
    take = play(Scene(RATE, headphones=True), backing=BACKING, solo=noise(4, RATE, seed=1)[0])
    assert level_db(take.mic[0] - take.solo) == pytest.approx(Scene.noise_db, abs=0.2)
