"""The shipped network, against the same cleaning without it."""

import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.cancel.scenes import RATE, level_db, missed, sdr_db, take_in
from training.material import faults
from tutor_app.cancel.room.grid import StftGrid
from tutor_app.cancel.room.postfilter import learned_stage
from tutor_app.cancel.room.postfilter.learned_stage import LearnedStage
from tutor_app.cancel.take import clean


@pytest.fixture(autouse=True)
def fresh_model(monkeypatch):
    monkeypatch.setattr(learned_stage, "CORRECTS_LIVE", True)
    yield
    learned_stage._load.cache_clear()


@cache
def faulty_take():
    take, rng = take_in(seconds=10), np.random.default_rng(0)
    echo = take.mic - take.solo
    played = echo / echo.std()
    for fault in (faults.limiter, faults.excursion, faults.moving_reflections):
        played = fault(rng, played, RATE)
    return replace(take, mic=take.solo + played * (echo.std() / played.std()))


def with_and_without(take, method, monkeypatch):
    learned = clean(take.mic, take.backing, RATE, method=method)
    monkeypatch.setattr(LearnedStage, "correct", lambda _, error, echo, gains, __: (error, gains))
    plain = clean(take.mic, take.backing, RATE, method=method)
    return (sdr_db(take, result.audio, start_s=4) for result in (learned, plain))


@pytest.mark.parametrize("method", [pytest.param("live", marks=missed("no gain")), "offline"])
def test_it_removes_more_of_a_faulty_loudspeaker(method, monkeypatch):
    learned_db, plain_db = with_and_without(faulty_take(), method, monkeypatch)
    assert learned_db > plain_db + 1


def test_it_does_no_harm_behind_a_perfect_loudspeaker(monkeypatch):
    learned_db, plain_db = with_and_without(take_in(seconds=10), "offline", monkeypatch)
    assert learned_db > plain_db - 0.5


def stage_inputs(rate=RATE):
    grid, take = StftGrid(rate, 1, window_s=0.17), take_in(seconds=2, rate=rate)
    solo, echo = grid.analyse(take.solo), grid.analyse(take.mic[0] - take.solo)
    residual = np.abs(0.1 * echo) ** 2
    gains = np.abs(solo) ** 2 / (np.abs(solo) ** 2 + residual + 1e-12)
    return grid, (solo + 0.1 * echo, echo, gains, residual)


def solo_from(stage, *inputs):
    error, gains = stage.correct(*inputs)
    return error * gains


def differs_db(spectra, wanted):
    return level_db(np.abs(spectra - wanted)) - level_db(np.abs(wanted))


def test_without_look_ahead_a_frame_needs_no_later_one():
    grid, inputs = stage_inputs()
    whole = solo_from(LearnedStage(grid, look_ahead=False), *inputs)
    stage = LearnedStage(grid, look_ahead=False)
    single = [solo_from(stage, *(x[None] for x in frame)) for frame in zip(*inputs, strict=True)]
    assert differs_db(np.concatenate(single), whole) < -80


@pytest.mark.parametrize("look_ahead", [False, True])
def test_a_take_40_db_quieter_is_treated_alike(look_ahead):
    grid, (error, echo, gains, residual) = stage_inputs()
    loud, quiet = (
        solo_from(
            LearnedStage(grid, look_ahead=look_ahead), k * error, k * echo, gains, k * k * residual
        )
        for k in (1, 0.01)
    )
    assert differs_db(100 * quiet, loud) < -50


@pytest.mark.parametrize("look_ahead", [False, True])
def test_digital_silence_stays_silent(look_ahead):
    grid, inputs = stage_inputs()
    for values in inputs:
        values[10:30] = 0
    solo = solo_from(LearnedStage(grid, look_ahead=look_ahead), *inputs)
    assert np.isfinite(solo).all() and not solo[10:30].any()


@pytest.mark.parametrize("fault", ["no file", "broken file", "no runtime"])
def test_without_its_model_the_take_is_cleaned_with_a_warning(fault, monkeypatch, tmp_path):
    cause = "onnxruntime" if fault == "no runtime" else learned_stage.MODEL_FILE
    if fault == "no runtime":
        monkeypatch.setitem(sys.modules, "onnxruntime", None)
    else:
        monkeypatch.setattr(learned_stage, "resource_path", lambda name: tmp_path / name)
    if fault == "broken file":
        (tmp_path / cause).write_bytes(b"half a download")
    learned_stage._load.cache_clear()
    take = take_in(seconds=5)
    result = clean(take.mic, take.backing, RATE, method="offline")
    assert any(f"{cause} is missing or broken" in warning for warning in result.warnings)
    assert sdr_db(take, result.audio) > 15
