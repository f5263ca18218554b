import numpy as np
import pytest
from scipy.signal.windows import kaiser_bessel_derived

from tests.helpers import level_db, noise, tone
from tutor_app.dsp.stft import (
    OverlapAdd,
    blur,
    fast_size,
    istft,
    kbd_window,
    power,
    sine_window,
    stft,
    synthesis_window,
)

RATE = 8000


@pytest.mark.parametrize(
    ("window", "hop"), [(kbd_window(256, 4), 128), (sine_window(256, 2), 64)], ids=["kbd", "hann"]
)
def test_synthesis_undoes_analysis_to_120_db_whole_or_as_a_stream(window, hop):
    audio, synthesis = noise(1.024, RATE, channels=2), synthesis_window(window, hop)
    spectra = stft(audio, window, hop)
    stream = OverlapAdd(synthesis, hop)
    streamed = np.concatenate([stream.push(frame) for frame in spectra[0]])
    inner = slice(256, 7900)
    assert level_db(istft(spectra, synthesis, hop)[:, inner] - audio[:, inner]) < -20 - 120
    assert level_db(streamed[inner] - audio[0, inner]) < -20 - 120


def test_a_tone_has_its_level_in_its_bin():
    window = sine_window(256, 2)
    spectrum = power(stft(tone(1000, 0.1, RATE, 0.5), window, 64)).mean(axis=0)
    assert spectrum.argmax() == 32
    assert 10 * np.log10(spectrum[32] / (0.25 * window.sum()) ** 2) == pytest.approx(0, abs=0.01)


def test_a_frame_starts_at_its_number_times_the_hop():
    click = np.zeros(1024, np.float32)
    click[300] = 1
    assert np.flatnonzero(stft(click, sine_window(128), 64).any(axis=1)).tolist() == [3, 4]


def test_the_kaiser_bessel_derived_window_is_scipys():
    assert kbd_window(512, 4) == pytest.approx(kaiser_bessel_derived(512, 4 * np.pi), abs=1e-6)


@pytest.mark.parametrize(
    ("samples", "multiple", "size"), [(4096, 2, 4096), (4458, 64, 4608), (1001, 2, 1000), (0, 2, 2)]
)
def test_a_fast_size_is_a_multiple_with_small_factors(samples, multiple, size):
    assert fast_size(samples, multiple) == size


def test_blurring_spreads_a_value_along_one_axis_only():
    values = np.zeros((3, 3))
    values[1, 1] = 1
    assert blur(values, 0, 0.5).tolist() == [[0, 0.25, 0], [0, 0.5, 0], [0, 0.25, 0]]
    assert blur(values, 1, 0.5)[1].tolist() == [0.25, 0.5, 0.25]
