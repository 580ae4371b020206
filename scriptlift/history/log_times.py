"""Read the times of a log, in the forms that devices and spreadsheets write."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache

from runtime_lib.input_files import InputError
from runtime_lib.kernel.core import DEFAULT_START
from runtime_lib.kernel.log_time import from_milliseconds
from runtime_lib.tables import number_in

DATE_ORDERS = ("dmy", "mdy")

# How each month begins in English, German, French, Spanish, Italian, Dutch and Scandinavian.
_MONTHS = (
    "jan ene gen", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai maj mei mag",
    "jun juin giu", "jul juil lug", "aug aou ago", "sep set", "oct okt ott", "nov",
    "dec dez dic des",
)  # fmt: skip
_WORD = r"[^\W\d_]{3,10}"
_WRITTEN = re.compile(
    rf"(?:[^\W\d_]{{2,10}}\.?,? +)??(?:"
    r"(?P<year_first>\d{4})[./-](?P<month>\d\d?)[./-](?P<day>\d\d?)"
    r"|(?P<one>\d\d?)(?P<mark>[./-]) ?(?P<other>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)"
    rf"|(?P<day_before>\d\d?)(?:st|nd|rd|th|\.)?[ /-]?(?P<name_after>{_WORD})\.?,?[ /-]?"
    r"(?P<year_after_name>\d{4}|\d\d)"
    rf"|(?P<name_before>{_WORD})\.?[ /-](?P<day_after>\d\d?)(?:st|nd|rd|th)?,?[ /-]"
    r"(?P<year_after_day>\d{4}|\d\d)"
    r")(?:(?:,? +|T)(?P<hour>\d\d?)[:.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"\s*(?:(?P<half>[ap])\.? ?m\.?)? ?(?:Z|UTC|GMT)?(?:[-+]\d\d:?\d\d)?)?",
    re.IGNORECASE,
)
_SECONDS_IN = {
    "ms(ec)?s?|milli.*": 0.001,
    r"m|min(s|\.|ut.*)?": 60,
    "h|hrs?|hours?|std|stunden": 3600,
    "d|days?|tage": 86400,
}
_FIRST_EPOCH_SECOND = 10**8
_SPREADSHEET_DAYS = range(36_526, 55_000)
"""From the year 2000 to 2050."""
_SAY_WHICH = "say which with --date-order dmy or --date-order mdy"


def date_order(texts: Iterable[str], place: object, warn: Callable[[str], object]) -> str:
    """Work out from a log's dates whether the day or the month comes first. Raises InputError."""
    found = (_WRITTEN.fullmatch(text) for text in texts)
    dates = {
        (int(date["one"]), int(date["other"]), date["mark"], len(date["year"]))
        for date in found
        if date and date["mark"]
    }
    if any(one > 12 for one, *_ in dates) or all(mark == "." for _, _, mark, _ in dates):
        return "dmy"
    if any(other > 12 for _, other, *_ in dates):
        return "mdy"
    if any(one != other for one, other, *_ in dates):
        if len(dates) > 1 and any(mark == "/" or digits == 2 for _, _, mark, digits in dates):
            raise InputError(place, f"its dates may have the day or the month first; {_SAY_WHICH}")
        advice = "If they have the month first, give --date-order mdy"
        warn(f"{place}: its dates are read with the day first. {advice}")
    return "dmy"


def refuse_counted_days(text: str, place: object) -> None:
    found = re.fullmatch(r"(\d{5})[.,]\d{4,}", text)
    if found and int(found[1]) in _SPREADSHEET_DAYS:
        cause = f"{text} may be seconds or a spreadsheet's days; format the column as dates"
        raise InputError(place, cause)


def moment_in(text: str, order: str, unit: str = "") -> datetime | None:
    """Return None for what is no time. `unit` is that of a plain number, and seconds by default."""
    with suppress(ValueError, OverflowError):
        if found := _WRITTEN.fullmatch(text):
            return _date(found, order) + _time_of_day(found)
        if not text or re.search(r"\d[-:T]", text):
            return datetime.fromisoformat(text).replace(tzinfo=None)
        seconds = (number_in(text) or 0) * _seconds_in(unit.lower())
        if seconds >= _FIRST_EPOCH_SECOND:
            return from_milliseconds(round(seconds * 1000))
        return DEFAULT_START + timedelta(seconds=seconds) if text[-1].isdigit() else None
    return None


@cache
def _seconds_in(unit: str) -> float:
    return next((size for form, size in _SECONDS_IN.items() if re.fullmatch(form, unit)), 1)


def _date(found: re.Match[str], order: str) -> datetime:
    if found["year_first"]:
        return datetime(int(found["year_first"]), int(found["month"]), int(found["day"]))
    year = int(found["year"] or found["year_after_name"] or found["year_after_day"])
    year += 0 if year >= 100 else 2000 if year < 70 else 1900
    if found["mark"]:
        day, month = (int(found[part]) for part in ("one", "other")[:: 1 if order == "dmy" else -1])
        return datetime(year, month, day)
    spelled = unicodedata.normalize("NFKD", found["name_after"] or found["name_before"])
    name = spelled.encode("ascii", "ignore").decode().lower()
    month = [name.startswith(tuple(starts.split())) for starts in _MONTHS].index(True) + 1
    return datetime(year, month, int(found["day_before"] or found["day_after"]))


def _time_of_day(found: re.Match[str]) -> timedelta:
    hour, minute = int(found["hour"] or 0), int(found["minute"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if hour > (12 if found["half"] else 23) or minute > 59 or second >= 61:
        raise ValueError
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"].lower() == "p")
    return timedelta(hours=hour, minutes=minute, seconds=second)
