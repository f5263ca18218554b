"""Converting between a schema's plain fields and the dataclass that the program works with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar, get_type_hints

from tutor_app.storage.formats.versioning import Fields

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Binding(Generic[Value]):
    """The schema decides what is stored. A test checks that no field of either is left out."""

    schema: type
    runtime_class: type[Value]
    nested: Mapping[str, "Binding[Any]"] = field(default_factory=dict)
    """For each field of the schema that holds a record, or a tuple of records."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """The attribute that a field of the schema has become, where their names differ."""
    runtime_only: tuple[str, ...] = ()
    """Attributes that are not stored."""
    stored_only: tuple[str, ...] = ()
    """Fields of the schema that are no attribute, so that the caller must handle them."""

    @cached_property
    def attributes(self) -> dict[str, str]:
        """The attribute for each field of the schema, in the schema's order."""
        names = (name for name in get_type_hints(self.schema) if name not in self.stored_only)
        return {name: self.renamed.get(name, name) for name in names}

    def to_stored(self, value: Value) -> Fields:
        return {
            name: self.field_to_stored(name, getattr(value, attribute))
            for name, attribute in self.attributes.items()
        }

    def from_stored(self, fields: Fields) -> Value:
        """A field that is absent takes the class's default. The class may refuse a value."""
        return self.runtime_class(**self.attributes_from_stored(fields))

    def field_to_stored(self, name: str, value: Any) -> Any:
        return _each(self.nested[name].to_stored, value) if name in self.nested else value

    def attributes_from_stored(self, fields: Fields) -> dict[str, Any]:
        return {
            self.attributes[name]: self._field_from_stored(name, value)
            for name, value in fields.items()
            if name not in self.stored_only
        }

    def _field_from_stored(self, name: str, value: Any) -> Any:
        return _each(self.nested[name].from_stored, value) if name in self.nested else value


def _each(convert: Callable[[Any], Any], records: Any) -> Any:
    if isinstance(records, tuple | list):
        return tuple(map(convert, records))
    return None if records is None else convert(records)
