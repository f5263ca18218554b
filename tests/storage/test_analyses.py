import pytest

from tests.storage.documents import edit_json
from tutor_app.music.attacks import Attacks
from tutor_app.music.beat_grid import BeatGrid
from tutor_app.storage.analyses import SongCache

GRID = BeatGrid((0.1, 0.6123456789, 1.1), 3, 1)


@pytest.mark.parametrize(("grid", "cents"), [(GRID, -12.3456789012), (None, None)])
def test_each_analyser_s_result_reads_back_exactly_and_only_at_its_version(tmp_path, grid, cents):
    beats, tuning = (SongCache(tmp_path / "songs", "a", name) for name in ("beats", "tuning"))
    beats.save(1, grid)
    tuning.save(3, cents)
    assert (beats.load(1), tuning.load(3)) == (grid, cents)
    with pytest.raises(LookupError):
        beats.load(2)


def test_attacks_read_back_exactly(tmp_path):
    (cache := SongCache(tmp_path, "a", "attacks")).save(1, Attacks((0.105, 0.6), (1.2, 0.3)))
    assert cache.load(1) == Attacks((0.105, 0.6), (1.2, 0.3))


@pytest.mark.parametrize(
    "change",
    [{"version": 2}, {"beats": 7}, {"beats": {"analyser_version": 1, "result": {"times_s": [1]}}}],
)
def test_a_newer_or_damaged_result_is_not_used(tmp_path, change):
    (cache := SongCache(tmp_path, "a", "beats")).save(1, GRID)
    edit_json(tmp_path / "a.analysis.json", **change)
    with pytest.raises(LookupError):
        cache.load(1)


def test_a_folder_that_cannot_be_made_only_leaves_the_result_uncached(tmp_path):
    (tmp_path / "songs").write_text("a file")
    (cache := SongCache(tmp_path / "songs", "a", "beats")).save(1, GRID)
    with pytest.raises(LookupError):
        cache.load(1)
