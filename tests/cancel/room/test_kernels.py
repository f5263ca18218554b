"""Each compiled kernel against plain numpy."""

import numpy as np
import pytest

from tutor_app.cancel.room import fit_kernels
from tutor_app.cancel.room.grid import tile_zeros
from tutor_app.cancel.room.live import kalman_kernels
from tutor_app.cancel.room.offline import level_kernel, sinc_kernel
from tutor_app.cancel.room.postfilter import wiener_kernel
from tutor_app.cancel.room.simd import TILE_BINS
from tutor_app.cancel.warm_up import kernels_ready, warm_up

TAPS = np.array([6, 4])
BINS = TAPS.size * TILE_BINS


def noise(seed, *shape):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, *shape))
    return (real + 1j * imaginary).astype(np.complex64)


def unpacked(tiles):
    """(..., 2, LANES) as complex (..., LANES)."""
    return tiles[..., 0, :] + 1j * tiles[..., 1, :]


def regression(played, bin_, taps, frames):
    """(frames, taps): newest frame first, and the speakers in turn within it."""
    history = played.shape[1] - frames
    columns = [played[tap % 2, history - tap // 2 :, bin_][:frames] for tap in range(taps)]
    return np.array(columns, complex).T


@pytest.fixture(scope="module")
def problem():
    frames = 70
    precision = np.random.default_rng(2).uniform(0.2, 2, (frames, BINS)).astype(np.float32)
    played, mics = noise(0, 2, frames + 2, BINS), noise(1, 2, frames, BINS)
    played[:, :2] = 0
    prior = np.repeat(np.linspace(1, 0.1, 6, dtype=np.float32)[:, None], BINS, axis=1)
    expected = []
    for bin_ in range(BINS):
        taps = TAPS[bin_ // TILE_BINS]
        x = regression(played, bin_, taps, frames)
        weighted = x.conj().T * precision[:, bin_]
        covariance = np.linalg.inv(weighted @ x + np.diag(1 / prior[:taps, bin_]))
        weights = covariance @ weighted @ mics[:, :, bin_].T
        expected.append((weights.T, covariance[np.tril_indices(taps)], (x @ weights).T))
    return played, mics, precision, prior, expected


def assert_solved(expected, weights, covariance):
    for bin_, (taps, triangle, _) in enumerate(expected):
        tile, lane = divmod(bin_, TILE_BINS)
        assert unpacked(weights)[:, tile, : TAPS[tile], lane] == pytest.approx(taps, abs=1e-4)
        found = unpacked(covariance)[21 * tile :, lane][: triangle.size]
        assert found == pytest.approx(triangle, abs=1e-5)


def test_the_batch_fit_is_weighted_ridge_regression(problem):
    played, mics, precision, prior, expected = problem
    weights, covariance, echoes = tile_zeros(2, 2, 6), tile_zeros(31), np.empty_like(mics)
    moments = np.zeros((2, 6, BINS), np.float32)
    fit_kernels.fit(TAPS, played, mics, precision, prior, weights, moments, covariance)
    fit_kernels.predict(TAPS, played, weights, echoes)
    assert_solved(expected, weights, covariance)
    assert echoes == pytest.approx(np.stack([echo for *_, echo in expected], -1), abs=1e-3)
    assert moments[0, :, 0] == pytest.approx(np.abs(expected[0][0][0]) ** 2, abs=1e-5)


def test_the_kalman_filter_reaches_the_same_solution_frame_by_frame(problem):
    played, mics, precision, prior, expected = problem
    frames, gains, weights = tile_zeros(2, 6), tile_zeros(2, 6), tile_zeros(2, 2, 6)
    covariance, ones = tile_zeros(31), np.ones(BINS, np.float32)
    kalman_kernels.add_process_noise(TAPS, weights, 0 * ones, prior[:, 0].copy(), ones, covariance)
    echoes, echo_variance = np.empty((2, BINS), np.complex64), np.empty(BINS, np.float32)
    for frame in range(len(precision)):
        kalman_kernels.push_frame(frames, played[:, frame + 2].copy(), ones.astype(np.complex64))
        kalman_kernels.predict(frames, 0, TAPS, weights, echoes)
        kalman_kernels.project_covariance(frames, 0, TAPS, covariance, gains, echo_variance)
        errors, innovation_precision = (
            mics[:, frame] - echoes,
            1 / (echo_variance + 1 / precision[frame]),
        )
        kalman_kernels.correct(TAPS, gains, innovation_precision, errors, weights, covariance)
    assert_solved(expected, weights, covariance)


def test_the_wiener_kernel_averages_the_gain_over_the_solos_levels():
    random = np.random.default_rng(3)
    power, features, coefficients, level_priors = (
        random.uniform(0.05, 2, shape).astype(np.float32)
        for shape in ((5, BINS), (2, 5, BINS), (2, BINS), (4, BINS))
    )
    levels = np.repeat(np.float32([[0.001], [0.1], [1], [10]]), BINS, axis=1)
    gains, counts, gradients = (
        np.empty_like(power),
        0 * level_priors,
        np.zeros((2, 2, BINS), np.float32),
    )
    wiener_kernel.posterior_gains(
        power, features, coefficients, levels, level_priors, gains, counts, gradients
    )

    total = levels[:, None] + levels[0] + (coefficients[:, None] * features).sum(axis=0)
    posteriors = level_priors[:, None] * (power * total / (power + total) ** 2) ** 2
    posteriors /= posteriors.sum(axis=0)
    assert gains == pytest.approx(
        (posteriors * (levels[:, None] + levels[0]) / total).sum(0), rel=1e-4
    )
    assert counts == pytest.approx(posteriors.sum(axis=1), rel=1e-3)
    slope = (posteriors * (power - total) / (power + total) / total).sum(axis=0)
    assert gradients[0] - gradients[1] == pytest.approx(
        coefficients * (features * slope).sum(axis=1), abs=1e-4
    )


def test_reading_between_samples_is_exact_to_60_db():
    positions = np.linspace(100.3, 900.9, 777)
    radians, out = np.array([[0.1], [2.4]]), np.empty((2, 777), np.float32)
    sinc_kernel.interpolate(
        np.float32(np.sin(radians * np.arange(1000))), positions, sinc_kernel.SINC, out
    )
    assert out == pytest.approx(np.sin(radians * positions), abs=1e-3)


def test_warming_up_leaves_the_kernels_ready():
    warm_up()
    assert kernels_ready()


def test_a_cut_rises_at_the_attack_and_falls_at_the_release():
    cuts = np.repeat(np.float32([[[1, 0]]]), 50, axis=2)
    level_kernel.follow(cuts, np.array([[0.5, 0.1]]))
    steps = np.arange(1, 51)
    assert cuts[0, 0] == pytest.approx(np.r_[1 - 0.5**steps, 0.9**steps], abs=1e-6)
