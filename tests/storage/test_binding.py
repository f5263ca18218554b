"""No class that is stored can gain, lose, rename or retype a field unless its schema is told."""

import importlib
import pkgutil
from dataclasses import dataclass, fields, make_dataclass, replace
from types import UnionType
from typing import NotRequired, TypedDict, Union, get_args, get_origin, get_type_hints

import pytest

from tutor_app import storage
from tutor_app.storage.binding import Binding
from tutor_app.storage.json_file import JsonFile

FILES = {
    name: value
    for module in pkgutil.walk_packages(storage.__path__, f"{storage.__name__}.")
    for name, value in vars(importlib.import_module(module.name)).items()
    if isinstance(value, JsonFile)
}


def outline(kind, nested=None):
    """Return a type in a form that can be compared, with a nested schema replaced by its class."""
    if nested and kind is nested.schema:
        return nested.runtime_class
    parts = [outline(part, nested) for part in get_args(kind)]
    if get_origin(kind) in (Union, UnionType):
        return frozenset(parts)
    return (get_origin(kind), *parts) if parts else kind


def disagreements(binding):
    stored, runtime = get_type_hints(binding.schema), get_type_hints(binding.runtime_class)
    owner = binding.runtime_class.__name__
    attributes = {field.name for field in fields(binding.runtime_class)}
    known = {*binding.attributes.values(), *binding.runtime_only}
    found = [f"{owner}.{name} is not in the schema" for name in attributes - known]
    found += [f"{owner}.{name} is gone" for name in known - attributes]
    for name, attribute in binding.attributes.items():
        expected = outline(stored[name], binding.nested.get(name))
        if attribute in attributes and outline(runtime[attribute]) != expected:
            found.append(f"{owner}.{attribute} has another type than the schema's")
    return found + [one for nested in binding.nested.values() for one in disagreements(nested)]


@pytest.mark.parametrize("kind", ["TAKE", "NOTES", "SONG", "TARGET", "SETTINGS"])
def test_each_kind_of_json_file_is_checked(kind):
    assert f"{kind}_FILE" in FILES


@pytest.mark.parametrize("name", FILES)
def test_a_schema_and_its_classes_agree(name):
    file = FILES[name]
    assert file.binding.schema is file.format.schema
    assert disagreements(file.binding) == [], "See 'Changing a format' in docs/stored-formats.md"


class StoredLap(TypedDict):
    time_s: NotRequired[float | None]


class StoredRun(TypedDict):
    laps: tuple[StoredLap, ...]


@pytest.mark.parametrize(
    ("attributes", "told", "expected"),
    [
        ({"time_s": float | None}, {}, []),
        ({"time_s": float | None, "wet": bool}, {}, ["Lap.wet is not in the schema"]),
        ({"time_s": float | None, "wet": bool}, {"runtime_only": ("wet",)}, []),
        ({"lap_s": float | None}, {}, ["Lap.lap_s is not in the schema", "Lap.time_s is gone"]),
        ({"lap_s": float | None}, {"renamed": {"time_s": "lap_s"}}, []),
        ({"time_s": str | None}, {}, ["Lap.time_s has another type than the schema's"]),
    ],
)
def test_a_change_to_a_nested_class_is_noticed(attributes, told, expected):
    lap = make_dataclass("Lap", attributes.items())

    @dataclass
    class Run:
        laps: tuple[lap, ...]

    binding = Binding(StoredRun, Run, nested={"laps": Binding(StoredLap, lap, **told)})
    assert disagreements(binding) == expected
    unbound = replace(binding, nested={})
    assert disagreements(unbound) == ["Run.laps has another type than the schema's"]
