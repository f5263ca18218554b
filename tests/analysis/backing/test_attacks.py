import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.backing.attacks import find_attacks


@pytest.mark.parametrize("attack_s", [0.003, 0.06])
def test_the_strongest_attacks_are_the_notes_of_a_band_with_no_pulse(attack_s):
    times_s = np.cumsum(np.random.default_rng(0).uniform(0.3, 0.8, 10))
    sound = mix([(t, tone(50 + 5 * i % 17, 0.9, attack_s=attack_s)) for i, t in enumerate(times_s)])
    attacks = find_attacks(sound, RATE)
    strongest_s = np.sort(np.array(attacks.times_s)[np.argsort(attacks.strengths)[-10:]])
    assert strongest_s == pytest.approx(times_s + attack_s / 3, abs=0.015)


@pytest.mark.parametrize("seconds", [0, 4])
def test_silence_has_no_attacks(seconds):
    assert find_attacks(np.zeros(seconds * RATE), RATE).times_s == ()
