"""The backing is removed as well from a slow loop with a click as from plain playback."""

import time
from functools import cache

import numpy as np
import pytest

from tests.cancel.scenes import AS_WELL_DB
from tests.helpers import level_db
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room
from tutor_app.demo import tune as demo_tune
from tutor_app.demo.player import DemoPlayer
from tutor_app.demo.room import BLOCK_SAMPLES, Scene
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Loop, SongState
from tutor_app.realtime.playback.mixer import plain_mix
from tutor_app.realtime.playback.programme import Programme
from tutor_app.realtime.playback.transport import Transport

RATE, SECONDS = 48_000, 27
GRID = BeatGrid.steady(104, 40)
LOOPS = {
    "two bars": Loop(GRID.bar_start_s(3), GRID.bar_start_s(5)),
    "four bars": Loop(GRID.bar_start_s(5), GRID.bar_start_s(9)),
}


@cache
def in_the_room(state, rate=RATE, seconds=SECONDS):
    transport, player = Transport(rate, 2), DemoPlayer(demo_tune.solo(rate), rate)
    programme = Programme(state)
    transport.load(
        demo_tune.backing(rate), rate, plain_mix(2, 1), is_song=True, programme=programme
    )
    start_s = state.loop.start_s if state.loop else 0
    transport.renditions.prepare(wishes := programme.wishes(start_s, programme.style))
    while not all(transport.renditions.ready(*wish) for wish in wishes):
        assert not transport.renditions.fault
        time.sleep(0.01)
    transport.seek(start_s)
    transport.play()
    played, solo = [], []
    for _ in range(seconds * rate // BLOCK_SAMPLES):
        parts = transport.parts(BLOCK_SAMPLES)
        played += [part.audio for part in parts]
        solo.append(player.play(parts[0].cue))
    return demo_room.play(Scene(rate), backing=np.hstack(played), solo=np.hstack(solo))


@cache
def improvement_db(state, method):
    """How much nearer to the solo alone the cleaned take is than the raw one."""
    take = in_the_room(state)
    cleaned = clean(take.mic, take.backing, take.rate, method=method).audio
    return level_db(take.mic[0] - take.solo) - level_db(cleaned - take.solo)


@pytest.mark.parametrize(
    ("method", "loop", "cost_db"),
    [
        ("live", "four bars", AS_WELL_DB),
        ("live", "two bars", AS_WELL_DB),
        ("offline", "four bars", AS_WELL_DB),
        ("offline", "two bars", AS_WELL_DB),
    ],
)
def test_a_slow_loop_with_a_click_is_cleaned_as_well_as_plain_playback(method, loop, cost_db):
    state = SongState(loop=LOOPS[loop], looping=True, speed=0.7, click=True, grid=GRID)
    plain, practice = improvement_db(SongState(), method), improvement_db(state, method)
    print(f"{method}, {loop}: plain {plain:.1f} dB, practice {practice:.1f} dB")
    assert plain > 10
    assert practice > plain - cost_db
