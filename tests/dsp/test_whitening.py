import numpy as np
import pytest
from scipy.signal import welch

from tests.dsp.scenes import RATE, song
from tests.helpers import lag, level_db, noise
from tutor_app.dsp.whitening import Whitener, mono_mix


def whitened(audio, rate=RATE):
    return Whitener(rate).whiten_all(audio).astype(np.float32)


def tilt_db(samples, rate):
    hz, density = welch(samples, rate)
    return 10 * np.log10(np.interp(300, hz, density) / np.interp(2500, hz, density))


def test_a_steep_spectrum_comes_out_flat():
    assert tilt_db(song(4)[0], RATE) > 15
    assert tilt_db(whitened(song(4)), RATE / 2) == pytest.approx(0, abs=1)


def test_a_passage_40_db_quieter_comes_out_as_loud():
    white = whitened(np.hstack([song(1), song(1) / 100]))
    assert level_db(white[13_000:23_000]) == pytest.approx(level_db(white[1000:11_000]), abs=0.5)


@pytest.mark.parametrize(("rate", "step"), [(8000, 1), (44_100, 4), (96_000, 8)])
def test_decimation_adds_no_delay(rate, step):
    audio = noise(0.5, rate)
    assert Whitener(rate).step == step
    assert lag(whitened(audio, rate), audio[0, ::step]) == 0


def test_silence_and_broken_samples_come_out_as_silence():
    assert not whitened(np.float32([[0, np.nan, np.inf] * 1000])).any()


def test_channels_in_opposite_phase_survive_the_mix():
    left = noise(0.1, RATE)[0]
    assert level_db(mono_mix(np.array([left, -left]))) > level_db(left) - 15
