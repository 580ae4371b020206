"""The exports that come from the archive: HL, HS, HT, RL, AH and EV."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import groupby

from runtime_lib.ewon.dates import spell
from runtime_lib.ewon.exports.descriptor import Descriptor, ExportError
from runtime_lib.ewon.exports.sources import ExportSources
from runtime_lib.ewon.exports.tables import Bare, Table
from runtime_lib.ewon.history import ircall
from runtime_lib.ewon.history.archive import FIRST, LAST, Sample
from runtime_lib.ewon.tag import STRING, Tag
from runtime_lib.ewon.zones import time_zone
from runtime_lib.kernel.log_time import from_milliseconds, to_milliseconds
from runtime_lib.kernel.points import PointError, Value
from runtime_lib.plotting import plot

_TIMES = ("TimeInt", "TimeStr")
_MOST_ROWS = 1_000_000


def chosen_tags(ewon: ExportSources, asked: Descriptor) -> list[Tag]:
    if name := asked.fields.get("tn"):
        try:
            return [ewon.tags.named(name)]
        except PointError as error:
            raise ExportError(f"$tn: {error}") from None
    if (groups := asked.fields.get("fl", "X")) == "X":
        return list(ewon.tags)
    return [tag for tag in ewon.tags if tag.is_in(groups.replace("X", ""))]


def _stretches(samples: Iterator[Sample]) -> list[list[Sample]]:
    """Split the samples wherever the clock went back. There is always a last stretch."""
    stretches: list[list[Sample]] = [[]]
    for sample in samples:
        if stretches[-1] and sample[0] // 1000 < stretches[-1][-1][0] // 1000:
            stretches.append([])
        stretches[-1].append(sample)
    return stretches


class Logs:
    def __init__(
        self, ewon: ExportSources, asked: Descriptor, last_sent: int, is_flexy: bool
    ) -> None:
        self.last_taken = 0
        """The highest number of a row that has been exported."""
        self._ewon, self._asked, self._archive = ewon, asked, ewon.archive
        self._now, self._system = ewon.recorder.now, ewon.system_config.active
        self._span = asked.span(self._now, last_sent)
        self._zone, self._is_flexy = time_zone(self._system), is_flexy
        self._is_utc = self._system["UTCExport"].strip() == "1"

    def history(self) -> Table | bytes:
        asked, tags = self._asked, chosen_tags(self._ewon, self._asked)
        is_all = not asked.fields.get("tn") and "fl" not in asked.fields
        samples = self._samples(None if is_all else {tag.id for tag in tags}, asked.kind == "HS")
        if asked.form == "G":
            return plot({tags[0].name: [(sample[0], sample[3]) for sample in samples]})
        if asked.form == "B":
            types = {tag.id: tag.config.integer("Type") for tag in tags if tag.config["Type"]}
            shifted = ((self._exported(sample[0]), *sample[1:]) for sample in samples)
            return ircall.write(shifted, types, is_new=self._system["PreRev6Compat"].strip() != "1")
        skipped = 1 if asked.fields.get("tn") else 0
        rows = (
            (tag, *self._times(time), is_first, value, quality)[skipped:]
            for time, _, tag, value, is_first, quality in samples
        )
        return Table(("TagId", *_TIMES, "IsInitValue", "Value", "IQuality")[skipped:], rows)

    def history_table(self) -> Table:
        ewon, fields = self._ewon, self._asked.fields
        takes_old = "X" in fields.get("fl", "") or not ewon.tags.has_list
        tags = [
            tag
            for tag in chosen_tags(ewon, self._asked)
            if tag.config["Type"] != STRING
            and (tag.config.integer("LogEnabled") or (takes_old and tag.id in ewon.recorder.names))
        ]
        ids = [tag.id for tag in tags]
        if self._span.after_row is None:
            held = self._archive.values_before(self._span.first, ids)
        else:
            held = self._archive.values_at_row(self._span.after_row, ids)
        *earlier, latest = _stretches(self._samples(set(ids), texts=False))
        parts = [(samples, self._moments(samples, samples[-1][0])) for samples in earlier]
        end = min(self._span.last[0], self._now)
        if latest and self._span.after_row is not None:
            end = max(end, latest[-1][0])  # The clock may have gone back since.
        parts.append((latest, self._moments(latest, end)))

        def rows() -> Iterator[list[Value]]:
            for samples, moments in parts:
                samples.reverse()
                for moment in moments:
                    while samples and samples[-1][0] // 1000 <= moment:
                        _, _, tag, held[tag], _, _ = samples.pop()
                    values = (held.get(number, Bare("Undef")) for number in ids)
                    yield [*self._times(1000 * moment), *values]
                held.update((sample[2], sample[3]) for sample in reversed(samples))

        return Table([*_TIMES, *(tag.name for tag in tags)], rows())

    def real_time(self) -> Table | bytes:
        (tag,) = chosen_tags(self._ewon, self._asked)
        logged = self._archive.recent(tag.id, self._span)
        rows = [(time, value) for row, time, value in logged if self._take(row)]
        if self._asked.form == "G":
            return plot({tag.name: rows})
        return Table((*_TIMES, "Value"), [(*self._times(time), value) for time, value in rows])

    def alarms(self) -> Table:
        name = self._asked.fields.get("tn", "").lower()
        logged = self._archive.alarms(self._span)
        rows = [("EventDate", "TagName", "Status", "Type", "UserAck", "Description")]
        rows += [
            (self._times(time)[1], tag, status, level, user, description)
            for row, (time, tag, status, user, description, level) in logged
            if name in ("", tag.lower()) and self._take(row)
        ]
        columns, *body = (row if self._is_flexy else row[:3] + row[4:] for row in rows)
        return Table(columns, body)

    def events(self) -> Table:
        rows = [
            (*self._times(time), text, "basic", 0, code)
            for row, time, text, code in self._archive.events(self._span)
            if self._take(row)
        ]
        columns = ("EventTimeInt", "EventTimeStr", "EventStr", "ThreadStr", "ThreadId", "Event")
        return Table(columns, rows)

    def _samples(self, ids: set[int] | None, texts: bool) -> Iterator[Sample]:
        for row, sample in self._archive.numbered_samples(self._span):
            if isinstance(sample[3], str) == texts and (ids is None or sample[2] in ids):
                self._take(row)
                yield sample

    def _moments(self, samples: list[Sample], end: int) -> list[int] | range:
        """Return the rows' times in seconds: each that has a sample, or evenly spaced by $in."""
        if "in" not in self._asked.fields:
            return [second for second, _ in groupby(sample[0] // 1000 for sample in samples)]
        start = self._span.first[0]
        if self._span.first == FIRST:
            start = samples[0][0] if samples else LAST[0]
        moments = range(start // 1000, end // 1000 + 1, int(self._asked.fields["in"]))
        if len(moments) > _MOST_ROWS:
            raise ExportError(f"$in asks for {len(moments)} rows, and the limit is {_MOST_ROWS}")
        return moments

    def _take(self, row: int) -> bool:
        self.last_taken = max(self.last_taken, row)
        return True

    def _local(self, time: int) -> datetime:
        return from_milliseconds(time).replace(tzinfo=self._zone)

    def _exported(self, time: int) -> int:
        """The log has the device's own time. With UTCExport, an export has UTC."""
        if not self._is_utc:
            return time
        return to_milliseconds(self._local(time).astimezone(UTC).replace(tzinfo=None))

    def _times(self, time: int) -> tuple[int, str]:
        time -= time % 1000
        exported = self._exported(time)
        match self._asked.fields.get("ts"):
            case "U":
                text = self._local(time).astimezone(UTC).isoformat().replace("+00:00", "Z")
            case "L":
                text = self._local(time).isoformat()
            case _:
                text = spell(from_milliseconds(exported))
        return exported // 1000, text
