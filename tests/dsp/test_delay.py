import pytest

from tests.dsp.scenes import RATE, recorded, song
from tutor_app.dsp.delay import find_delay


@pytest.mark.parametrize("delay_samples", [0, 2881, -7000])
def test_the_delay_is_found_to_the_sample_under_a_loud_note(delay_samples):
    backing = song(2)
    match = find_delay(recorded(backing, delay_samples)[0], backing[0], RATE)
    assert match.delay_samples == delay_samples


def test_another_song_with_the_same_beat_is_no_match():
    assert find_delay(recorded(song(2, seed=1), 100)[0], song(2)[0], RATE) is None


def test_silence_is_no_match():
    assert find_delay(0 * song(1)[0], song(1)[0], RATE) is None
