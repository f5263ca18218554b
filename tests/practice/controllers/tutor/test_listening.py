"""The tuner and the speed trainer, listening through the live canceller."""

import numpy as np
import pytest

from tests.synth import RATE, mix, tone
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.music.speed_trainer import Trainer
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.realtime.cleaning.pitch_tracker import TunerReader


def readings(raw, cleaned):
    tracer, blocks = TunerReader(RATE), np.arange(0, raw.size, 512)
    found = (tracer.push(raw[at : at + 512], cleaned[at : at + 512]) for at in blocks)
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


def test_the_tuner_reads_the_player_while_the_backing_plays(open_up):
    held = np.concatenate([np.zeros(4 * RATE), 0.5 * tone(70.8, 40, decay=0, harmonics=4)])
    pupil = open_up(DemoCard(Scene(RATE, speaker_db=2), solo=held, speed=3), "live")
    pupil.wait(lambda now: now.method == "live")
    pupil.session.want(ViewRequest(tuner=True))
    pupil.session.play()
    now = pupil.wait(lambda now: now.position_s > 7 and now.tutor.pitch and now.tutor.pitch.midi)
    assert now.tutor.pitch.midi == pytest.approx(70.8, abs=0.03)
    assert pupil.wait(lambda now: now.tutor.song_a4_hz).tutor.song_a4_hz == pytest.approx(
        440, abs=0.5
    )
    pupil.session.want(ViewRequest())
    pupil.wait(lambda now: not now.tutor.pitch)


@pytest.mark.parametrize(
    ("solo", "speed", "verdict"),
    [(None, 0.85, "clean"), (None, 1.0, "off the beat"), (np.zeros(RATE), 1.0, "nothing heard")],
)
def test_the_trainer_steps_up_only_after_a_clean_pass(open_up, solo, speed, verdict):
    """The demo room's player rushes these bars, unless they are slowed down."""
    pupil = open_up(DemoCard(Scene(RATE, latency_s=0.3), solo=solo, speed=4), "live")
    pupil.wait(lambda now: now.method == "live" and now.state.grid)
    pupil.session.set_loop(demo_tune.bar_start_s(10), demo_tune.bar_start_s(12))
    pupil.session.adjust(trainer=Trainer(speed, 0.05, 1, 1.05, by_credit=True))
    pupil.session.set_training(True)
    pupil.session.play()
    now = pupil.wait(lambda now: verdict in now.tutor.verdict.partition("Last pass:")[2])
    if verdict == "clean":
        pupil.wait(lambda now: now.training.speed == 0.9)
    else:
        assert (now.training.speed, now.training.counted) == (1.0, 0)
