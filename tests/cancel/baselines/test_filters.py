"""The fast filters against slow transcriptions of their definitions."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from tutor_app.cancel.baselines import nlms, schur
from tutor_app.cancel.baselines.sliding_wiener import LOADING, SlidingWiener

BLOCK = 512


def music(samples, seed=0):
    """Noise with a steep, resonant spectrum."""
    noise = np.random.default_rng(seed).normal(0, 0.01, samples)
    return signal.lfilter([1], [1, -1.6, 0.8], noise).astype(np.float32)


def heard(backing):
    path = np.random.default_rng(1).normal(0, 0.3, 12)
    return (signal.lfilter(path, 1, backing) + 0.3 * music(backing.size, 2)).astype(np.float32)


def streamed(adaptive, mic, backing):
    history = adaptive.history_samples
    mic, backing = np.pad(mic, (history, 0)), np.pad(backing, (history, 0))
    spans = [slice(at, at + history + BLOCK) for at in range(0, mic.size - history, BLOCK)]
    return np.concatenate([adaptive.estimate(mic[span], backing[span]) for span in spans])


def lagged(samples, taps):
    """Row n is the last `taps` samples at time n, newest first."""
    return sliding_window_view(np.pad(samples.astype(float), (taps - 1, 0)), taps)[:, ::-1]


def error_db(result, expected):
    return 10 * np.log10(np.sum((result - expected) ** 2) / np.sum(expected**2))


def test_anc_follows_its_definition():
    backing, taps, step = music(4 * BLOCK), 24, 0.1
    mic, weights, expected = heard(backing), np.zeros(taps), []
    for x, u in zip(mic, lagged(backing, taps), strict=True):
        expected.append(weights @ u)
        weights += step * (x - expected[-1]) * u / (u @ u + taps * nlms.QUIET_POWER)
    assert error_db(streamed(nlms.Nlms(taps, step=step), mic, backing), np.array(expected)) < -100


def test_whitened_anc_follows_its_definition():
    backing, taps, step, order = music(4 * BLOCK), 24, 0.05, 4
    mic, weights, expected = heard(backing), np.zeros(taps), []
    mics = lagged(mic, order + 1)
    for n, recent in enumerate(lagged(backing, taps + order)):
        if n % nlms.PREDICTOR_HOP == 0:
            span = lagged(backing, taps + order - 1 + nlms.PREDICTOR_HOP)
            whitener, left = nlms.whitening_filter(span[n + nlms.PREDICTOR_HOP - 1, ::-1], order)
        inputs = sliding_window_view(recent, taps)  # now, and at the `order` samples before
        expected.append(weights @ inputs[0])
        u, error = whitener @ inputs, whitener @ (mics[n] - inputs @ weights)
        weights += step * error * u / (u @ u + taps * nlms.QUIET_POWER * left)
    result = streamed(nlms.WhitenedNlms(taps, step=step, order=order), mic, backing)
    assert error_db(result, np.array(expected)) < -100


def test_whitened_anc_stays_stable_on_a_very_predictable_backing():
    noise = np.random.default_rng(0).normal(0, 0.5, 64 * BLOCK)
    backing = signal.sosfilt(signal.butter(6, 0.02, output="sos"), noise).astype(np.float32)
    mic = 0.5 * np.pad(backing, (32, 0))[:-32]
    result = streamed(nlms.WhitenedNlms(1023, step=0.1, order=15), mic, backing)
    assert error_db(result[-BLOCK:], mic[-BLOCK:]) < -20


def test_the_whitening_filter_undoes_a_known_resonance():
    backing = music(50_000)
    whitener, power_left = nlms.whitening_filter(backing, 4)
    assert whitener == pytest.approx([1, -1.6, 0.8, 0, 0], abs=0.03)
    assert power_left == pytest.approx(0.01**2 / backing.var(), rel=0.1)


def test_maw_follows_its_definition_without_any_loading():
    backing, taps, window, hop = music(4 * BLOCK), 24, 300, 64
    mic, inputs, expected = heard(backing), lagged(backing, taps), []
    for stop in range(hop, mic.size + 1, hop):
        u, x = inputs[max(0, stop - window) : stop], mic[max(0, stop - window) : stop]
        expected.extend(u[-hop:] @ np.linalg.solve(u.T @ u, u.T @ x))
    result = streamed(SlidingWiener(taps, window=window, hop=hop), mic, backing)
    assert error_db(result, np.array(expected)) < -100


@pytest.mark.parametrize("kind", ["low-passed", "tone", "onset"])
def test_the_solver_matches_a_dense_solve_at_full_size_when_nearly_singular(kind):
    taps, start, stop = 1023, 2000, 6000
    backing = {
        "low-passed": signal.sosfilt(signal.butter(12, 0.2, output="sos"), music(stop)),
        "tone": np.sin(0.1 * np.arange(stop)),
        "onset": music(stop) * (np.arange(stop) > stop - 200),
    }[kind].astype(float)
    u = lagged(backing, taps)[start:].copy()
    covariance = u.T @ u + LOADING * np.sum(backing**2) * np.eye(taps)
    target = u.T @ heard(backing)[start:]
    oldest, newest = (backing[at - taps + 1 : at][::-1].copy() for at in (start, stop))
    weights = np.zeros(taps)
    schur.solve(covariance[0], oldest, newest, target, np.empty(taps**2), weights)
    assert error_db(u @ weights, u @ np.linalg.solve(covariance, target)) < -100


def test_maw_estimates_nothing_in_the_silence_after_a_loud_passage():
    backing = np.concatenate([10 * music(BLOCK), np.zeros(3 * BLOCK, np.float32)])
    result = streamed(SlidingWiener(24, window=300, hop=64), heard(backing), backing)
    assert np.isfinite(result).all()
    assert not result[BLOCK + 24 :].any()
