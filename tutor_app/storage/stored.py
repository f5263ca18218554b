"""Versioned JSON files that hold a dataclass, and are never overwritten unless understood."""

import json
import math
import os
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import msgspec

from tutor_app.audio.atomic import replacing
from tutor_app.errors import WoodshedError

Shape = TypeVar("Shape")


@dataclass(frozen=True)
class Stored:
    fields: dict[str, Any] = field(default_factory=dict)
    """Those that are present and valid."""
    damaged: bool = False
    newer: bool = False


def read(path: Path, shape: type, version: int) -> Stored:
    """Read what can be read of a dataclass's fields. A missing file has none."""
    try:
        document = json.loads(path.read_bytes(), parse_float=_finite, parse_constant=_finite)
    except (FileNotFoundError, NotADirectoryError):
        return Stored()
    except (OSError, ValueError, RecursionError):
        return Stored(damaged=True)
    if not isinstance(document, dict) or type(document.get("version")) is not int:
        return Stored(damaged=True)
    fields, damaged = {}, False
    for name, kind in get_type_hints(shape).items():
        if name in document:
            try:
                fields[name] = msgspec.convert(document[name], kind, dec_hook=_path)
            except (ValueError, WoodshedError, msgspec.ValidationError):
                damaged = True
    newer = document["version"] > version
    return Stored(fields, damaged and not newer, newer)


def read_valid(path: Path, shape: type[Shape], version: int) -> tuple[Shape, Stored]:
    """Return a dataclass with each stored field that it accepts, and its default for the rest."""
    value, found = shape(), read(path, shape, version)
    for name, stored_value in found.fields.items():
        try:
            value = replace(value, **{name: stored_value})  # type: ignore[type-var]
        except WoodshedError:
            found = replace(found, damaged=True)
    return value, found


def write(path: Path, shape: type, version: int, fields: dict[str, Any]) -> None:
    """Replace the file. A damaged one is kept beside it, and a newer one is left alone."""
    present = read(path, shape, version)
    if present.newer:
        raise WoodshedError(f"{path} is from a newer Woodshed, so this one will not change it.")
    document = {"version": version} | msgspec.to_builtins(fields, enc_hook=os.fspath)
    lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in document.items())
    with replacing(path) as partial:
        partial.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="ascii")
        if present.damaged:
            names = (path.with_name(f"{path.name}.damaged-{n}") for n in count(1))
            path.rename(next(name for name in names if not name.exists()))


def _finite(text: str) -> object:
    """Infinity and NaN become a value that fits no field, so only their own is lost."""
    return number if math.isfinite(number := float(text)) else object()


def _path(kind: type, value: Any) -> Path:
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(value)
    return Path(value)
