"""The live page's forms for parameters, curves, alarm limits and time controls."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from typing import Any

from runtime_lib.controller.panel import Form, Input
from runtime_lib.kernel.fields import parse_date_time, parse_duration, spell_duration
from runtime_lib.numbers import f32
from runtime_lib.tables import number_in
from runtime_lib.wmpro.bank_layout import NUMBERS
from runtime_lib.wmpro.calendars import DATES, DAY, EPOCH, PERIODIC, WEEKLY
from runtime_lib.wmpro.operations import Operations, Write
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import (
    USED,
    AlarmSettings,
    CalendarSettings,
    Condition,
    Curve,
    Parameter,
    with_decimals,
)

_Texts = Mapping[str, str]
_MOST_ROWS, _LONGEST = 10, 2**32 - 1
_CONDITIONS = {
    Condition.OVER: "above {}", Condition.UNDER: "below {}", Condition.EQUALS: "equal to {}",
    Condition.BIGGER: "beyond ±{}", Condition.SMALLER: "within ±{}",
    Condition.BETWEEN: "between {} and {}", Condition.OUTSIDE: "outside {} to {}",
}  # fmt: skip
_KINDS = {PERIODIC: "Periodic", DATES: "Dates", WEEKLY: "Weekly"}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun", "Follow holidays")
_TIME_COLUMNS = (
    Input("day_masks", "Days", "weekdays", "31", options=_WEEKDAYS, when="Weekly"),
    Input("week_starts", "On at", "text", "08:00", when="Weekly"),
    Input("week_stops", "Off at", "text", "17:00", when="Weekly"),
    Input("date_starts", "On at", "date-time", when="Dates"),
    Input("date_stops", "Off at", "date-time", when="Dates"),
    Input("starts", "On after", "text", "0s", when="Periodic"),
    Input("durations", "On for", "text", "10m", when="Periodic"),
)


def all_forms(operations: Operations) -> list[Form]:
    plant, scripted, made = operations.wmpro.plant, operations.scripted(), []
    makers: dict[str, Callable[[Any], Form]] = {
        "PARAMETER": _parameter,
        "CURVE": _curve,
        "ALARM": lambda alarm: _alarm(alarm, plant),
        "CALENDAR": _time_control,
    }
    for kind, make in makers.items():
        for entry in plant.tables[kind].in_order():
            is_secret = kind == "PARAMETER" and operations.is_secret((902, entry.number, 0))
            if (entry.flags & USED or (kind, entry.number) in scripted) and not is_secret:
                form, name = make(entry), f"{kind}[{entry.number}]"
                note = _note(form, entry.defined or set(), is_retained=operations.is_retained)
                made.append(replace(form, name=name, title=entry.name or name, note=note))
    return made


def condition_of(alarm: AlarmSettings, plant: Plant) -> str:
    if not alarm.channel:
        return ""
    watched = plant.channels[alarm.channel]
    limits = _CONDITIONS[alarm.condition].format(_exact(alarm.limit1), _exact(alarm.limit2))
    return f"{watched.name or watched.point.name} {limits} {watched.unit}".strip()


def writes_of(
    form: Form, kind: str, entry: Any, values: _Texts, rows: Sequence[_Texts]
) -> list[Write]:
    """Check what the user has entered. Raises ValueError."""
    choice = values.get("kind", "")
    if len(rows) > form.most_rows:
        raise ValueError(f"There can be at most {form.most_rows} rows.")
    fields = {
        one.key: _parsed(one, values, one.label) for one in form.inputs if one.when in ("", choice)
    }
    columns = {
        one.key: [_parsed(one, row, f"{one.label}, row {n}") for n, row in enumerate(rows, 1)]
        for one in form.columns
        if one.when in ("", choice)
    }
    if kind == "CURVE":
        _check_curve(entry, columns["xs"], columns["ys"])
        fields["count"] = len(rows)
    elif kind == "CALENDAR":
        _check_periods(fields, columns)
        columns["active"] = [1] * len(rows)
    elif kind == "ALARM" and fields.get("limit2", math.inf) <= fields["limit1"]:
        raise ValueError("The upper limit must be above the lower limit.")
    padded = {
        key: ";".join(map(_exact, [*column, *[0] * _MOST_ROWS][:_MOST_ROWS]))
        for key, column in columns.items()
    }
    texts = {key: _exact(value) for key, value in fields.items()} | padded
    return [((NUMBERS[kind, key], entry.number, 0), text) for key, text in texts.items()]


def _note(form: Form, defined: set[str], *, is_retained: bool) -> str:
    if defined & {one.key for one in (*form.inputs, *form.columns)}:
        return "The script defines this with :=, so the next start undoes a change."
    return "" if is_retained else "A change lasts until this run ends, as it has no state folder."


def _parameter(parameter: Parameter) -> Form:
    value = Input("value", "Value", value=_exact(parameter.value), unit=parameter.unit)
    return Form("", "Parameters", "", f"{value.value} {value.unit}".strip(), [value])


def _curve(curve: Curve) -> Form:
    pairs = sorted(zip(curve.xs[: curve.count], curve.ys, strict=False))
    rows = [{"xs": _exact(x), "ys": _exact(y)} for x, y in pairs]
    columns = [Input("xs", curve.x_label or "X"), Input("ys", curve.y_label or "Y")]
    summary = ", ".join("{xs} → {ys}".format(**row) for row in rows) or "No points"
    return Form("", "Curves", "", summary, (), columns, rows, _MOST_ROWS, is_curve=True)


def _alarm(alarm: AlarmSettings, plant: Plant) -> Form:
    unit = plant.channels[alarm.channel].unit if alarm.channel else ""
    is_range = alarm.condition in (Condition.BETWEEN, Condition.OUTSIDE)
    limits = {"limit1": "Lower limit", "limit2": "Upper limit"} if is_range else {"limit1": "Limit"}
    inputs = [
        Input(key, label, value=_exact(getattr(alarm, key)), unit="s" if "filter" in key else unit)
        for key, label in (
            *limits.items(),
            ("hysteresis", "Hysteresis"),
            ("filter_on", "Delay before it begins"),
            ("filter_off", "Delay before it ends"),
        )
    ]
    return Form("", "Alarm limits", "", condition_of(alarm, plant), inputs)


def _time_control(calendar: CalendarSettings) -> Form:
    kind = _KINDS.get(calendar.kind, "Weekly")
    inputs = [
        Input("kind", "Kind", "choice", kind, options=list(_KINDS.values())[::-1]),
        Input("period", "Period", "text", spell_duration(calendar.period), when="Periodic"),
    ]
    columns = [column for column in _TIME_COLUMNS if column.when == kind]
    rows = [
        {column.key: _spelled(column, getattr(calendar, column.key)[n]) for column in columns}
        for n, is_active in enumerate(calendar.active)
        if is_active
    ]
    summary = "; ".join(_period(kind, row) for row in rows) or "No periods"
    summary += f", every {inputs[1].value}" * (kind == "Periodic" and bool(rows))
    return Form("", "Time controls", "", summary, inputs, _TIME_COLUMNS, rows, _MOST_ROWS)


def _period(kind: str, row: _Texts) -> str:
    if kind == "Weekly":
        days = (day for bit, day in enumerate(_WEEKDAYS[:7]) if int(row["day_masks"]) >> bit & 1)
        return f"{' '.join(days)} {row['week_starts']} to {row['week_stops']}"
    form = "{} to {}" if kind == "Dates" else "after {} for {}"
    return form.format(*row.values()).replace("T", " ")


def _spelled(column: Input, value: int) -> str:
    value = min(max(value, 0), _LONGEST)
    if column.kind == "weekdays":
        return str(value)
    if column.kind == "date-time":
        return (EPOCH + timedelta(seconds=value)).isoformat()
    if column.when == "Weekly":
        return f"{value // 3600:02}:{value // 60 % 60:02}" + f":{value % 60:02}" * bool(value % 60)
    return spell_duration(value)


def _parsed(asked: Input, given: _Texts, place: str) -> float:
    """Return a number, or a time in whole seconds."""
    text = given.get(asked.key, "").strip()
    number: float | None = None
    wanted, least, most = "a number", -math.inf, math.inf
    with suppress(ValueError):
        if asked.kind == "choice":
            wanted = f"one of {', '.join(asked.options)}"
            number = {name: kind for kind, name in _KINDS.items()}.get(text)
        elif asked.kind == "weekdays":
            wanted, least, most = "at least one day", 1, 255
            number = int(text) if int(text) & 127 else None
        elif asked.kind == "date-time":
            wanted, least, most = "a date and a time from the year 2000 on", 0, _LONGEST
            number = int((parse_date_time(text) - EPOCH).total_seconds())
        elif asked.when == "Weekly":
            wanted, least, most = "a time from 00:00 to 24:00", 0, DAY
            if found := re.fullmatch(r"(\d\d?):([0-5]\d)(?::([0-5]\d))?", text):
                number = 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3] or 0)
        elif asked.when == "Periodic":
            wanted, least, most = "a time such as 30s, 10m or 1h 30m", 0, _LONGEST
            number = round(parse_duration(text))
        elif "filter" in asked.key:
            wanted, least, most = "whole seconds, from 0 to 65535", 0, 65535
            number = int(text)
        else:
            wanted, least = ("0 or more", 0) if asked.key == "hysteresis" else (wanted, least)
            number = number_in(text)
    if number is None or not (least <= number <= most and math.isfinite(f32(number))):
        raise ValueError(f"{place}: expected {wanted}, not {text!r}.")
    return number


def _check_curve(curve: Curve, xs: list[float], ys: list[float]) -> None:
    if not xs or len(set(map(f32, xs))) < len(xs):
        raise ValueError("A curve needs at least one point, and no two with the same X.")
    for label, values, least, most in (
        (curve.x_label or "X", xs, curve.least_x, curve.most_x),
        (curve.y_label or "Y", ys, curve.least_y, curve.most_y),
    ):
        if least < most and not all(least <= f32(value) <= most for value in values):
            raise ValueError(f"{label} must be from {_exact(least)} to {_exact(most)}.")


def _check_periods(fields: Mapping[str, float], columns: Mapping[str, list[float]]) -> None:
    if fields["kind"] == PERIODIC and not all(0 <= n < fields["period"] for n in columns["starts"]):
        raise ValueError("Each row must begin within the period.")
    if fields["kind"] == DATES:
        pairs = zip(columns["date_starts"], columns["date_stops"], strict=True)
        if any(stop <= start for start, stop in pairs):
            raise ValueError("Each row must end after it begins.")


def _exact(value: float) -> str:
    return with_decimals(value, None)
