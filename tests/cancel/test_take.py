"""What `clean` makes of the recordings that people really have, by each method."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.cancel.scenes import RATE, Streamed, level_db, missed, sdr_db, take_in
from tutor_app.cancel.interface import Trouble
from tutor_app.cancel.options import Options
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room
from tutor_app.errors import Cancelled, WoodshedError

ROOM_METHODS = pytest.mark.parametrize("method", ["live", "offline"])
ALL_METHODS = pytest.mark.parametrize("method", ["sbw", "live", "offline"])
LAYOUTS = {
    "x, 0": lambda x: [x, 0 * x],
    "0, x": lambda x: [0 * x, x],
    "x, x": lambda x: [x, x],
    "x, -x": lambda x: [x, -x],
    "input 3 of 8": lambda x: [x if channel == 2 else 0 * x for channel in range(8)],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_one_mic_on_any_channel_gives_the_same_take_at_full_level(layout):
    take = take_in(3)
    mic = np.array(LAYOUTS[layout](take.mic[0]))
    result, alone = (clean(x, take.backing, RATE) for x in (mic, take.mic))
    assert result.angle_deg is None
    assert level_db(result.audio - alone.audio) < level_db(take.solo) - 60
    live, live_alone = Streamed(take, mic=mic), Streamed(take)
    assert live.status().channels == result.channels == (int(np.abs(mic).sum(axis=1).argmax()),)
    assert level_db(live.cleaned - live_alone.cleaned) < level_db(take.solo) - 60


@ALL_METHODS
@pytest.mark.parametrize("angle_deg", [-50, 0, 21.3])
def test_the_angle_is_found_with_the_backing_playing(method, angle_deg):
    take = take_in(5, rate=32_000, mics=2, angle_deg=angle_deg, reverb_s=0)
    result = clean(take.mic, take.backing, take.rate, method=method)
    assert result.channels == (0, 1)
    assert result.angle_deg == pytest.approx(angle_deg, abs=8 if method == "sbw" else 3)


def test_the_user_can_overrule_the_choice_of_mics():
    take = take_in(3, mics=2)
    assert clean(take.mic, take.backing, RATE, options=Options(mics=1)).channels == (0,)


@ROOM_METHODS
def test_a_second_mic_steers_out_what_the_model_cannot_predict(method):
    song = take_in().backing
    at = np.arange(song.shape[1])
    wandering = np.interp(at - RATE * (0.02 + 0.004 * np.sin(at / RATE * 3.3)), at, song[0])
    scene = demo_room.Scene(RATE, mics=2, mic_spacing_cm=5, reverb_db=-14, angle_deg=30)
    take = demo_room.play(scene, backing=(song + 0.5 * wandering).astype(np.float32))
    one, two = (clean(take.mic[:count], song, RATE, method=method).audio for count in (1, 2))
    assert sdr_db(take, two, 5) > sdr_db(take, one, 5) + 1.5


@ALL_METHODS
@pytest.mark.parametrize("early_s", [-4.0, 3.0])
def test_the_recorder_may_start_before_or_after_the_song(method, early_s):
    take, skip = take_in(), round(abs(early_s) * RATE)
    if early_s > 0:
        lead = np.random.default_rng(0).normal(0, 1e-4, skip).astype(np.float32)
        take = replace(take, mic=np.r_[lead, take.mic[0]][None], solo=np.r_[0 * lead, take.solo])
    else:
        take = replace(take, mic=take.mic[:, skip:], solo=take.solo[skip:])
    result = clean(take.mic, take.backing, RATE, method=method)
    assert result.delay_ms == pytest.approx(1000 * (early_s + take.delay_samples / RATE), abs=1)
    assert sdr_db(take, result.audio, 5) > {"sbw": 3, "live": 14, "offline": 22}[method]


@ALL_METHODS
def test_the_wrong_backing_leaves_the_recording_alone_with_a_warning(method):
    take = take_in(8)
    result = clean(take.mic, take.backing[:, ::-1], RATE, method=method)
    assert np.array_equal(result.audio, take.mic[0])
    assert "was not found" in result.warnings[0]
    assert result.delay_ms is None


@pytest.mark.parametrize("reverb_s", [0, 0.3])
def test_swapped_arguments_are_noticed(reverb_s):
    take = take_in(8, reverb_s=reverb_s)
    result = clean(take.backing, take.mic, RATE)
    assert np.array_equal(result.audio, take.backing[0])
    assert "was not found" in result.warnings[0] and "swapped" in result.warnings[0]


def clipped(mic):
    span = slice(4 * RATE, 7 * RATE)
    mic[:, span] = np.clip(mic[:, span] * 30, -1, 1)
    return mic


def with_nan(mic):
    mic[:, 4 * RATE :: RATE // 2][:, :5] = [np.nan, np.inf, np.nan, -np.inf, np.nan]
    return mic


@ROOM_METHODS
@pytest.mark.parametrize(
    ("fault", "scale", "warning"),
    [
        (clipped, 1, "clipped"),
        (with_nan, 1, "not numbers"),
        (lambda mic: mic + 0.2, 1, None),
        (lambda mic: mic * 1e-3, 1e-3, "very quiet"),
    ],
    ids=["clipping", "nan", "offset", "quiet"],
)
def test_cleaning_is_as_good_after_a_fault_in_the_mic(method, fault, scale, warning):
    take = take_in()
    result = clean(fault(take.mic.copy()), take.backing, RATE, method=method)
    assert np.isfinite(result.audio).all()
    assert sdr_db(take, result.audio / scale, 8) > {"live": 17, "offline": 24}[method]
    assert [warning in text for text in result.warnings] == [True] * bool(warning)


def gate(seconds, floor):
    return np.where(seconds % 2.5 > 1.8, floor, 1)


VOICE_PROCESSING = {
    "hard gate": lambda t: gate(t, 0),
    "soft gate": lambda t: gate(t, 0.01),
    "gain riding": lambda t: 10 ** (0.3 * np.sin(t * 1.7)),
}


@cache
def voice_processed(method, processing):
    take = take_in(16)
    gains = VOICE_PROCESSING[processing](np.arange(take.solo.size) / RATE).astype(np.float32)
    take = replace(take, mic=take.mic * gains, solo=take.solo * gains)
    return take, clean(take.mic, take.backing, RATE, method=method)


@ROOM_METHODS
@pytest.mark.parametrize("processing", VOICE_PROCESSING)
def test_voice_processing_gets_a_hint_and_is_still_cleaned(method, processing):
    take, result = voice_processed(method, processing)
    assert Trouble.VOICE_PROCESSING.value in result.warnings
    assert sdr_db(take, result.audio, 5) > 10


@pytest.mark.parametrize(
    ("method", "processing", "louder_db"),
    [
        *(("live", processing, 0) for processing in VOICE_PROCESSING),
        ("offline", "hard gate", 0),
        pytest.param("offline", "soft gate", 0, marks=missed("1.6 dB louder at worst")),
        ("offline", "soft gate", 2),
        ("offline", "gain riding", 0),
    ],
)
def test_no_quarter_second_is_louder_cleaned_than_raw(method, processing, louder_db):
    take, result = voice_processed(method, processing)
    raw, out = (np.square(x).reshape(-1, RATE // 4).sum(axis=1) for x in (take.mic, result.audio))
    inaudible = 1e-4 * raw.mean()
    assert 10 * np.log10(out / (raw + inaudible) + 1e-30).max() <= louder_db


@pytest.mark.parametrize("speaker_db", [8, 16])
def test_speakers_that_drown_the_player_are_reported(speaker_db):
    take = take_in(speaker_db=speaker_db, reverb_s=0.7, reverb_db=0)
    mic = take.mic / np.abs(take.mic).max() / 2
    assert clean(mic, take.backing, RATE, method="live").warnings == (Trouble.TOO_LOUD.value,)


@ALL_METHODS
def test_silence_stays_silence(method):
    take = take_in(3)
    result = clean(0 * take.mic, take.backing, RATE, method=method)
    assert not result.audio.any()
    assert "silent" in result.warnings[0]
    assert np.array_equal(clean(take.mic, 0 * take.backing, RATE, method=method).audio, take.mic[0])


@settings(max_examples=25)
@given(
    method=st.sampled_from(["sbw", "live", "offline"]),
    rate=st.sampled_from([8000, 11_025, 44_100]),
    seconds=st.sampled_from([0, 0.0002, 0.3, 1.9, 2.6]),
    channels=st.integers(1, 3),
    speakers=st.integers(1, 2),
    levels=st.tuples(*[st.sampled_from([1e-20, 1e-4, 1.0, 3e4, 1e30])] * 2),
    hole=st.booleans(),
)
def test_finite_input_gives_finite_output(method, rate, seconds, channels, speakers, levels, hole):
    random, length = np.random.default_rng(1), round(seconds * rate)
    backing = random.normal(0, 0.1, (speakers, length))
    mic = np.roll(backing[0], rate // 50) + random.normal(0, 0.01, (channels, length))
    mic[:, length // 2 : length * 3 // 4] *= not hole
    mic, backing = (np.float32(x * level) for x, level in zip((mic, backing), levels, strict=True))
    result = clean(mic, backing, rate, method=method)
    assert result.audio.shape == (length,)
    assert np.isfinite(result.audio).all()


@ALL_METHODS
def test_progress_is_reported_and_can_cancel(method):
    take, shares = take_in(3), []
    clean(take.mic, take.backing, RATE, method=method, progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)

    def cancel(share):
        if share > 0.3:
            raise Cancelled

    with pytest.raises(Cancelled):
        clean(take.mic, take.backing, RATE, method=method, progress=cancel)


def test_bad_arguments_are_named():
    take = take_in(3)
    with pytest.raises(WoodshedError, match="no method 'magic'"):
        clean(take.mic, take.backing, RATE, method="magic")
    with pytest.raises(WoodshedError, match="mono or stereo"):
        clean(take.mic, np.zeros((6, 100), np.float32), RATE)


@pytest.mark.parametrize("method", ["sbw", "offline"])
def test_a_sink_gets_the_same_audio_in_pieces_and_the_result_holds_none(monkeypatch, method):
    monkeypatch.setattr("tutor_app.cancel.alignment.BLOCK_S", 3)
    take, pieces = take_in(5), []
    result = clean(take.mic, take.backing, RATE, method=method, sink=pieces.append)
    whole = clean(take.mic, take.backing, RATE, method=method).audio
    assert len(pieces) > 1
    assert np.array_equal(np.concatenate(pieces), whole)
    assert not result.audio.size
