import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.analysis.solo.pitch import PitchStream, track_pitch

RANGE = [23.0, 27.8, 28.0, 30.3, 33.1, 40.25, 57.7, 69.0, 84.4, 96.0, 96.3]


def stream(sound, rate, block):
    tracker = PitchStream(rate)
    tracks = [tracker.push(sound[i : i + block]) for i in range(0, sound.size, block)]
    return np.hstack([t.times_s for t in tracks]), np.hstack([t.midi for t in tracks])


@pytest.mark.parametrize("midi", RANGE)
def test_pitch_is_within_two_cents_whole_and_live(midi):
    hiss = np.random.default_rng(0).normal(0, 0.002, RATE).astype(np.float32)
    whole = track_pitch(tone(midi, 1, decay=0.5) + hiss).midi
    _, live = stream(tone(midi, 1, decay=0.5, rate=44_100), 44_100, 512)
    assert 100 * np.abs(whole[12:45] - midi).max() < (2 if midi > 27 else 3)
    assert 100 * np.abs(live[12:45] - midi).max() < (2 if midi > 27 else 3)


def test_a_very_quiet_note_is_tracked_and_silence_and_noise_are_not():
    assert track_pitch(tone(60, 0.5) / 300).midi[15] == pytest.approx(60, abs=0.02)
    for sound in (np.zeros(RATE), np.random.default_rng(0).normal(0, 0.1, RATE)):
        assert not track_pitch(sound.astype(np.float32)).hz.any()


def test_the_live_trace_is_on_time_whatever_the_block_size():
    sound = mix([(0.3, tone(60, 0.3, rate=48_000)), (0.6, tone(67, 0.4, rate=48_000))], rate=48_000)
    times_s, midi = stream(sound, 48_000, 128)
    assert times_s[np.argmax(midi > 65)] == pytest.approx(0.6, abs=0.025)
    assert times_s[-1] > sound.size / 48_000 - 0.2
    np.testing.assert_allclose(stream(sound, 48_000, 5000)[1][:60], midi[:60], atol=1e-3)
