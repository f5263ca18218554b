"""A made-up format in three versions, whose runtime classes have names of their own."""

from dataclasses import dataclass
from typing import TypedDict

import pytest

from tests.storage.documents import read_json, write_json
from tutor_app.errors import WoodshedError
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats.versioning import Format
from tutor_app.storage.json_file import JsonFile


class StoredLap(TypedDict):
    time_s: float


class StoredRun(TypedDict, total=False):
    name: str
    laps: tuple[StoredLap, ...]


@dataclass(frozen=True)
class Lap:
    duration_s: float

    def __post_init__(self):
        if self.duration_s < 0:
            raise WoodshedError("A lap takes time.")


@dataclass(frozen=True)
class Run:
    title: str = "Untitled"
    laps: tuple[Lap, ...] = ()


def to_seconds(document):
    return document | {"laps_s": [ms / 1000 for ms in document.get("laps_ms", [])]}


def to_records(document):
    return document | {"laps": [{"time_s": time_s} for time_s in document.get("laps_s", [])]}


LAP = Binding(StoredLap, Lap, renamed={"time_s": "duration_s"})
RUN_FILE = JsonFile(
    Format(StoredRun, 3, {1: to_seconds, 2: to_records}),
    Binding(StoredRun, Run, nested={"laps": LAP}, renamed={"name": "title"}),
)
RUN = Run("Monday", (Lap(1.5),))
PRESENT = {"version": 3, "name": "Monday", "laps": [{"time_s": 1.5}]}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.json"


def load(path):
    run, found = RUN_FILE.read_over(path, Run())
    return run, {flag for flag in ("damaged", "newer") if getattr(found, flag)}


def test_the_file_has_the_schemas_names_whatever_the_program_calls_them(path):
    RUN_FILE.write(path, RUN)
    assert (read_json(path), load(path)) == (PRESENT, (RUN, set()))


@pytest.mark.parametrize(
    "old", [{"version": 1, "laps_ms": [1500]}, {"version": 2, "laps_s": [1.5]}]
)
def test_an_older_file_is_migrated_when_read_and_changed_only_when_written(path, old):
    before = write_json(path, name="Sunday", **old).read_bytes()
    assert (load(path), path.read_bytes()) == ((Run("Sunday", RUN.laps), set()), before)
    RUN_FILE.update(path, {"title": "Monday"})
    assert (read_json(path), list(path.parent.iterdir())) == (PRESENT, [path])


def test_a_missing_file_or_field_takes_the_default_and_an_unknown_field_is_ignored(path):
    assert load(path) == (Run(), set())
    write_json(path, version=3, title="x", laps=[{"time_s": 1.5, "weather": "wet"}])
    assert load(path) == (Run(laps=RUN.laps), set())


@pytest.mark.parametrize("laps", ["none", [{}], [{"time_s": -1}], [{"time_s": float("nan")}]])
def test_a_damaged_field_costs_no_other(path, laps):
    write_json(path, **PRESENT | {"laps": laps})
    assert load(path) == (Run("Monday"), {"damaged"})


@pytest.mark.parametrize(
    "text", ['{"version": 3, "na', "[]", '{"name": "x"}', '{"version": 1, "laps_ms": ["x"]}']
)
def test_a_file_that_cannot_be_read_or_migrated_is_kept_before_each_write(path, text):
    for number in (1, 2):
        path.write_text(text)
        assert load(path) == (Run(), {"damaged"})
        RUN_FILE.write(path, RUN)
        assert path.with_name(f"run.json.damaged-{number}").read_text() == text
        assert read_json(path) == PRESENT


def test_a_newer_file_is_read_as_far_as_it_is_understood_and_never_changed(path):
    before = write_json(path, **PRESENT | {"version": 4, "laps": "new"}).read_bytes()
    assert load(path) == (Run("Monday"), {"newer"})
    RUN_FILE.update(path, {"title": "Friday"})
    with pytest.raises(WoodshedError, match="newer"):
        RUN_FILE.write(path, RUN)
    assert path.read_bytes() == before
