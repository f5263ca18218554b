"""The tuner, listening through the live canceller."""

import numpy as np
import pytest

from tests.synth import RATE, tone
from tutor_app.demo.card import DemoCard
from tutor_app.demo.room import Scene
from tutor_app.practice.feedback.views import ViewRequest
from tutor_app.practice.snapshot import Mode


def test_the_tuner_reads_the_player_while_the_backing_plays(open_up):
    held = np.concatenate([np.zeros(4 * RATE), 0.5 * tone(70.8, 40, decay=0, harmonics=4)])
    pupil = open_up(card := DemoCard(Scene(RATE, speaker_db=2), solo=held, speed=10), "live")
    pupil.wait(lambda now: now.method == "live")
    pupil.session.want(ViewRequest(tuner=True))
    card.stop_at_s = card.time_s
    pupil.session.play()
    pupil.wait(lambda now: now.mode is Mode.PLAYING)
    card.stop_at_s += 7.5
    now = pupil.wait(lambda now: now.position_s > 7 and now.tutor.pitch and now.tutor.pitch.midi)
    assert now.tutor.pitch.midi == pytest.approx(70.8, abs=0.03)
    assert pupil.wait(lambda now: now.tutor.song_a4_hz).tutor.song_a4_hz == pytest.approx(
        440, abs=0.5
    )
    pupil.session.want(ViewRequest())
    pupil.wait(lambda now: not now.tutor.pitch)
