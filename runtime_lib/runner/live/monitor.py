"""The state of a run, for the live page, the health route and the metrics."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

from runtime_lib.controller.base import Controller
from runtime_lib.controller.panel import AlarmState
from runtime_lib.input_files import InputError
from runtime_lib.io.bus.shadow import Shadow
from runtime_lib.kernel.clock import SECOND, microseconds
from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.points import Point
from runtime_lib.kernel.record_kinds import MESSAGE_KINDS
from runtime_lib.kernel.steering import SteeredClock
from runtime_lib.masking import masked
from runtime_lib.runner.live.commands import Commands
from runtime_lib.runner.live.journal import Journal
from runtime_lib.runner.live.point_rows import PAGE_SIZE, PointRows, is_secret
from runtime_lib.runner.live.trends import Trends
from runtime_lib.web.replies import Metric, PointQuery, Refusal

_FIRST_TRENDS, _MOST_LISTED = 4, 100
_TROUBLES = {
    "faults": "Lasting faults, such as a full disk",
    "bad_inputs": "Points whose quality is bad",
    "bad_links": "Links that are down, or whose latest message has failed",
    "emulated_links": "Links of a site that reach nothing real",
    "awaited_inputs": "Inputs without which the script does not start",
}
_VERDICTS = ("differs", "unknown", "settling", "agrees")


class Monitor:
    def __init__(
        self, controller: Controller, title: str, *, may_write: bool, shadow: Shadow | None = None
    ) -> None:
        self._controller, self._kernel, self._panel = (
            controller,
            controller.kernel,
            controller.panel(),
        )
        self._title, self._shadow, self._run = title, shadow, secrets.token_hex(4)
        self._journal, self._trends = Journal(self._kernel), Trends(controller)
        self.commands = Commands(controller, self._panel, may_write=may_write)

    def state(self, after: int, query: PointQuery) -> dict[str, Any]:
        """`after` is the number of the last console line or message that the page has."""
        clock, points, alarms = self._kernel.clock, self._points(), self._panel.alarms()
        rows, listed = self._rows(alarms), self._panel.listed(points)
        by_name = {point.name: point for point in points}
        found = rows.matching(listed, query.search, query.only, self._trends.has_moved)
        first = PAGE_SIZE * min(query.page, max(len(found) - 1, 0) // PAGE_SIZE)
        troubles, links = self._troubles(points), self._kernel.health.bad_links
        alarms.sort(key=lambda alarm: (not alarm.awaits_acknowledgement, -alarm.since))
        return {
            "title": self._title,
            "run": self._run,
            "t": clock.now() / SECOND,
            "now": self._log_time(clock.now()),
            "steering": isinstance(clock, SteeredClock)
            and {"speed": clock.speed, "paused": clock.is_paused},
            "writable": self.commands.may_write,
            "died": masked(self._controller.fatal_error or ""),
            "troubles": troubles
            | {"bad_links": [masked(f"{link}: {cause}") for link, cause in links.items()]}
            | {"bad_inputs": [one.label or one.name for one in points if one.quality == "bad"]},
            "lost_writes": self._lost_writes(by_name, rows),
            "shadow": self._shadow and self._comparisons(self._shadow, by_name, rows),
            "has_alarms": self._panel.has_alarms,
            "alarm_counts": {
                "active": sum(alarm.is_active for alarm in alarms),
                "unacknowledged": sum(alarm.awaits_acknowledgement for alarm in alarms),
                "all": len(alarms),
            },
            "alarms": [_alarm(alarm, by_name, rows) for alarm in alarms[:_MOST_LISTED]],
            "points": [rows.row(point) for point in found[first : first + PAGE_SIZE]],
            "paging": {"first": first, "size": PAGE_SIZE, "found": len(found), "all": len(listed)},
            "forced": sum(point.forced is not None for point in points),
            "first_trends": self._first_trends(listed),
            "activities": [
                {"name": name, "state": state, "next": self._until(due)}
                for name, state, due in islice(self._controller.activities(), _MOST_LISTED)
            ],
            **self._journal.entries(after),
        }

    def records(self, count: int) -> dict[str, Any]:
        """Return what the page asks for less often: the alarm history and the settings."""
        try:
            events = self._panel.alarm_history(count)
        except InputError as error:
            raise Refusal(503, str(error)) from None
        return {
            "history": [event._replace(text=masked(event.text))._asdict() for event in events],
            "forms": list(map(asdict, self._panel.forms())),
        }

    def trends(self, names: Sequence[str], first: int, last: int) -> Callable[[], dict[str, Any]]:
        """Return the slow part of the work, which must run outside the scheduler's thread."""
        rows, known = self._rows([]), {point.name: point for point in self._points()}
        charts = [
            (row, self._trends.reader(point, self._panel.stored_history(point), first, last))
            for point in filter(None, map(known.get, names))
            if (row := rows.row(point))["numeric"]
        ]
        now = self._log_time(self._kernel.clock.now())

        def read() -> dict[str, Any]:
            try:
                made = [row | {"samples": samples()} for row, samples in charts]
            except InputError as error:
                raise Refusal(503, str(error)) from None
            return {"first": first, "last": last, "now": now, "charts": made}

        return read

    def health(self, *, with_names: bool = True) -> dict[str, Any]:
        troubles = self._troubles(self._points())
        status = "waiting" if troubles["awaited_inputs"] else "ok"
        return {
            "status": "died" if self._controller.fatal_error else status,
            "seconds": self._kernel.clock.now() / SECOND,
            "bad_points": len(troubles["bad_inputs"]),
            "counts": {kind: len(found) for kind, found in troubles.items()},
            **(troubles if with_names else {}),
        }

    def metrics(self) -> list[Metric]:
        every, hidden, counts = (
            self._points(),
            self._controller.secret_points(),
            self._journal.counts,
        )
        points = [({"point": one.name}, one) for one in every if not is_secret(one, hidden)]
        values = [(key, point.value) for key, point in points if not isinstance(point.value, str)]
        sent = [
            ({"kind": kind, "delivered": str(is_delivered).lower()}, float(number))
            for (kind, is_delivered), number in counts.items()
            if kind in MESSAGE_KINDS
        ]
        good = [(key, float(point.quality == "good")) for key, point in points]
        ages = [(key, point.age) for key, point in points]
        forced = [(key, float(point.forced is not None)) for key, point in points]
        troubles: list[Metric] = [
            (kind, "gauge", _TROUBLES[kind], [({}, len(found))])
            for kind, found in self._troubles(every).items()
        ]
        seconds = self._kernel.clock.now() / SECOND
        return [
            ("up", "gauge", "1 while the program lives", [({}, not self._controller.fatal_error)]),
            ("time_seconds", "gauge", "Time since the start", [({}, seconds)]),
            ("script_errors_total", "counter", "Run-time errors", [({}, counts["error", True])]),
            ("messages_total", "counter", "Messages and frames sent", sent),
            *troubles,
            ("point_value", "gauge", "A point's value", values),
            ("point_good", "gauge", "1 if its quality is good", good),
            ("point_age_seconds", "gauge", "Since its update", ages),
            ("point_forced", "gauge", "1 if it is forced", forced),
        ]

    def _points(self) -> list[Point]:
        is_ready = self._controller.program is not None or self._kernel.health.awaited_inputs
        return self._controller.points() if is_ready else []

    def _rows(self, alarms: list[AlarmState]) -> PointRows:
        alarmed = {name for one in alarms if one.is_active for name in (one.name, one.point)}
        return PointRows(self._panel, self._controller.secret_points(), alarmed, self._shadow)

    def _troubles(self, points: list[Point]) -> dict[str, list[str]]:
        health = self._kernel.health
        return {
            "faults": [masked(fault) for fault in health.faults],
            "bad_inputs": [point.name for point in points if point.quality == "bad"],
            "bad_links": list(map(masked, health.bad_links)),
            "emulated_links": list(health.emulated_links),
            "awaited_inputs": list(health.awaited_inputs),
        }

    def _first_trends(self, points: list[Point]) -> list[str]:
        """Choose what to chart before the user has: points that change, or that are logged."""
        hidden = self._controller.secret_points()
        worthy = (
            point.name
            for point in points
            if self._trends.has_moved(point.name) or self._panel.stored_history(point)
            if not (isinstance(point.value, str) or is_secret(point, hidden))
        )
        return list(islice(worthy, _FIRST_TRENDS))

    def _lost_writes(self, points: dict[str, Point], rows: PointRows) -> dict[str, Any]:
        latest = [
            {
                "time": self._log_time(microseconds(record["t"])),
                "point": point.label or point.name,
                "value": rows.shown(point, record["value"], in_full=True),
                "cause": masked(record["cause"]),
            }
            for record in self._journal.lost_writes
            if (point := points.get(record["point"]))
        ]
        return {"count": self._journal.counts["write-failed", True], "latest": latest}

    def _comparisons(
        self, shadow: Shadow, points: dict[str, Point], rows: PointRows
    ) -> dict[str, Any]:
        outputs = []
        for name, output in shadow.outputs.items():
            if name in points:
                last = output.open if output.is_told else [None, *output.differences][-1]
                began = last and self._log_time(last.began)
                outputs.append(rows.comparison(points[name], output) | {"last": began})
        outputs.sort(key=lambda one: (_VERDICTS.index(one["verdict"]), not one["count"]))
        counts = {
            verdict: sum(one["verdict"] == verdict for one in outputs) for verdict in _VERDICTS
        }
        return {
            "outputs": outputs[:_MOST_LISTED],
            "counts": counts,
            "differences": sum(one["count"] for one in outputs),
        }

    def _log_time(self, moment: int) -> int:
        return to_milliseconds(self._kernel.calendar_at(moment))

    def _until(self, due: int | None) -> str:
        now = self._kernel.clock.now()
        return "" if due is None else spell_duration(round((due - now) / SECOND, 1))


def _alarm(alarm: AlarmState, points: dict[str, Point], rows: PointRows) -> dict[str, Any]:
    watched = rows.row(points[alarm.point]) if alarm.point in points else {}
    value = f"{watched['shown']} {watched['unit']}".strip() if watched else ""
    return alarm._replace(text=masked(alarm.text))._asdict() | {"value": value}
