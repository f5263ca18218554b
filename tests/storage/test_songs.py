import pytest

from tests.storage.documents import edit_json
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.song_state import Loop, Marker, SongState
from tutor_app.storage.songs import load_state, save_state

STATE = SongState(
    loop=Loop(1.0, 2.0), speed=0.5, markers=(Marker(1.0, "A"),), grid=BeatGrid((0.0, 0.5), 3, 1)
)


def test_a_song_reads_back_as_it_was_saved_and_a_new_one_has_the_defaults(tmp_path):
    save_state(tmp_path, "old", STATE)
    assert load_state(tmp_path, "old") == (STATE, None)
    assert load_state(tmp_path, "new") == (SongState(), None)


@pytest.mark.parametrize(
    "damage", [{"loop": {"start_s": 2, "stop_s": 1}}, {"loop": {"start_s": 1}}, {"speed": 9}]
)
def test_an_impossible_field_is_reset_with_a_warning_and_the_rest_are_kept(tmp_path, damage):
    save_state(tmp_path, "song", STATE)
    edit_json(tmp_path / "song.json", **damage)
    (name,), (state, warning) = damage, load_state(tmp_path, "song")
    assert getattr(state, name) == getattr(SongState(), name)
    assert (state.markers, state.grid) == (STATE.markers, STATE.grid)
    assert "damaged" in warning
