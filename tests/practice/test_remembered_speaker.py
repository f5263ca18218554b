"""What one take teaches of a distorting loudspeaker serves the next."""

from dataclasses import replace

import numpy as np
import pytest

from tests.cancel.scenes import missed, sdr_db, take_in
from tests.helpers import write
from tutor_app.cancel.options import Options
from tutor_app.cancel.room.offline.speaker_model import SpeakerModel
from tutor_app.cancel.take import clean
from tutor_app.demo import room as demo_room
from tutor_app.practice.songs.song import demo_song
from tutor_app.practice.takes.finishing import finish_take
from tutor_app.storage.formats.speaker import FORMAT
from tutor_app.storage.rooms import load_speaker
from tutor_app.storage.takes.files import PLAYED, RAW
from tutor_app.storage.takes.folder import save_take
from tutor_app.storage.takes.library import describe_take

RATE = 8000


def overdriven(start_s, stop_s):
    song = take_in(20, RATE).backing[:, start_s * RATE : stop_s * RATE]
    heard = demo_room.play(demo_room.Scene(RATE), backing=np.tanh(8 * song) / 6)
    return replace(heard, backing=song)


def gain_db(take, speaker):
    known, unknown = (clean(take.mic, take.backing, RATE, speaker=x) for x in (speaker, None))
    return sdr_db(take, known.audio) - sdr_db(take, unknown.audio)


@pytest.fixture(scope="module")
def speaker(tmp_path_factory):
    take, folder = overdriven(0, 14), tmp_path_factory.mktemp("take")
    write(folder / RAW, take.mic, RATE)
    write(folder / PLAYED, take.backing, RATE)
    save_take(replace(describe_take(folder, demo_song(), RATE), finished=False))
    finish_take(folder, options=Options(), speaker_file=folder / "speaker.v1.npz")
    return load_speaker(folder / "speaker.v1.npz")


def test_the_next_take_starts_from_it(speaker):
    take = overdriven(14, 17)
    used = clean(take.mic, take.backing, RATE, speaker=speaker).speaker
    assert np.array_equal(used["knees"], speaker["knees"])


@missed("loses 2 dB: the model fits so much clipping poorly, and differently for each passage")
def test_a_short_take_of_other_music_gains_by_it(speaker):
    assert gain_db(overdriven(14, 20), speaker) > 1


def test_it_does_no_harm_once_the_loudspeaker_no_longer_distorts(speaker):
    assert gain_db(take_in(6, RATE), speaker) > -0.5


def test_one_that_is_damaged_or_for_another_rate_is_not_used(speaker):
    assert SpeakerModel.from_arrays(speaker, RATE)
    assert not SpeakerModel.from_arrays(speaker, 2 * RATE)
    for fault in ({"level": np.array(np.nan)}, {"knees": np.ones((1, 1))}):
        assert not SpeakerModel.from_arrays(speaker | fault, RATE)


def test_the_schema_has_every_array_of_the_model():
    arrays = SpeakerModel(RATE, 100.0).to_arrays()
    assert {name: (str(x.dtype), x.ndim) for name, x in arrays.items()} == FORMAT.schema
