import pytest

from tests.storage.documents import edit_json
from tutor_app.errors import WoodshedError
from tutor_app.music.bars import Bar
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.music.parts import Part, PartNote, Target, TargetPart
from tutor_app.storage.formats.target import FORMAT
from tutor_app.storage.targets import load_target, save_target, target_path

NOTES = (PartNote(0.0, 0.5, 60), PartNote(0.5, 1.0, 62, 100, ((0.0, -2.0), (0.3, 0.0)), True))
BARS = (Bar(0.0, 1.0, (0.0, 0.5), 0, 1, 1, (6, 8)),)
TRACKS = (Part("Bass", NOTES[:1]), Part("Lead", NOTES, (0.0, 0.5)))
PLACED, GRID = Target("Lead", NOTES, BARS), BeatGrid((0.0, 0.5), counts=((0, 2), (1, 1)))
PART = TargetPart("tune.mid", PLACED, TRACKS, 1, GRID, 0.25, -2, BARS, b"\0\xff")


@pytest.fixture
def path(tmp_path):
    save_target(path := target_path(tmp_path / "songs", "id"), PART)
    return path


def test_a_target_reads_back_until_it_is_removed(path):
    assert (path.name, load_target(path)) == ("id.target.json", PART)
    save_target(path, None)
    assert (path.exists(), load_target(path)) == (False, None)


@pytest.mark.parametrize(
    "damage",
    [{"without": "placed"}, {"nudge_s": "x"}, {"track": 2}, {"placed": {"name": "", "notes": []}}],
)
def test_a_damaged_target_is_not_used_in_part(path, damage):
    edit_json(path, **damage)
    with pytest.raises(WoodshedError, match="choose it again"):
        load_target(path)


def test_a_newer_target_is_used_and_is_not_removed(path):
    edit_json(path, version=FORMAT.version + 1)
    save_target(path, None)
    assert load_target(path) == PART
