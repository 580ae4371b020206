"""Date functions. A date is seconds since 1970, or text in the form dd/mm/yyyy hh:mm:ss."""

import re
from datetime import datetime, timedelta

from runtime_lib.ewon.errors import BasicError, Code
from runtime_lib.numbers import i32

_EPOCH = datetime(1970, 1, 1)
_DATE_TIME = re.compile(
    r"\s*(?:(\d{1,2})/(\d{1,2})/(\d{4}))?\s*(?:(\d{1,2}):(\d{1,2})(?::(\d{1,2}))?)?\s*"
)


def read_date_time(text: str, today: datetime | None = None) -> datetime:
    """A date alone means midnight. A time alone needs `today`."""
    found = _DATE_TIME.fullmatch(text)
    if found and (found[1] or (found[4] and today)):
        day_, month_, year, hour, minute, second = (int(part or 0) for part in found.groups())
        try:
            date = today if today and not found[1] else datetime(year, month_, day_)
            return date.replace(hour=hour, minute=minute, second=second, microsecond=0)
        except ValueError:
            pass
    raise BasicError(Code.INVALID_PARAMETER, f"{text!r} is not a date like 31/12/2026 23:59:00")


def spell(moment: datetime) -> str:
    return f"{moment:%d/%m}/{moment.year:04d} {moment:%H:%M:%S}"


def to_seconds(moment: datetime) -> int:
    return i32((moment - _EPOCH) // timedelta(seconds=1))


def parse_time(text: str) -> int:
    """FCNV mode 40."""
    return to_seconds(read_date_time(text))


def format_time(seconds: int) -> str:
    """SFMT mode 40."""
    if not isinstance(seconds, int):
        raise BasicError(Code.SYNTAX_ERROR, "SFMT mode 40 needs an integer")
    return spell(_EPOCH + timedelta(seconds=seconds))


def _moment(date: float | str) -> datetime:
    if isinstance(date, float):
        raise BasicError(Code.INVALID_PARAMETER, "a date must be an integer or text, not a real")
    return read_date_time(date) if isinstance(date, str) else _EPOCH + timedelta(seconds=date)


def day(date: float | str) -> int:
    """DAY: 1 to 31."""
    return _moment(date).day


def month(date: float | str) -> int:
    """MONTH: 1 to 12."""
    return _moment(date).month


def day_of_week(date: float | str) -> int:
    """DOW: 0 is Sunday."""
    return _moment(date).isoweekday() % 7


def day_of_year(date: float | str) -> int:
    """DOY: 0 is 1 January."""
    return _moment(date).timetuple().tm_yday - 1


def week_of_year(date: float | str) -> int:
    """WOY, by ISO 8601."""
    return _moment(date).isocalendar().week
