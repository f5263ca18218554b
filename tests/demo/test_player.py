"""The demo room's player follows the song."""

import numpy as np
import pytest

from tests.helpers import cents_from, tone
from tutor_app.demo.player import DemoPlayer
from tutor_app.demo.room import BLOCK_SAMPLES
from tutor_app.realtime.devices.card import Cue

RATE = 32_000


@pytest.mark.parametrize(("speed", "semitones"), [(1, 0), (0.5, 0), (1, 3), (0.75, -2)])
def test_two_notes_are_played_at_the_songs_speed_and_in_its_key(speed, semitones):
    player = DemoPlayer(np.r_[tone(220, 1, RATE), tone(330, 1, RATE)], RATE)
    places_s = np.arange(0, 2, speed * BLOCK_SAMPLES / RATE)
    cues = (Cue(song_s=at_s, speed=speed, semitones=semitones, run=0, jumps=0) for at_s in places_s)
    heard = np.concatenate([player.play(cue) for cue in cues])
    change = round(RATE / speed)
    for hz, start in ((220, change - RATE // 4), (330, change + RATE // 20)):
        cents = cents_from(hz, heard[start : start + RATE // 5], RATE)
        assert cents == pytest.approx(100 * semitones, abs=10)
