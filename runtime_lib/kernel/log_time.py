"""Times in logs: milliseconds since 1970 on the controller's own calendar, without a time zone."""

from datetime import datetime, timedelta

_EPOCH = datetime(1970, 1, 1)


def to_milliseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(milliseconds=1)


def from_milliseconds(time: int) -> datetime:
    return _EPOCH + timedelta(milliseconds=time)
