import numpy as np
import pytest
from scipy.signal import fftconvolve

from tests.dsp.scenes import RATE, recorded, song
from tests.helpers import noise
from tutor_app.dsp.coarse_delay import WhitenedPair
from tutor_app.dsp.delay_track import best_path, crop, delay_at, find_track, join

BACKING = song(8)
SAMPLES = np.arange(BACKING.shape[1])
SLIPPED = np.array([[0.0, 10], [100, 20], [100, 50], [200, 50]])


def track_of(mic):
    return find_track(WhitenedPair.of(mic, BACKING, RATE), 0, SAMPLES.size, 0)


@pytest.mark.parametrize("ppm", [-400, 0, 37])
def test_drift_is_measured_within_1_ppm_and_the_delay_within_a_sample(ppm):
    delays = 3000 + ppm * 1e-6 * SAMPLES
    track = track_of(recorded(BACKING, delays))
    assert track.drift_ppm == pytest.approx(ppm, abs=1)
    assert np.abs(delay_at(track.rows, SAMPLES) - delays).max() < 1


@pytest.mark.parametrize("slip_samples", [24, -720, 12_000])
def test_a_slip_is_measured_within_a_sample_and_placed_within_half_a_second(slip_samples):
    rows = track_of(recorded(BACKING, 3000 + slip_samples * (SAMPLES > 4.2 * RATE))).rows
    _, (at, before), (also_at, after), _ = rows
    assert at == also_at == pytest.approx(4.2 * RATE, abs=RATE / 2)
    assert after - before == pytest.approx(slip_samples, abs=1)


def test_a_backing_far_from_the_expected_delay_is_still_found():
    assert track_of(recorded(BACKING, 3 * RATE)).rows[:, 1] == pytest.approx(3 * RATE, abs=1)


def test_another_song_has_no_track():
    assert track_of(recorded(song(8, seed=1), 3000)) is None


@pytest.mark.parametrize("direction", [1, -1])
def test_reverberation_is_seen_to_follow_or_precede_the_direct_sound(direction):
    tail = noise(0.02, RATE, seed=3, rms=0.05)[0]
    response = np.r_[0 * tail, 1, tail][None, ::direction]
    mic = recorded(fftconvolve(BACKING, response, "same"), 3000)
    assert direction * track_of(mic).reverb_asymmetry() > 0.3


def test_the_best_path_ignores_one_outlier_and_follows_a_lasting_jump():
    scores = np.zeros((12, 200), np.float32)
    scores[:7, 50], scores[7:, 120], scores[3, 180] = 20, 20, 30
    assert best_path(scores).tolist() == [50] * 7 + [120] * 5


def test_a_track_is_linear_between_rows_and_constant_beyond_them():
    assert delay_at(SLIPPED, np.array([-5, 50, 101, 900])).tolist() == [10, 15, 50, 50]


def test_cropping_at_a_slip_keeps_the_side_that_is_inside():
    assert crop(SLIPPED, 50, 100) == pytest.approx(np.array([[50, 15], [100, 20]]), abs=0.01)
    assert crop(SLIPPED, 100, 150).tolist() == [[100, 50], [150, 50]]


def test_tracks_are_joined_by_a_slip_unless_they_nearly_agree():
    first, second = SLIPPED[:2], SLIPPED[2:]
    assert join(first, second, 1).tolist() == SLIPPED.tolist()
    assert join(first, second, 31).tolist() == [[0, 10], [100, 20], [200, 50]]
