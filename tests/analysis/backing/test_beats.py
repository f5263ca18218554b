import numpy as np
import pytest

from tests.synth import RATE, band, tone
from tutor_app.analysis.backing.beats import find_beats
from tutor_app.demo import tune as demo_tune


def errors_ms(grid, times_s):
    return np.array([1000 * abs(grid.snap(time_s) - time_s) for time_s in times_s])


def test_the_demo_tune_is_in_four_at_104_within_3_ms():
    grid = find_beats(demo_tune.backing(RATE), RATE)
    assert grid.bpm == pytest.approx(104, abs=0.02)
    assert (grid.beats_per_bar, grid.downbeat) == (4, 0)
    assert errors_ms(grid, np.arange(61) * 60 / 104).max() < 3


@pytest.mark.parametrize(
    ("bpm", "metre", "first", "swing"),
    [(76, 4, 1, 0.5), (97, 3, 2, 0.5), (128, 4, 3, 0.67), (140, 3, 0, 0.5), (112, 5, 0, 0.5)],
)
def test_tempo_metre_and_pickup_are_found(bpm, metre, first, swing):
    times_s = 1.3 + np.arange(32) * 60 / bpm
    grid = find_beats(band(times_s, metre=metre, first=first, swing=swing), RATE)
    assert grid.bpm == pytest.approx(bpm, abs=0.05)
    assert grid.beats_per_bar == metre
    assert grid.bar_start_s(1) == pytest.approx(times_s[first], abs=0.003)
    assert errors_ms(grid, times_s).max() < 3


def test_a_drummer_who_speeds_up_and_wavers_is_followed():
    gaps_s = 60 / (np.linspace(96, 112, 64) + 2 * np.sin(np.arange(64) / 3))
    times_s = np.cumsum(gaps_s) + np.random.default_rng(0).normal(0, 0.005, 64)
    errors = errors_ms(find_beats(band(times_s), RATE), times_s)
    assert np.median(errors) < 3
    assert errors.max() < 12


@pytest.mark.parametrize(
    "sound",
    [
        np.zeros(0),
        np.zeros(10 * RATE),
        np.random.default_rng(0).normal(0, 0.1, 20 * RATE),
        tone(57, 10, decay=0),
    ],
)
def test_sound_without_a_pulse_has_no_beats(sound):
    assert find_beats(sound, RATE) is None
