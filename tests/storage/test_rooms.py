import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.cancel.scenes import Streamed, take_in
from tutor_app.storage import rooms
from tutor_app.storage.formats.room import FORMAT
from tutor_app.storage.formats.versioning import Format
from tutor_app.storage.rooms import load_room, save_room

ROOM = {name: np.full((2,) * ndim, 7, dtype) for name, (dtype, ndim) in FORMAT.schema.items()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rooms")


def plain(room):
    return {name: array.tolist() for name, array in room.items()}


def test_the_schema_has_every_array_that_the_canceller_learns():
    room = Streamed(take_in(3)).canceller.room()
    assert {name: (str(array.dtype), array.ndim) for name, array in room.items()} == FORMAT.schema


@given(cut=st.integers(0, 1100), flipped=st.integers(0, 1100))
def test_a_damaged_room_is_forgotten_rather_than_trusted(folder, cut, flipped):
    save_room(path := folder / "room.v1.npz", ROOM)
    assert plain(load_room(path)) == plain(ROOM)
    data = bytearray(path.read_bytes())
    data[flipped] ^= 0x55
    for damaged in (data, data[:cut]):
        path.write_bytes(damaged)
        room = load_room(path)
        assert not room or plain(room) == plain(ROOM)


def test_an_unknown_array_is_ignored_and_a_missing_or_misshapen_one_spoils_the_room(tmp_path):
    np.savez(path := tmp_path / "room.v1.npz", **ROOM, unknown=1)
    assert plain(load_room(path)) == plain(ROOM)
    np.savez(path, **ROOM | {"weights": np.ones(3)})
    assert load_room(path) is None
    np.savez(path, layout=ROOM["layout"])
    assert load_room(path) is None


def test_an_earlier_versions_room_is_migrated_and_left_for_the_release_that_wrote_it(
    tmp_path, monkeypatch
):
    migrations = {
        1: lambda old: {"gains": old["taps"]},
        2: lambda old: {"powers": old["gains"] ** 2},
    }
    monkeypatch.setattr(rooms, "ROOM", Format({"powers": ("float32", 1)}, 3, migrations))
    np.savez(old := tmp_path / "room.v1.npz", taps=[2.0, 3.0])
    before, path = old.read_bytes(), tmp_path / "room.v3.npz"
    assert plain(load_room(path)) == {"powers": [4, 9]}
    np.savez(tmp_path / "room.v2.npz", gains=[4.0])
    assert plain(load_room(path)) == {"powers": [16]}
    save_room(path, {"powers": np.ones(1)})
    assert (plain(load_room(path)), old.read_bytes()) == ({"powers": [1]}, before)
