import numpy as np
import pytest
from scipy import signal

from tutor_app.lab.metrics import sdr_db
from tutor_app.lab.scene import RATE, Scene, Song, mix, simulated_mic_response
from tutor_app.lab.sweep import EXPERIMENTS, measure

SONG = Song("noise", *np.random.default_rng(0).normal(0, 0.1, (2, RATE)).astype(np.float32))
FLAT = np.ones(1)


def lag_samples(late, early):
    fine = signal.resample(
        signal.correlate(late, early)[early.size - 101 : early.size + 99], 20_000
    )
    return fine.argmax() / 100 - 100


def test_the_backing_is_6_db_louder_than_the_solo_and_32_samples_late():
    mixture = mix(SONG, Scene(mic_response=FLAT))
    assert sdr_db(mixture.solo, mixture.mic[0]) == pytest.approx(-6.02, abs=0.01)
    assert lag_samples(mixture.mic[0], mixture.backing[0]) == pytest.approx(32, abs=0.02)
    assert mixture.backing.std() == pytest.approx((mixture.mic - mixture.solo).std(), rel=0.001)
    assert lag_samples(mixture.solo, SONG.solo) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(("solo_db", "later_samples"), [(60, 1.0), (-60, 2.75)])
def test_the_second_mic_hears_each_source_from_its_own_angle(solo_db, later_samples):
    first, second = mix(SONG, Scene(mics=2, solo_over_backing_db=solo_db)).mic
    assert lag_samples(second, first) == pytest.approx(later_samples, abs=0.02)


def test_the_simulated_mic_passes_music_and_not_rumble():
    taps = simulated_mic_response()
    _, response = signal.freqz(taps, worN=[20, 200, 1000, 5000, 12_000], fs=RATE)
    rumble_db, *music_db = 20 * np.log10(np.abs(response))
    assert taps.size == 606
    assert rumble_db < -15
    assert music_db == pytest.approx([0, 0, 6, 0], abs=4)


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_each_experiment_varies_something_that_matters_around_its_default(name):
    experiment = EXPERIMENTS[name]
    first, default = (
        measure(name, v, SONG, FLAT) for v in (experiment.values[0], experiment.default)
    )
    assert experiment.default in experiment.values
    assert abs(first.snrf_db - default.snrf_db) > 1e-3


def test_a_sweep_leaves_the_delay_uncompensated():
    near, far = (measure("delay-mismatch", delay, SONG, FLAT) for delay in (32, 4096))
    assert near.sdr_db > far.sdr_db + 0.5
