"""The tuner's needle."""

import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.realtime.cleaning.pitch_tracker import TunerReader


def readings(raw, cleaned):
    reader, blocks = TunerReader(RATE), np.arange(0, raw.size, 512)
    found = (reader.push(raw[at : at + 512], cleaned[at : at + 512]) for at in blocks)
    return [pitch.midi for pitch in found if pitch]


@pytest.mark.parametrize("midi", [28.15, 68.8, 96.1])
def test_the_needle_is_steady_through_vibrato_from_a_low_e_to_c7(midi):
    vibrato = tone(midi, 1.2, curve=lambda t: 0.25 * np.sin(2 * np.pi * 5.5 * t), decay=0.3)
    sound = mix([(0.0, vibrato)], 2)
    found = readings(sound, sound)
    assert found[6:11] == pytest.approx([midi] * 5, abs=0.04)
    assert found[-1] is None


def test_what_is_left_of_the_backing_does_not_move_the_needle():
    backing = mix([(0.0, tone(45, 1))])
    assert set(readings(backing, 0.05 * backing)) == {None}
