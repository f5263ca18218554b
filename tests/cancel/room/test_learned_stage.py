"""The shipped network, against the same cleaning without it."""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.cancel.scenes import RATE, level_db, sdr_db, take_in
from training.material import faults
from tutor_app.cancel.methods import ROOM_METHODS
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter import learned_stage
from tutor_app.cancel.room.postfilter.learned_features import StageInput
from tutor_app.cancel.room.postfilter.learned_stage import LearnedStage
from tutor_app.cancel.take import clean
from tutor_app.models.inventory import RESIDUAL_NETWORK

LOW_RATE = 8000


@cache
def faulty_take():
    take, rng = take_in(10, LOW_RATE), np.random.default_rng(0)
    echo = take.mic - take.solo
    played = echo / echo.std()
    for fault in (faults.limiter, faults.excursion, faults.moving_reflections):
        played = fault(rng, played, LOW_RATE)
    return replace(take, mic=take.solo + played * (echo.std() / played.std()))


def gain_db(take, method, monkeypatch):
    learned = clean(take.mic, take.backing, take.rate, method=method).audio
    monkeypatch.setattr(learned_stage, "_load", lambda: (None, None))
    plain = clean(take.mic, take.backing, take.rate, method=method).audio
    return sdr_db(take, learned, start_s=4) - sdr_db(take, plain, start_s=4)


@pytest.mark.parametrize("method", ROOM_METHODS)
def test_it_removes_more_of_a_faulty_loudspeaker(method, monkeypatch):
    assert gain_db(faulty_take(), method, monkeypatch) > 1


@pytest.mark.parametrize("method", ROOM_METHODS)
def test_it_does_no_harm_behind_a_perfect_loudspeaker(method, monkeypatch):
    assert gain_db(take_in(10, LOW_RATE), method, monkeypatch) > -0.5


def stage_input():
    grid, take = StftGrid(RATE, 1, window_s=0.17), take_in(seconds=2)
    solo, echo = grid.analyse(take.solo), grid.analyse(take.mic[0] - take.solo)
    residual = np.abs(0.1 * echo) ** 2
    gains = np.abs(solo) ** 2 / (np.abs(solo) ** 2 + residual + 1e-20)
    backing = grid.analyse(take.backing[0, : take.solo.size])
    return grid, StageInput(solo + 0.1 * echo, echo, backing, gains, residual, residual / 2)


def solo_from(stage, frames):
    output = stage.correct(StageInput(*frames))
    return output.error * output.gains


def differs_db(spectra, wanted):
    return level_db(np.abs(spectra - wanted)) - level_db(np.abs(wanted))


def test_without_look_ahead_a_frame_needs_no_later_one():
    grid, frames = stage_input()
    whole = solo_from(LearnedStage(grid, look_ahead=False), frames)
    stage = LearnedStage(grid, look_ahead=False)
    single = [solo_from(stage, [x[None] for x in frame]) for frame in zip(*frames, strict=True)]
    assert differs_db(np.concatenate(single), whole) < -80


@pytest.mark.parametrize("look_ahead", [False, True])
def test_a_take_40_db_quieter_is_treated_alike(look_ahead):
    grid, frames = stage_input()
    quieter = [x * 0.01**power for x, power in zip(frames, (1, 1, 0, 0, 2, 2), strict=True)]
    loud, quiet = (
        solo_from(LearnedStage(grid, look_ahead=look_ahead), x) for x in (frames, quieter)
    )
    assert differs_db(100 * quiet, loud) < -50


@pytest.mark.parametrize("look_ahead", [False, True])
def test_digital_silence_stays_silent(look_ahead):
    grid, frames = stage_input()
    for values in frames:
        values[10:30] = 0
    solo = solo_from(LearnedStage(grid, look_ahead=look_ahead), frames)
    assert np.isfinite(solo).all() and not solo[10:30].any()


@pytest.mark.parametrize("fault", ["no file", "broken file", "no runtime"])
def test_without_its_model_the_take_is_cleaned_with_a_warning(fault, monkeypatch, tmp_path):
    cause = "onnxruntime" if fault == "no runtime" else RESIDUAL_NETWORK
    if fault == "no runtime":
        monkeypatch.setitem(sys.modules, "onnxruntime", None)
    else:
        monkeypatch.setattr(learned_stage, "resource_path", lambda name: tmp_path / name)
    if fault == "broken file":
        (tmp_path / cause).write_bytes(b"half a download")
    monkeypatch.setattr(learned_stage, "_load", cache(learned_stage._load.__wrapped__))
    take = take_in(5, LOW_RATE)
    result = clean(take.mic, take.backing, take.rate)
    assert any(cause in warning for warning in result.warnings)
    assert sdr_db(take, result.audio) > 15
