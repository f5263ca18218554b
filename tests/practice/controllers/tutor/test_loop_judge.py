"""The speed trainer, judging each pass through the live canceller."""

import numpy as np
import pytest

from tests.synth import RATE
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.music.speed_trainer import Trainer

LOOP = demo_tune.bar_start_s(10), demo_tune.bar_start_s(12)
LOOP_S = LOOP[1] - LOOP[0]


def train(open_up, card, speed):
    """Start the trainer with the room's time standing still."""
    pupil = open_up(card, "live")
    pupil.wait(lambda now: now.method == "live" and now.state.grid and now.tutor.song_a4_hz)
    card.stop_at_s = card.time_s
    pupil.session.set_loop(*LOOP)
    pupil.session.adjust(trainer=Trainer(speed, 0.05, 1, 1.05, by_credit=True))
    pupil.session.set_training(True)
    pupil.session.play()
    pupil.wait(lambda now: now.tutor.verdict)
    return pupil


@pytest.mark.parametrize(
    ("solo", "speed", "verdict"),
    [(None, 0.85, "clean"), (None, 1.0, "off the beat"), (np.zeros(RATE), 1.0, "nothing heard")],
)
def test_the_trainer_steps_up_only_after_a_clean_pass(open_up, solo, speed, verdict):
    """The demo room's player rushes these bars, unless they are slowed down."""
    card = DemoCard(Scene(RATE, latency_s=0.3), solo=solo, speed=10)
    pupil = train(open_up, card, speed)
    card.stop_at_s += LOOP_S / speed + 1
    now = pupil.wait(lambda now: "Last pass" in now.tutor.verdict)
    assert verdict in now.tutor.verdict
    card.stop_at_s += LOOP_S / speed
    now = pupil.wait(lambda now: card.time_s >= card.stop_at_s and not now.tutor.busy)
    if verdict == "clean":
        pupil.wait(lambda now: now.training.speed == 0.9)
    else:
        assert (now.training.speed, now.training.counted) == (1.0, 0)


def test_a_pass_that_the_cleaning_missed_a_part_of_is_not_held_against_the_player(
    open_up, monkeypatch
):
    pupil = train(open_up, card := DemoCard(Scene(RATE), speed=10), 1.0)
    card.stop_at_s += 1
    pupil.wait(lambda now: now.position_s > LOOP[0] + 0.5)
    with monkeypatch.context() as patch:
        patch.setattr("tutor_app.realtime.cleaning.cleaning_thread.MOST_BEHIND_S", -1)
        card.stop_at_s += 1
        pupil.told("computer is busy")
    card.stop_at_s += LOOP_S - 1
    now = pupil.wait(lambda now: card.time_s >= card.stop_at_s and not now.tutor.busy)
    assert "not judged" in now.tutor.verdict
