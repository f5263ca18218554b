import numpy as np
import pytest
import soxr
from scipy import signal

from tutor_app.errors import WoodshedError
from tutor_app.lab.metrics import LIMIT_DB, gains_db, rmsd_db, score, sdr_db, snrf_db

RATE = 44_100
NOISE = np.random.default_rng(0).normal(0, 0.1, 64 * 1024).astype(np.float32)


def test_a_tenth_too_quiet_is_an_error_20_db_down():
    assert sdr_db(NOISE, 0.9 * NOISE) == pytest.approx(20, abs=0.01)
    assert snrf_db(NOISE, 0.9 * NOISE, RATE) == pytest.approx(20, abs=0.01)
    assert rmsd_db(NOISE, 0.9 * NOISE, RATE) == pytest.approx(-40, abs=0.05)


def test_rmsd_averages_the_blocks_amplitudes_and_not_their_powers():
    every_other_block = np.arange(NOISE.size) // 1024 % 2
    assert rmsd_db(NOISE, NOISE + 0.2 * every_other_block, RATE) == pytest.approx(-20, abs=0.01)


def test_snrf_is_deaf_to_polarity_and_sdr_is_not():
    assert snrf_db(NOISE, -NOISE, RATE) == LIMIT_DB
    assert sdr_db(NOISE, -NOISE) == pytest.approx(-6.02, abs=0.01)


def test_snrf_weighs_erb_bands_equally():
    # 1.73 kHz is half way up the ERB scale to 16 kHz.
    spectrum = np.fft.rfft(NOISE)
    gains = np.where(np.fft.rfftfreq(NOISE.size, 1 / RATE) < 1700, 0.9, 0.99)
    assert snrf_db(NOISE, np.fft.irfft(gains * spectrum), RATE) == pytest.approx(30, abs=0.7)


def test_snrf_leaves_out_the_rests_and_sdr_counts_what_is_left_in_them():
    reference = np.pad(NOISE, (0, NOISE.size))
    test = 0.9 * reference
    test[-NOISE.size // 2 :] = NOISE[: NOISE.size // 2]
    assert snrf_db(reference, test, RATE) == pytest.approx(20, abs=0.01)
    assert sdr_db(reference, test) == pytest.approx(2.9, abs=0.2)


def test_the_gains_tell_a_thinned_solo_from_a_backing_that_doubles_it():
    bleed = NOISE + np.roll(NOISE, 999)
    assert gains_db(NOISE, bleed, 0.5 * NOISE + 0.1 * bleed) == pytest.approx(
        (-6.02, -20), abs=0.01
    )


def test_a_perfect_copy_gets_the_limit_and_silence_gets_zero():
    perfect, silent = score(NOISE, NOISE, RATE), score(NOISE, 0 * NOISE, RATE)
    assert (perfect.rmsd_db, perfect.snrf_db, perfect.sdr_db) == (-LIMIT_DB, LIMIT_DB, LIMIT_DB)
    assert perfect.figures()["mos"] > 4.9
    assert (silent.snrf_db, silent.sdr_db) == (0, 0)
    assert np.isfinite(silent.odg)


def test_the_rate_does_not_change_the_scores():
    solo = signal.lfilter([1], [1, -0.7], NOISE)
    test = solo + 0.1 * np.roll(solo, 9999)
    at_44 = score(solo, test, RATE).figures()
    at_96 = score(*(soxr.resample(x, RATE, 96_000) for x in (solo, test)), 96_000).figures()
    assert at_96 == pytest.approx(at_44, abs=0.5)


def test_a_clip_too_short_for_peaq_gets_the_other_scores():
    scores = score(NOISE[:10_000], 0.9 * NOISE[:10_000], RATE)
    assert scores.sdr_db == pytest.approx(20, abs=0.01)
    assert scores.figures()["mos"] is None
    assert "0.6 s" in scores.warnings[0]


@pytest.mark.parametrize(
    ("reference", "test", "cause"),
    [
        (NOISE[:100], NOISE[:100], "too short"),
        (0 * NOISE, NOISE, "silent"),
        (NOISE, np.append(NOISE[1:], np.nan), "not numbers"),
    ],
)
def test_what_cannot_be_scored_is_refused(reference, test, cause):
    with pytest.raises(WoodshedError, match=cause):
        score(reference, test, RATE)
