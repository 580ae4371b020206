"""A running controller as the live page sees it. All of this runs in the scheduler's thread."""

import math
from collections import Counter, defaultdict, deque
from contextlib import suppress
from itertools import count
from typing import Any

from runtime_lib.controller.base import Controller
from runtime_lib.kernel.clock import SECOND, microseconds
from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.points import Point, PointError, Value
from runtime_lib.kernel.record_kinds import MESSAGE_KINDS
from runtime_lib.kernel.scheduler import Phase
from runtime_lib.kernel.steering import FASTEST, SLOWEST, SteeredClock
from runtime_lib.kernel.trace import Record, shortest
from runtime_lib.masking import MASK, Masker, is_secret_name, secrets_within
from runtime_lib.tables import number_in
from runtime_lib.web.replies import READ_ONLY, Metric, Refusal

_MOST_SAMPLES, _MOST_ENTRIES, _LONGEST_TEXT = 300, 300, 2000
_LONGEST_STEP = 86400
_TROUBLES = {
    "faults": "Lasting faults, such as a full disk",
    "bad_inputs": "Points whose quality is bad",
    "emulated_links": "Links of a site that reach nothing real",
    "awaited_inputs": "Inputs without which the script does not start",
}


class Monitor:
    """`may_write` is False on a site whose file does not allow it."""

    def __init__(self, controller: Controller, title: str, *, may_write: bool) -> None:
        self._controller, self._kernel = controller, controller.kernel
        self._title, self._may_write = title, may_write
        self._numbers = count(1)
        self._entries: dict[str, deque[Record]] = defaultdict(lambda: deque(maxlen=_MOST_ENTRIES))
        self._trends: dict[str, deque[tuple[float, float]]] = defaultdict(
            lambda: deque(maxlen=_MOST_SAMPLES)
        )
        self._counts: Counter[tuple[str, bool]] = Counter()
        self._kernel.trace.listeners.append(self._note)
        controller.when_ready.append(self._sample_all)
        warn = self._kernel.warn

        def warn_here_too(message: str) -> None:
            self._enter("console", "warning", message)
            warn(message)

        self._kernel.warn = warn_here_too

    def state(self, after: int, trends: list[str]) -> dict[str, Any]:
        """`after` is the number of the last entry that the page has."""
        clock, points = self._kernel.clock, self._points()
        steering = isinstance(clock, SteeredClock) and {
            "speed": clock.speed,
            "paused": clock.is_paused,
        }
        shown = {point.name for point in points if not self._is_secret(point)}
        return {
            "title": self._title,
            "t": clock.now() / SECOND,
            "date": self._kernel.date_time().isoformat(" ", "seconds"),
            "steering": steering,
            "writable": self._may_write,
            "died": self._controller.fatal_error,
            "troubles": self._troubles(),
            "points": [self._row(point) for point in points],
            "trends": {
                trend: list(self._trends.get(trend, ())) for trend in trends if trend in shown
            },
            "activities": [
                {"name": name, "state": state, "next": self._until(due)}
                for name, state, due in self._controller.activities()
            ],
            **{
                area: [entry for entry in self._entries[area].copy() if entry["n"] > after]
                for area in ("console", "messages")
            },
        }

    def health(self, *, with_names: bool = True) -> dict[str, Any]:
        troubles = self._troubles()
        status = "waiting" if troubles["awaited_inputs"] else "ok"
        return {
            "status": "died" if self._controller.fatal_error else status,
            "seconds": self._kernel.clock.now() / SECOND,
            "bad_points": len(troubles["bad_inputs"]),
            "counts": {kind: len(found) for kind, found in troubles.items()},
            **(troubles if with_names else {}),
        }

    def metrics(self) -> list[Metric]:
        points = [
            ({"point": point.name}, point) for point in self._points() if not self._is_secret(point)
        ]
        values = [(key, point.value) for key, point in points if not isinstance(point.value, str)]
        sent = [
            ({"kind": kind, "delivered": str(is_delivered).lower()}, float(number))
            for (kind, is_delivered), number in self._counts.items()
            if kind != "error"
        ]
        seconds, errors = self._kernel.clock.now() / SECOND, self._counts["error", True]
        good = [(key, float(point.quality == "good")) for key, point in points]
        forced = [(key, float(point.forced is not None)) for key, point in points]
        troubles: list[Metric] = [
            (kind, "gauge", _TROUBLES[kind], [({}, len(found))])
            for kind, found in self._troubles().items()
        ]
        return [
            ("up", "gauge", "1 while the program lives", [({}, not self._controller.fatal_error)]),
            ("time_seconds", "gauge", "Time since the start", [({}, seconds)]),
            ("script_errors_total", "counter", "Run-time errors", [({}, errors)]),
            ("messages_total", "counter", "Messages and frames sent", sent),
            *troubles,
            ("point_value", "gauge", "A point's value", values),
            ("point_good", "gauge", "1 if its quality is good", good),
            (
                "point_age_seconds",
                "gauge",
                "Since its update",
                [(k, point.age) for k, point in points],
            ),
            ("point_forced", "gauge", "1 if it is forced", forced),
        ]

    def change(self, action: str, name: str, text: str) -> None:
        """Set, force or release a point. Raises Refusal."""
        self._require_writable()
        try:
            point = self._controller.point(name)
            if self._is_secret(point):
                raise PointError(f"{name} holds a password, so this page leaves it alone")
            if action == "release":
                self._release(point)
            elif action == "set" and point.forced is not None:
                raise PointError(f"{name} is forced; release it first")
            else:
                self._set(point, _value_for(point, text), is_forced=action == "force")
        except PointError as error:
            raise Refusal(400, str(error)) from None
        self._kernel.trace.record("operator", action=action, point=point.name, value=point.value)

    def steer(self, action: str, text: str) -> None:
        """Pause, resume, set the speed, or step by some seconds; by 0, to the next event."""
        self._require_writable()
        if not isinstance(clock := self._kernel.clock, SteeredClock):
            raise Refusal(403, "A real site runs in real time.")
        if action == "step":
            seconds = _within(text, 0, _LONGEST_STEP)
            due = self._kernel.scheduler.next_due() or 0
            clock.step_to(clock.now() + microseconds(seconds) if seconds else due)
        elif action == "speed":
            clock.steer(_within(text, SLOWEST, FASTEST), is_paused=clock.is_paused)
        else:
            clock.steer(clock.speed, is_paused=action == "pause")

    def _require_writable(self) -> None:
        if not self._may_write:
            raise Refusal(403, READ_ONLY)

    def _set(self, point: Point, value: Value, *, is_forced: bool) -> None:
        before, point.forced = point.forced, None
        try:
            self._controller.set_point(point.name, value)
        except PointError:
            point.forced = before
            raise
        if point.on_write:  # On a site, the device gets it too.
            point.on_write()
        if is_forced:
            point.forced, point.on_overruled = point.value, lambda: self._restore_soon(point)

    def _release(self, point: Point) -> None:
        if (value := point.forced) is not None:
            point.forced = None
            self._controller.set_point(point.name, value)

    def _restore_soon(self, point: Point) -> None:
        """Where a controller keeps a value apart from its point, as in a script's own variable."""

        def restore() -> None:
            if point.forced is not None:
                with suppress(PointError):
                    self._controller.set_point(point.name, point.forced)
            point.on_overruled = again

        again, point.on_overruled = point.on_overruled, bool
        self._kernel.scheduler.after(0, restore, Phase.INPUT)

    def _points(self) -> list[Point]:
        is_ready = self._controller.program is not None or self._kernel.health.awaited_inputs
        return self._controller.points() if is_ready else []

    def _troubles(self) -> dict[str, list[str]]:
        health = self._kernel.health
        return {
            "faults": [self._masked(fault) for fault in health.faults],
            "bad_inputs": [point.name for point in self._points() if point.quality == "bad"],
            "emulated_links": list(health.emulated_links),
            "awaited_inputs": list(health.awaited_inputs),
        }

    def _is_secret(self, point: Point) -> bool:
        names = f"{point.name}/{point.label}".replace(" ", "_")
        is_named = is_secret_name(names) and (
            isinstance(point.value, str) or "passw" in names.lower()
        )
        return is_named or point.name in self._controller.secret_points()

    def _row(self, point: Point) -> dict[str, Any]:
        is_secret = self._is_secret(point)
        return {
            "name": point.name,
            "label": point.label,
            "value": MASK if is_secret else self._masked(_spelled(point.value)),
            "numeric": not (is_secret or isinstance(point.value, str)),
            "moves": len(self._trends.get(point.name, ())) > 1,
            "quality": point.quality,
            "age": spell_duration(math.floor(point.age)),
            "forced": point.forced is not None,
        }

    def _until(self, due: int | None) -> str:
        return (
            ""
            if due is None
            else spell_duration(round((due - self._kernel.clock.now()) / SECOND, 1))
        )

    def _note(self, record: Record) -> None:
        kind = record["kind"]
        if kind in ("write", "input"):
            if record["point"] not in self._trends and record["t"]:
                self._sample(record["point"], 0, 0)  # It has been made since the start.
            self._sample(record["point"], record["t"], record["value"])
        elif kind in ("print", "log"):
            self._enter("console", kind, record["text"].removesuffix("\n"))
        elif kind in (*MESSAGE_KINDS, "error"):
            self._counts[kind, record.get("delivered", True)] += 1
        if kind in (*MESSAGE_KINDS, "receive", "operator", "alarm", "restart"):
            parts = {key: value for key, value in record.items() if key not in ("t", "kind")}
            self._enter(
                "messages",
                kind,
                ", ".join(_field(*pair) for pair in parts.items() if _tells(*pair)),
            )

    def _sample_all(self) -> None:
        for point in self._controller.points():
            self._sample(point.name, 0, point.value)

    def _sample(self, point: str, time: float, value: Value) -> None:
        trend = self._trends[point]
        if isinstance(value, str) or not math.isfinite(value) or (trend and trend[-1][1] == value):
            return
        if trend and trend[-1][0] == time == 0:
            trend.pop()
        trend.append((time, value))

    def _enter(self, area: str, kind: str, text: str) -> None:
        time = self._kernel.date_time().strftime("%H:%M:%S")
        text = self._masked(text[:_LONGEST_TEXT])
        self._entries[area].append(
            {"n": next(self._numbers), "time": time, "kind": kind, "text": text}
        )

    @staticmethod
    def _masked(text: str) -> str:
        return Masker(found)(text) if (found := secrets_within(text)) else text


def _spelled(value: Value) -> str:
    return value if isinstance(value, str) else str(shortest(value)).removesuffix(".0")


def _tells(key: str, value: object) -> bool:
    return (
        not value if key == "delivered" else value not in ("", None, (), {}) and value is not False
    )


def _field(key: str, value: object) -> str:
    if key == "delivered":
        return "NOT DELIVERED"
    if key == "headers" and isinstance(value, dict):
        return f"headers: {', '.join(value)}"  # Their values are often keys.
    if isinstance(value, str) and not value.replace("\r", "").replace("\n", "").isprintable():
        return f"{key}: {value[:_LONGEST_TEXT].encode('latin-1', 'replace').hex(' ')}"
    return f"{key}: {shortest(value)}"


def _value_for(point: Point, text: str) -> Value:
    if isinstance(point.value, str):
        return text
    with suppress(ValueError):
        if (number := number_in(text)) is not None:
            return int(number) if number.is_integer() and abs(number) < 2**32 else number
    raise PointError(f"{point.name} takes a number, not {text!r}")


def _within(text: str, least: float, most: float) -> float:
    with suppress(ValueError):
        if least <= (number := number_in(text) or 0) <= most:
            return number
    raise Refusal(400, f"Expected a number from {least:g} to {most:g}.")
