"""A stored format, and the chain of migrations that leads to its present version."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

Schema = TypeVar("Schema")
Migration = TypeVar("Migration")


@dataclass(frozen=True)
class Format(Generic[Schema, Migration]):
    schema: Schema
    """Of the present version."""
    version: int
    migrations: Mapping[int, Migration]
    """By the version that each starts from. It leads to the next."""

    def __post_init__(self) -> None:
        if sorted(self.migrations) != list(range(1, self.version)):
            raise ValueError(f"Version {self.version} needs a migration from each earlier one.")

    def migrations_from(self, version: int) -> list[Migration]:
        """Return those that a file of this version needs, in order."""
        return [step for start, step in sorted(self.migrations.items()) if start >= version]


Fields: TypeAlias = dict[str, Any]

JsonFormat: TypeAlias = Format[type, Callable[[Fields], Fields]]
"""The schema is a TypedDict. A migration gets the file's JSON, in which any field may be absent."""

SqlFormat: TypeAlias = Format[tuple[str, ...], tuple[str, ...]]
"""The schema is the statements that fill an empty database, and a migration is statements too."""

ArrayFormat: TypeAlias = Format[Mapping[str, tuple[str, int]], Callable[[Fields], Fields]]
"""The schema is each array's type and number of dimensions. A migration gets the arrays."""
