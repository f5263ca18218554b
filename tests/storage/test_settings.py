from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.storage.documents import documents, read_json, write_json
from tutor_app.audio.device import DeviceId
from tutor_app.storage.formats.settings import FORMAT
from tutor_app.storage.settings import Settings, load_settings, save_settings


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("settings")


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


@given(document=documents(FORMAT))
def test_one_bad_setting_does_not_cost_the_others(folder, document):
    output = {"name": "Speakers", "host_api": "ALSA"}
    path = write_json(folder / "bad.json", **document | {"output": output})
    assert load_settings(path)[0].output == DeviceId("Speakers", "ALSA")


def test_only_changed_settings_are_written_and_another_copys_are_kept(tmp_path):
    save_settings(path := tmp_path / "settings.json", {"volume_db": -20.0})
    save_settings(path, {"method": "sbw"})
    assert read_json(path) == {"version": 1, "volume_db": -20.0, "method": "sbw"}


def test_newer_settings_are_used_and_never_changed(tmp_path):
    path = write_json(tmp_path / "settings.json", version=FORMAT.version + 1, volume_db=-20)
    before = path.read_bytes()
    save_settings(path, {"volume_db": -1.0})
    settings, warning = load_settings(path)
    assert (settings.volume_db, path.read_bytes()) == (-20, before)
    assert "newer" in warning
