import numpy as np
import pytest

from tests.synth import RATE, band, mix, tone
from tutor_app.analysis.backing.beats import find_beats, follow_taps
from tutor_app.demo import tune as demo_tune
from tutor_app.music.beat_grid import SURE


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


def test_the_bar_lines_stay_right_after_a_bar_of_two():
    times_s = 0.2 + np.arange(82) * 0.4
    parts = band(times_s[:42])[: round(times_s[42] * RATE)], band(times_s[42:] - times_s[42])
    grid = find_beats(mix([(0, parts[0]), (times_s[42], parts[1])]), RATE)
    firsts = [
        i for i, t in enumerate(times_s) if grid.bar_and_beat(round(grid.position(t)))[1] == 1
    ]
    assert firsts == [*range(0, 41, 4), *range(42, 82, 4)]
    assert grid.beats_per_bar == 4 and grid.bar_confidence >= SURE


def test_a_fast_song_is_counted_by_its_backbeat_and_even_eighths_are_not():
    assert find_beats(band(np.arange(40) * 60 / 190), RATE).bpm == pytest.approx(190, abs=0.5)
    chords = (48, 55, 64), (45, 52, 60)
    eighths = [(i / 3, sum(tone(m, 1 / 3) for m in chords[i // 8 % 2])) for i in range(40)]
    assert find_beats(mix(eighths), RATE).bpm == pytest.approx(90, abs=0.5)


def test_beats_are_doubtful_where_the_band_plays_freely():
    steady = band(np.arange(16) / 2)
    free_s = 8 + np.cumsum(np.random.default_rng(0).uniform(0.15, 1.1, 12))
    free = [(time_s, tone(60 + index, 0.4)) for index, time_s in enumerate(free_s)]
    grid = find_beats(mix([(0, steady), *free, (16, steady)]), RATE)
    assert min(map(grid.confidence_at, (1, 3, 5, 19, 22))) > 0.85
    assert max(map(grid.confidence_at, (10, 12, 14))) < SURE


def test_four_rough_taps_are_carried_through_a_song_that_speeds_up():
    times_s = np.cumsum(60 / np.linspace(96, 104, 40))
    grid = follow_taps(band(times_s), RATE, np.add(times_s[4:8], [-0.04, 0.01, -0.03, 0.02]))
    assert errors_ms(grid, times_s).max() < 5
    assert grid.bar_and_beat(round(grid.position(times_s[4])))[1] == 1


def test_swelling_chords_with_vibrato_and_no_attacks_have_beats():
    random = np.random.default_rng(0)

    def voice(number):
        rate_hz, phase = random.uniform(4.5, 7), random.uniform(0, 6)
        return tone(
            number,
            0.9,
            curve=lambda t: 0.4 * np.sin(2 * np.pi * rate_hz * t + phase),
            decay=0,
            attack_s=0.2,
        )

    times_s = 0.7 * np.arange(20)
    chords = [(t, voice(m)) for t in times_s for m in random.choice(np.arange(50, 76), 3)]
    assert find_beats(mix(chords), RATE).bpm == pytest.approx(60 / 0.7, abs=1)
