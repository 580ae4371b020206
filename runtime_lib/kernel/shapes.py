"""The shapes of the values in site and scenario files.

A shape checks a value when a file is read, and describes it in the JSON Schema for editors. It
checks only its own level: whoever reads a nested table asks that table's shape for its keys. Rules
that join several keys, such as "either tcp or serial", are the readers' own.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from runtime_lib.kernel.fields import DURATION_PATTERN, Field

Schema = dict[str, Any]


@dataclass(frozen=True)
class Shape:
    about: str = field(default="", kw_only=True)

    def means(self, about: str) -> Self:
        """Return the same shape with a description for editors."""
        return replace(self, about=about)

    def check(self, given: Field) -> None:
        """Raises InputError."""

    def schema(self) -> Schema:
        return ({"description": self.about} if self.about else {}) | self._rules()

    def _rules(self) -> Schema:
        raise NotImplementedError


@dataclass(frozen=True)
class Scalar(Shape):
    read: Callable[[Field], object]
    rules: Schema

    def check(self, given: Field) -> None:
        self.read(given)

    def _rules(self) -> Schema:
        return self.rules


TEXT = Scalar(Field.text, {"type": "string"})
FLAG = Scalar(Field.flag, {"type": "boolean"})
INTEGER = Scalar(Field.integer, {"type": "integer"})
NUMBER = Scalar(Field.number, {"type": "number"})
VALUE = Scalar(Field.point_value, {"type": ["number", "boolean", "string"]})
DATE_TIME = Scalar(Field.date_time, {"type": "string"})
DURATION = Scalar(
    Field.duration, {"type": ["string", "number"], "pattern": DURATION_PATTERN, "minimum": 0}
)


def choice(choices: Collection[str]) -> Scalar:
    return Scalar(lambda given: given.choice(choices), {"enum": list(map(str, choices))})


def whole(first: int, last: int | None = None) -> Scalar:
    rules = {"type": "integer", "minimum": first} | ({} if last is None else {"maximum": last})
    return Scalar(lambda given: given.within(first, last), rules)


@dataclass(frozen=True)
class Table(Shape):
    """A table with fixed keys."""

    members: Mapping[str, Shape]
    required: Collection[str] = ()

    def keys(self, given: Field) -> dict[str, Field]:
        """Check a table, and return what it has. Raises InputError."""
        found = given.table(self.members, self.required)
        for key, value in found.items():
            self.members[key].check(value)
        return found

    def _rules(self) -> Schema:
        properties = {key: shape.schema() for key, shape in self.members.items()}
        required = {"required": list(self.required)} if self.required else {}
        return {
            "type": "object",
            "properties": properties,
            **required,
            "additionalProperties": False,
        }


@dataclass(frozen=True)
class Named(Shape):
    """A table whose keys the user chooses, such as the names of points."""

    member: Shape

    def _rules(self) -> Schema:
        return {"type": "object", "additionalProperties": self.member.schema()}


@dataclass(frozen=True)
class Each(Shape):
    """A list, or a single value that stands for a list of one."""

    item: Shape

    def _rules(self) -> Schema:
        return {"anyOf": [{"type": "array", "items": self.item.schema()}, self.item.schema()]}


@dataclass(frozen=True)
class Either(Shape):
    """One of several forms. The reader tells them apart, and checks the one that it finds."""

    forms: Collection[Shape]

    def _rules(self) -> Schema:
        return {"anyOf": [form.schema() for form in self.forms]}
