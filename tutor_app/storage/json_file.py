"""Versioned JSON files, which are never overwritten unless they were understood."""

import json
import math
import os
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any, Generic, TypeVar, get_type_hints

import msgspec

from tutor_app.audio.atomic import replacing
from tutor_app.audio.file_sharing import retry_while_in_use
from tutor_app.errors import WoodshedError
from tutor_app.storage.binding import Binding
from tutor_app.storage.formats.versioning import Fields, JsonFormat

Value = TypeVar("Value")


@dataclass(frozen=True)
class Contents:
    """The fields of a file that are present and valid."""

    fields: Fields = field(default_factory=dict)
    """As the schema has them."""
    attributes: dict[str, Any] = field(default_factory=dict)
    """The same, as the runtime class has them."""
    damaged: bool = False
    newer: bool = False


@dataclass(frozen=True)
class JsonFile(Generic[Value]):
    """Reads and writes the files of one format."""

    format: JsonFormat
    binding: Binding[Value]

    def read(self, path: Path) -> Contents:
        """Read each field by itself, so that a damaged one costs no other. No file is no damage."""
        try:
            text = retry_while_in_use(path.read_bytes)
            document = json.loads(text, parse_float=_finite, parse_constant=_finite)
        except (FileNotFoundError, NotADirectoryError):
            return Contents()
        except (OSError, ValueError, RecursionError):
            return Contents(damaged=True)
        if not isinstance(document, dict) or type(document.get("version")) is not int:
            return Contents(damaged=True)
        version = document.pop("version")
        try:
            for migrate in self.format.migrations_from(version):
                document = migrate(document)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            return Contents(damaged=True)  # a migration sees the JSON before it has been checked
        fields: Fields = {}
        attributes: dict[str, Any] = {}
        damaged = False
        for name, kind in get_type_hints(self.format.schema).items():
            if name in document:
                try:
                    value = msgspec.convert(document[name], kind, dec_hook=_path)
                    attributes |= self.binding.attributes_from_stored({name: value})
                    fields[name] = value
                except (ValueError, WoodshedError, msgspec.ValidationError):
                    damaged = True
        newer = version > self.format.version
        return Contents(fields, attributes, damaged and not newer, newer)

    def read_over(self, path: Path, defaults: Value) -> tuple[Value, Contents]:
        """Return `defaults` with each stored field that its class accepts."""
        value, found = defaults, self.read(path)
        for name, stored_value in found.attributes.items():
            try:
                value = replace(value, **{name: stored_value})  # type: ignore[type-var]
            except WoodshedError:
                found = replace(found, damaged=True)
        return value, found

    def is_complete(self, found: Contents) -> bool:
        """Whether every field that the schema requires was read."""
        return found.fields.keys() >= self.format.schema.__required_keys__  # type: ignore[attr-defined]

    def write(self, path: Path, value: Value, **stored_only: Any) -> None:
        """Replace the file. A damaged one is kept beside it, and a newer one is refused."""
        self._replace(path, self.read(path), self.binding.to_stored(value) | stored_only)

    def update(self, path: Path, changes: dict[str, Any]) -> None:
        """Store these attributes, and keep the file's other fields. A newer file is left alone."""
        names = {attribute: name for name, attribute in self.binding.attributes.items()}
        changed = {
            names[attribute]: self.binding.field_to_stored(names[attribute], value)
            for attribute, value in changes.items()
            if attribute not in self.binding.runtime_only
        }
        present = self.read(path)
        if not present.newer:
            self._replace(path, present, present.fields | changed)

    def _replace(self, path: Path, present: Contents, fields: Fields) -> None:
        if present.newer:
            raise WoodshedError(f"{path} is from a newer Woodshed, so this one will not change it.")
        names = (name for name in get_type_hints(self.format.schema) if name in fields)
        document = {"version": self.format.version} | {
            name: msgspec.to_builtins(fields[name], enc_hook=os.fspath) for name in names
        }
        lines = (f"  {json.dumps(name)}: {json.dumps(value)}" for name, value in document.items())
        with replacing(path) as partial:
            partial.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="ascii")
            if present.damaged:
                spares = (path.with_name(f"{path.name}.damaged-{n}") for n in count(1))
                spare = next(spare for spare in spares if not spare.exists())
                retry_while_in_use(lambda: path.rename(spare))


def _finite(text: str) -> object:
    """Infinity and NaN become a value that fits no field, so only their own is lost."""
    return number if math.isfinite(number := float(text)) else object()


def _path(kind: type, value: Any) -> Path:
    if not isinstance(value, str) or "\0" in value:
        raise ValueError(value)
    return Path(value)
