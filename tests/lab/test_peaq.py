"""The expected values are those of GstPEAQ 0.6.1."""

import numpy as np
import pytest

from tutor_app.errors import WoodshedError
from tutor_app.lab.peaq.grade import grade

SAMPLE = np.arange(144_000)
TIME_S = SAMPLE / 48_000
TONE = sum(np.sin(2 * np.pi * 221 * m * TIME_S + m**2) / m for m in range(1, 61))


def rounded(signal, bits):
    steps = 2 ** (bits - 1)
    return (np.floor(signal * steps + 0.5) / steps).astype(np.float32)


def low_passed(signal, hz):
    lag = np.arange(-63, 64)
    taps = np.sinc(2 * hz * lag / 48_000) * (1 + np.cos(np.pi * lag / 64))
    return np.convolve(signal, taps / taps.sum(), "same")


def test_a_tremolo_cut_to_nine_bits_gets_the_reference_grade():
    tremolo = 0.15 * (1 + 0.5 * np.sin(2 * np.pi * 3 * TIME_S)) * TONE
    result = grade(rounded(tremolo, 16), rounded(tremolo, 9))
    assert result.odg == pytest.approx(-0.319, abs=0.002)
    assert result.variables == pytest.approx(
        (567.871429, 567.871429, -20.954454, 1.272978, 0.513469, 5.823391,
         1.189149, 1.414829, 0.019947, 0.557458, 0),
        abs=1e-4,
    )  # fmt: skip
    assert result.assumed == ()


def test_dulled_plucks_with_a_whistle_get_the_reference_grade():
    decay = np.exp(-((SAMPLE - 36_000) % 24_000) / 6000)
    plucks = 0.2 * TONE * decay * ((SAMPLE >= 36_000) & (SAMPLE < 132_000))
    spoiled = 1.25 * low_passed(plucks, 7000) + 0.001 * np.sin(2 * np.pi * 1001 * TIME_S)
    result = grade(rounded(plucks, 16), rounded(spoiled, 16))
    assert result.odg == pytest.approx(-2.161, abs=0.002)
    assert result.variables == pytest.approx(
        (595.831579, 346.547368, -2.633489, 9.072318, 2.552545, 12.764024,
         8.593046, 2.285932, 0.179401, 0.999955, 1),
        abs=1e-4,
    )  # fmt: skip


def test_white_noise_has_no_bandwidth_so_its_grade_is_flagged():
    noise = np.random.default_rng(0).normal(0, 0.1, 48_000)
    result = grade(noise, noise)
    assert result.assumed == ("bandwidth",)
    assert result.odg > -0.5


def test_a_silent_test_signal_gets_a_flagged_grade_and_no_nan():
    result = grade(0.1 * TONE, 0 * TONE)
    assert np.isfinite(result.variables).all()
    assert -3.98 <= result.odg <= 0.22
    assert "distortion loudness" in result.assumed


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        (0.1 * TONE[:20_000], "at least 0.6 s"),
        (1e-5 * TONE, "too quiet"),
        (0.1 * TONE * (TIME_S < 0.3), "after the first 0.6 s"),
    ],
)
def test_a_reference_that_cannot_be_graded_is_refused(reference, cause):
    with pytest.raises(WoodshedError, match=cause):
        grade(reference, reference)
