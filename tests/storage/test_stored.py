"""Stored files give back what was put in, and survive anything else that is put there."""

import json
from dataclasses import asdict, fields, replace
from datetime import UTC, datetime
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pathvalidate import is_valid_filename

from tests.helpers import write
from tutor_app.audio.device import DeviceId
from tutor_app.practice.takes.export import export_take
from tutor_app.practice.takes.export_options import Content, ExportOptions
from tutor_app.storage.file_names import safe_name
from tutor_app.storage.rooms import load_room, save_room
from tutor_app.storage.settings import Settings, load_settings, save_settings
from tutor_app.storage.takes.folder import load_take, save_take
from tutor_app.storage.takes.take import Passage, Take

ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=5,
)
SECONDS = st.floats(0, 10_000)


def documents(shape):
    names = st.sampled_from([field.name for field in fields(shape)])
    return st.dictionaries(names, ANY_JSON, max_size=5).map(lambda found: {"version": 1, **found})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("take")
    for name in ("raw.wav", "backing.wav", "cleaned.wav"):
        write(folder / name, np.ones(8000), 8000)
    return folder


@given(name=st.text(), times=st.lists(SECONDS, max_size=4), sample=st.integers(0, 2**40))
def test_a_take_reads_back_as_it_was_saved(folder, name, times, sample):
    take = Take(folder, name, datetime(2026, 1, 2, tzinfo=UTC), 8000, 8000, song_title=name)
    take = replace(take, stalls_s=tuple(times), passages=(Passage(sample, sum(times)),))
    save_take(take)
    assert load_take(folder) == take


@given(document=documents(Take) | ANY_JSON)
def test_a_take_opens_and_exports_whatever_its_details_say(folder, document):
    (folder / "take.json").write_text(json.dumps(document))
    take = load_take(folder)
    assert (take.folder, take.rate, take.samples) == (folder, 8000, 8000)
    assert export_take(take, folder / "out.wav", ExportOptions(Content.RAW)) == ()


@given(name=st.text(), volume_db=st.floats(-60, 0))
@example(name="caf\udce9", volume_db=0)
def test_settings_read_back_as_they_were_saved(folder, name, volume_db):
    changes = {
        "input": DeviceId(name.encode(errors="replace").decode(), "ALSA"),
        "volume_db": volume_db,
        "recent_songs": (Path(name.replace("\0", "")),),
    }
    save_settings(folder / "settings.json", changes)
    assert load_settings(folder / "settings.json") == (Settings(**changes), None)


@given(document=documents(Settings))
def test_one_bad_setting_does_not_cost_the_others(folder, document):
    output = DeviceId("Speakers", "ALSA")
    (folder / "bad.json").write_text(json.dumps(document | {"output": asdict(output)}))
    assert load_settings(folder / "bad.json")[0].output == output


@given(cut=st.integers(0, 400), flipped=st.integers(0, 400))
def test_a_damaged_room_is_forgotten_rather_than_trusted(folder, cut, flipped):
    save_room(path := folder / "room.npz", {"taps": np.arange(20.0)})
    assert load_room(path)["taps"].tolist() == list(range(20))
    data = bytearray(path.read_bytes())
    data[flipped] ^= 0x55
    for damaged in (data, data[:cut]):
        path.write_bytes(damaged)
        room = load_room(path)
        assert not room or room["taps"].tolist() == list(range(20))


@given(st.text(max_size=300) | st.sampled_from(["..", "CON", "nul.txt", "=1+1", "a. ", "C:\\x"]))
def test_any_text_makes_a_name_that_is_safe_everywhere(text):
    name = safe_name(text, "Take")
    assert is_valid_filename(name, platform="universal")
    assert PureWindowsPath(name).parts == (name,) and name[0] not in ".=-"
