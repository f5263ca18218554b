"""The baselines behind the cancellers' interface. A low rate keeps their filters short."""

import numpy as np
import pytest
from scipy import signal

from tutor_app.cancel.baselines import BASELINES
from tutor_app.cancel.methods import make_canceller
from tutor_app.cancel.options import Options
from tutor_app.cancel.take import clean

RATE = 8000
FIXED = Options(delay_samples=0)


def backing_and_bleed(seconds, delay=6, rate=RATE):
    rng = np.random.default_rng(0)
    backing = signal.lfilter([1], [1, -0.8], rng.normal(0, 0.05, round(seconds * rate)))
    hidden = np.append(1, rng.normal(0, 0.2, 60) * np.exp(-np.arange(60) / 15))
    bleed = np.pad(signal.lfilter(hidden, 1, backing), (delay, 0))[: backing.size]
    return backing[None].astype(np.float32), bleed[None].astype(np.float32)


def level_db(samples):
    return 10 * np.log10(np.mean(samples**2) + 1e-30)


@pytest.mark.parametrize(
    ("method", "seconds", "removed_db"),
    [("anc", 8, 40), ("anc-whitened", 14, 40), ("maw", 1.5, 90), ("maw-spectral", 1.5, 50)],
)
def test_a_hidden_filter_is_learned(method, seconds, removed_db):
    backing, bleed = backing_and_bleed(seconds)
    left = clean(bleed, backing, RATE, method=method, options=FIXED).audio
    late = slice(-RATE, -RATE // 4)
    assert level_db(bleed[0, late]) - level_db(left[late]) > removed_db


def test_maw_learns_a_hidden_filter_at_the_published_size():
    backing, bleed = backing_and_bleed(0.3, delay=900, rate=44_100)
    left = clean(bleed, backing, 44_100, method="maw", options=FIXED).audio
    assert level_db(bleed[0, 4096:8192]) - level_db(left[4096:8192]) > 90


@pytest.mark.parametrize("method", BASELINES)
def test_the_backing_under_a_solo_is_removed_behind_a_long_unknown_delay(method):
    backing, bleed = backing_and_bleed(8 if "anc" in method else 3, delay=RATE // 4)
    solo = 0.03 * np.sin(2 * np.pi * 440 * np.arange(bleed.shape[1], dtype=np.float32) / RATE)
    result = clean(bleed + solo, np.repeat(backing, 2, axis=0), RATE, method=method)
    late = slice(-RATE, -RATE // 2)
    assert result.delay_ms == pytest.approx(250, abs=1)
    assert level_db(bleed[0, late]) - level_db((result.audio - solo)[late]) > 12


def test_spectral_maw_subtracts_the_power_of_maws_estimate():
    backing, bleed = backing_and_bleed(1.5)
    mic = bleed + np.random.default_rng(1).normal(0, 0.05, bleed.shape).astype(np.float32)
    plain, spectral = (
        clean(mic, backing, RATE, method=method, options=FIXED).audio
        for method in ("maw", "maw-spectral")
    )
    hop = make_canceller("maw-spectral", RATE, channels=1, speakers=1).latency_samples // 2
    window = signal.windows.kaiser_bessel_derived(2 * hop, 4 * np.pi)
    transform = signal.ShortTimeFFT(window, hop, RATE)
    heard, estimate = transform.stft(mic[0]), transform.stft(mic[0] - plain)
    magnitude = np.sqrt(np.maximum(np.abs(heard) ** 2 - np.abs(estimate) ** 2, 0))
    expected = transform.istft(magnitude * np.exp(1j * np.angle(heard)))[:RATE]
    assert level_db(spectral[:RATE] - expected) < level_db(expected) - 80


@pytest.mark.parametrize("method", BASELINES)
def test_block_sizes_do_not_change_the_output(method):
    backing, bleed = backing_and_bleed(0.5)
    outputs = []
    for cuts in ([], [1, 2, 100, 777, 778, 3000]):
        canceller = make_canceller(method, RATE, channels=1, speakers=1, options=FIXED)
        canceller.feed_backing(backing)
        blocks = np.split(bleed, cuts, axis=1)
        outputs.append(np.concatenate([canceller.process(block).cleaned for block in blocks]))
    np.testing.assert_array_equal(*outputs)


@pytest.mark.parametrize("method", BASELINES)
def test_a_silent_backing_leaves_the_mic_alone(method):
    mic, _ = backing_and_bleed(0.5)
    result = clean(mic, 0 * mic, RATE, method=method, options=FIXED)
    assert level_db(result.audio - mic[0]) < level_db(mic) - 100
