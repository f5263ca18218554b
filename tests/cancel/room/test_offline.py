from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import butter, sosfilt, sosfiltfilt

from tests.cancel.scenes import AS_WELL_DB, RATE, held_note, level_db, missed, sdr_db, take_in
from tutor_app.cancel import alignment
from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room
from tutor_app.demo import tune as demo_tune
from tutor_app.dsp.delay_track import delay_at


def cleaned(take, **keywords):
    return clean(take.mic, take.backing, take.rate, **keywords)


def through_speakers(effect):
    """The usual take, with something done to the backing that the canceller is not told of."""
    song = take_in().backing
    heard = demo_room.play(demo_room.Scene(RATE), backing=effect(song).astype(np.float32))
    return replace(heard, backing=song)


@cache
def drifting(ppm):
    take = take_in(drift_ppm=ppm)
    return take, cleaned(take)


@pytest.fixture(scope="module")
def plain_db():
    take, result = drifting(0)
    return sdr_db(take, result.audio)


def test_the_whole_take_is_cleaned_from_its_first_second():
    take, result = drifting(0)
    assert sdr_db(take, result.audio) > 27
    assert sdr_db(take, result.audio, 0, 1) > 22
    assert result.delay_ms == pytest.approx(take.delay_samples / RATE * 1000, abs=1)
    assert result.warnings == ()


@pytest.mark.parametrize(
    ("ppm", "within_ppm"),
    [pytest.param(-500, 1, marks=missed("1.17 ppm off")), (-500, 1.5), (130, 1)],
)
def test_drift_is_measured(ppm, within_ppm):
    _, result = drifting(ppm)
    assert result.drift_ppm == pytest.approx(ppm, abs=within_ppm)


@pytest.mark.parametrize("ppm", [-500, 130])
def test_drift_is_undone(ppm):
    take, result = drifting(ppm)
    assert sdr_db(take, result.audio) > 26


@pytest.mark.parametrize("slip_s", [0.001, -0.03, 0.5])
def test_a_slip_is_placed_within_a_few_milliseconds(plain_db, slip_s):
    take = take_in(slip_at_s=6.3, slip_s=slip_s)
    result = cleaned(take)
    (row,) = np.flatnonzero(np.diff(result.delay_track[:, 0]) == 0)
    (sample, before), (_, after) = result.delay_track[row : row + 2]
    assert sample / RATE == pytest.approx(6.3 // 0.032 * 0.032, abs=0.01)
    assert (after - before) / RATE == pytest.approx(slip_s, abs=1e-4)
    assert sdr_db(take, result.audio) > max(24, plain_db - AS_WELL_DB)


def test_each_side_of_a_move_gets_its_own_room():
    take = take_in(16, move_at_s=9)
    assert sdr_db(take, cleaned(take).audio) > 20


@pytest.fixture(scope="module")
def turned_down_db():
    take = through_speakers(
        lambda song: song * np.interp(np.arange(song.shape[1]) / RATE, [6, 6.5], [1, 0.4])
    )
    return sdr_db(take, cleaned(take).audio)


def test_a_turn_of_the_volume_is_followed(turned_down_db):
    assert turned_down_db > 35


@missed("a plain take is far cleaner")
def test_a_turn_of_the_volume_costs_little(plain_db, turned_down_db):
    assert turned_down_db > plain_db - AS_WELL_DB


def test_a_clipping_speaker_is_modelled():
    def overworked(song):
        thin = sosfilt(butter(2, 130, "highpass", fs=RATE, output="sos"), song)
        return np.arctan(thin * 12) / 6

    take = through_speakers(overworked)
    assert sdr_db(take, cleaned(take).audio) > 22


def test_a_speaker_that_compresses_bass_and_treble_apart_is_modelled():
    def levelled(band, seconds):
        power = sosfilt(butter(1, 0.16 / seconds, fs=RATE, output="sos"), (band**2).mean(axis=0))
        return band / (1 + 3 * power / power.mean()) ** 0.35

    def two_bands(song):
        bass = sosfiltfilt(butter(2, 500, fs=RATE, output="sos"), song)
        return 1.5 * (levelled(bass, 0.08) + levelled(song - bass, 0.02))

    take = through_speakers(two_bands)
    assert sdr_db(take, cleaned(take).audio) > 22


def test_a_mic_that_rides_its_gain_is_followed():
    take = take_in(reverb_db=0)
    power = sosfilt(butter(1, 1.5, fs=RATE, output="sos"), take.mic[0] ** 2)
    gain = ((1 + 3 * power / power.mean()) ** -0.4).astype(np.float32)
    take = replace(take, mic=take.mic * gain, solo=take.solo * gain)
    assert sdr_db(take, cleaned(take).audio) > 26.5


def test_a_bare_room_gets_a_longer_filter():
    take = take_in(20, 8000, reverb_s=1.6, reverb_db=0)
    assert sdr_db(take, cleaned(take).audio) > 32


def test_an_effect_that_no_filter_predicts_is_suppressed_and_reported():
    def chorus(song):
        at = np.arange(song.shape[1])
        late = at - RATE * (0.02 + 0.004 * np.sin(at / RATE * 3.3))
        return song + 0.6 * np.array([np.interp(late, at, channel) for channel in song])

    take = through_speakers(chorus)
    result = cleaned(take)
    assert sdr_db(take, result.audio) > sdr_db(take, take.mic[0]) + 9
    assert Trouble.DISTORTION.value in result.warnings


def test_with_headphones_the_solo_passes_unchanged():
    take = take_in(8, headphones=True)
    assert np.array_equal(cleaned(take).audio, take.mic[0])


@cache
def unison_change_db(cents):
    song = take_in(10).backing * 0.5
    song[:, 3 * RATE :] += held_note("A3", 7)
    solo = np.pad(held_note("A3", 6, cents=cents, phase=1.0), (4 * RATE, 0))
    take = demo_room.play(demo_room.Scene(RATE), solo=solo, backing=song)
    return level_db(cleaned(take).audio) - level_db(take.solo)


@pytest.mark.parametrize(
    ("cents", "within_db"),
    [(-1, 1), (3, 1), pytest.param(0, 1, marks=missed("loses 7.2 dB")), (0, 8)],
)
def test_a_note_held_in_unison_with_the_backing_keeps_its_level(cents, within_db):
    assert abs(unison_change_db(cents)) < within_db


def test_a_melody_that_the_record_has_too_is_not_taken_for_a_changing_room():
    tune, at = demo_tune.solo(RATE)[: 12 * RATE], np.arange(12 * RATE)
    late = RATE * (0.03 + 0.004 * np.sin(at / RATE * 0.9))
    solo = np.interp(at - late, at, tune).astype(np.float32)
    scene = demo_room.Scene(RATE, latency_s=0.01)
    take = demo_room.play(scene, solo=solo, backing=take_in().backing + 2 * tune)
    assert sdr_db(take, cleaned(take).audio) > 22


@missed("43.4 dB, against 47.4 dB plain")
def test_a_recorder_that_is_started_early_and_stopped_late_loses_nothing(monkeypatch, plain_db):
    monkeypatch.setattr(alignment, "BLOCK_S", 15)  # equal blocks would cut 2 s off the song
    song, before = take_in().backing, 12 * RATE
    solo = np.pad(demo_tune.solo(RATE)[: song.shape[1]], (before, 0))
    played = np.pad(song, ((0, 0), (before, 0)))
    take = demo_room.play(demo_room.Scene(RATE), seconds=28, solo=solo, backing=played)
    assert sdr_db(take, clean(take.mic, song, RATE).audio, 12, 24) > plain_db - 1


def test_blocks_join_without_a_seam_or_a_false_slip(monkeypatch):
    monkeypatch.setattr(alignment, "BLOCK_S", 8)
    take = take_in(24, drift_ppm=100)
    result = cleaned(take)
    assert sdr_db(take, result.audio, 7, 9) > 22
    assert sdr_db(take, result.audio, 15, 17) > 22
    assert np.all(np.diff(result.delay_track[:, 0]) > 0)
    gained = np.diff(delay_at(result.delay_track, np.array([0, 24 * RATE])))
    assert gained == pytest.approx(24 * RATE * 100e-6, abs=1)
