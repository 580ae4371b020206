"""A scenario's checks: `expect` and `expect_trace`. A check that could not fail is refused."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial

from runtime_lib.byte_text import as_shown
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Point, PointError, Value
from runtime_lib.kernel.record_kinds import unknown_in
from runtime_lib.kernel.scheduler import Action
from runtime_lib.kernel.trace import Record, for_reading
from runtime_lib.numbers import f32

_EXPECTS_NOTHING = "this is empty, so it would check nothing"
_UNLESS_RECORDED = {"delivered": True, "emulated": False}
"""Under emulation, some records leave these fields out."""


class Expectations:
    """A scenario's checks, and how they turned out. `code` is the program, as Python."""

    def __init__(self, kernel: Kernel, find_point: Callable[[str], Point], code: str = "") -> None:
        self.passed = 0
        self.failures: list[str] = []
        self.steps: dict[str, Callable[[Field], Action]] = {
            "expect": self._points,
            "expect_trace": self._records,
        }
        self._kernel = kernel
        self._find_point, self._code = find_point, code
        self._waiting: list[Field] = []
        self._recorded: list[Record] = []

    def fail_unreached(self) -> None:
        """A check that the run was too short for must not pass in silence."""
        self.failures += [
            f"{check.place}: the run ended before this could be checked" for check in self._waiting
        ]
        self._waiting.clear()

    def _points(self, table: Field) -> Action:
        if not (wanted := table.table()):
            table.fail(_EXPECTS_NOTHING)
        return self._book(
            {key: partial(self._point_fault, key, at.point_value()) for key, at in wanted.items()},
            wanted,
        )

    def _records(self, entries: Field) -> Action:
        if self._recorded.append not in self._kernel.trace.listeners:
            self._kernel.trace.listeners.append(self._recorded.append)
        if not (places := {entry.key: entry for entry in entries.each()}):
            entries.fail(_EXPECTS_NOTHING)
        tests = {}
        for key, entry in places.items():
            parts = entry.table(required=["kind"])
            count = parts.pop("count").integer() if "count" in parts else None
            if fault := unknown_in(parts["kind"].text(), parts):
                entry.fail(fault)
            wanted = {name: part.point_value() for name, part in parts.items()}
            tests[key] = partial(self._record_fault, wanted, count)
        return self._book(tests, places)

    def _book(
        self, tests: Mapping[str, Callable[[], str | None]], places: Mapping[str, Field]
    ) -> Action:
        self._waiting += places.values()

        def check() -> None:
            for key, test in tests.items():
                self._waiting.remove(places[key])
                if fault := test():
                    seconds = self._kernel.clock.now() / 1e6
                    self.failures.append(f"{places[key].place}: at {seconds:g}s {fault}")
                else:
                    self.passed += 1

        return check

    def _point_fault(self, name: str, wanted: Value) -> str | None:
        try:
            found = self._find_point(name).value
        except PointError as error:
            return str(error)
        if _same(found, wanted):
            return None
        return f"expected {for_reading(wanted)!r}, found {for_reading(found)!r}"

    def _record_fault(self, wanted: dict[str, Value], count: int | None) -> str | None:
        if "point" in wanted:
            try:
                wanted = wanted | {"point": self._as_traced(str(wanted["point"]))}
            except PointError as error:
                return str(error)
        found = sum(
            all(
                _holds(key, record.get(key, _UNLESS_RECORDED.get(key)), value)
                for key, value in wanted.items()
            )
            for record in self._recorded
        )
        if found == count or (count is None and found):
            return None
        fields = ", ".join(f"{key} = {for_reading(value)!r}" for key, value in wanted.items())
        number = "at least 1" if count is None else count
        return f"expected {number} of the records with {fields}, found {found}"

    def _as_traced(self, name: str) -> str:
        """A misspelt name would meet `count = 0` whatever the program did."""
        if any(record.get("point") == name for record in self._recorded):
            return name
        try:
            return self._find_point(name).name
        except PointError:
            if f'"{name.lower()}"' in self._code.lower().replace("'", '"'):
                return name  # An eWON without a tag list has not made this tag yet.
            raise


def _holds(key: str, found: object, wanted: Value) -> bool:
    if key not in ("kind", "point") and isinstance(wanted, str):
        # An edit may have given a text as plain letters, and not as the device's bytes.
        return any(
            wanted in text or as_shown(wanted) in text if wanted else not text
            for text in _texts(found)
        )
    if key != "value" and isinstance(found, str):
        return found == str(wanted)
    return _same(found, wanted)


def _texts(found: object) -> Iterator[str]:
    """Yield the texts in a field, such as the name and the content of each attachment."""
    if isinstance(found, str):
        yield found
    elif isinstance(found, dict):
        yield from (f"{name}: {value}" for name, value in found.items())
    elif isinstance(found, tuple | list):
        yield from (text for item in found for text in _texts(item))


def _same(found: object, wanted: Value) -> bool:
    """Reals match to single precision: within one step of the last binary digit."""
    if isinstance(wanted, str) or not isinstance(found, int | float):
        return found == wanted
    if isinstance(found, int) and isinstance(wanted, int):
        return found == wanted
    if math.isnan(wanted):
        return math.isnan(found)
    return math.isclose(f32(found), f32(wanted), rel_tol=2**-23)
