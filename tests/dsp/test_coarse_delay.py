import numpy as np
import pytest

from tests.dsp.scenes import RATE, recorded, song
from tutor_app.dsp.coarse_delay import WhitenedPair, coarse_delay


def offset_s(mic, backing, expected_s=(0, 1)):
    pair = WhitenedPair.of(mic, backing, RATE)
    expected = range(*(round(seconds * pair.rate) for seconds in expected_s))
    found = coarse_delay(pair, 0, pair.mic.size, expected)
    return None if found is None else found / pair.rate


@pytest.mark.parametrize("delay_s", [-6.23, 0.3, 7.77])
def test_a_recorder_started_early_or_late_is_placed_within_200_ms(delay_s):
    backing = song(12)
    assert offset_s(recorded(backing, delay_s * RATE), backing) == pytest.approx(delay_s, abs=0.2)


@pytest.mark.parametrize("expected_s", [-3, -6])
def test_of_exact_repeats_the_expected_one_wins(expected_s):
    backing = np.tile(song(3), 5)
    mic = recorded(backing, 0)[:, : 5 * RATE]
    found = offset_s(mic, backing, (expected_s, expected_s + 0.1))
    assert found == pytest.approx(expected_s, abs=0.2)


def test_another_song_is_not_found():
    assert offset_s(recorded(song(6, seed=1), 0), song(6)) is None
