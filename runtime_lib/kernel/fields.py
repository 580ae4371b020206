"""Checked access to the values of a TOML file, with errors that name the file and the key."""

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import NoReturn

from runtime_lib.input_files import InputError, read_text
from runtime_lib.kernel.points import Value
from runtime_lib.suggestions import did_you_mean

_UNITS = {"ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_SPAN = re.compile(r"(\d+(?:\.\d+)?)\s*(ms|min|s|m|h|d)\s*")
DURATION_PATTERN = r"^\s*(\d+(\.\d+)?|(\d+(\.\d+)?\s*([mM][sS]|[mM][iI][nN]|[smhdSMHD])\s*)+)\s*$"
"""What `parse_duration` takes, for a JSON Schema."""
_LONGEST = 100 * 365 * 86400


def parse_duration(text: str) -> float:
    """Seconds from a text such as 250ms, 10m or 1h30m. A bare number is seconds."""
    spelled = text.strip().lower()
    if re.fullmatch(r"\d+(\.\d+)?", spelled):
        spelled += "s"
    if not spelled or _SPAN.sub("", spelled):
        raise ValueError(f"{text!r} is not a duration; write it like 250ms, 30s, 10m, 2h or 1d")
    seconds = sum(float(count) * _UNITS[unit] for count, unit in _SPAN.findall(spelled))
    if seconds > _LONGEST:
        raise ValueError(f"{text!r} is more than a hundred years")
    return seconds


def spell_duration(seconds: float) -> str:
    minutes, rest = divmod(round(seconds, 3), 60)
    hours, minutes = divmod(minutes, 60)
    days, hours = divmod(hours, 24)
    counts = ((days, "d"), (hours, "h"), (minutes, "m"), (rest, "s"))
    return " ".join(f"{count:g}{unit}" for count, unit in counts if count) or "0s"


def parse_date_time(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text).replace(tzinfo=None)
    except ValueError:
        raise ValueError(f"{text!r} is not a time like 2026-01-05T08:00:00") from None
    if not 1970 <= moment.year <= 2200:
        raise ValueError(f"{text!r} is not between 1970 and 2200")
    return moment


def parse_address(text: str) -> tuple[str, int]:
    """PORT, or HOST:PORT. Without a host, only this machine can connect."""
    host, _, port = text.rpartition(":")
    if not re.fullmatch("[0-9]{1,5}", port) or int(port) > 65535:
        raise ValueError(f"{text!r} is not a port like 8080, or an address like 0.0.0.0:8080")
    return host.strip("[]") or "127.0.0.1", int(port)


@dataclass(frozen=True)
class Field:
    """A value from a file, which knows where it came from."""

    value: object
    file: str
    key: str = ""

    @classmethod
    def load(cls, path: Path) -> "Field":
        import tomllib

        try:
            return cls(tomllib.loads(read_text(path)), str(path))
        except tomllib.TOMLDecodeError as error:
            raise InputError(path, f"not valid TOML: {error}") from None
        except (RecursionError, ValueError):
            raise InputError(path, "a list is nested too deeply, or a number too long") from None

    @property
    def place(self) -> str:
        return f"{self.file}: {self.key}" if self.key else self.file

    def fail(self, cause: str) -> NoReturn:
        raise InputError(self.place, cause)

    def text(self) -> str:
        return self.value if isinstance(self.value, str) else self.fail("expected text in quotes")

    def flag(self) -> bool:
        return self.value if isinstance(self.value, bool) else self.fail("expected true or false")

    def integer(self) -> int:
        return self.value if type(self.value) is int else self.fail("expected a whole number")

    def within(self, first: int, last: int | None = None) -> int:
        if self.integer() < first or (last is not None and self.integer() > last):
            span = f"from {first} to {last}" if last is not None else f"of {first} or more"
            self.fail(f"expected a number {span}")
        return self.integer()

    def number(self) -> float:
        return self.value if isinstance(self.value, int | float) else self.fail("expected a number")

    def choice(self, choices: Collection[str]) -> str:
        if self.text() not in choices:
            self.fail(f"expected one of: {', '.join(choices)}")
        return self.text()

    def point_value(self) -> Value:
        if isinstance(self.value, bool):
            return int(self.value)
        if isinstance(self.value, int | float | str):
            return self.value
        return self.fail("expected a number, true, false or text (put a name with a dot in quotes)")

    def duration(self) -> float:
        if isinstance(self.value, float) and 0 <= self.value < math.inf:
            spelled = f"{self.value:f}"
        else:
            spelled = str(self.value)
        try:
            return parse_duration(spelled)
        except ValueError as error:
            self.fail(str(error))

    def date_time(self) -> datetime:
        try:
            return parse_date_time(str(self.value) if isinstance(self.value, date) else self.text())
        except ValueError as error:
            self.fail(str(error))

    def each(self) -> Iterator["Field"]:
        """The items of a list. A single value counts as a list of one."""
        if not isinstance(self.value, list):
            yield self
            return
        for number, item in enumerate(self.value, 1):
            yield Field(item, self.file, f"{self.key}[{number}]")

    def table(
        self, allowed: Collection[str] | None = None, required: Collection[str] = ()
    ) -> dict[str, "Field"]:
        if not isinstance(self.value, dict):
            self.fail("expected a table, such as { name = value }")
        prefix = f"{self.key}." if self.key else ""
        fields = {key: Field(value, self.file, prefix + key) for key, value in self.value.items()}
        for key, field in fields.items():
            if allowed is not None and key not in allowed:
                hint = did_you_mean(key, allowed, "did you mean {}?") or f"use {', '.join(allowed)}"
                field.fail(f"unknown key; {hint}")
        for key in required:
            if key not in fields:
                self.fail(f"the key {key} is missing")
        return fields
