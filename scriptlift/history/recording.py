"""Read recorded values, and write them as CSV, as a graph or into a state folder."""

import os
import re
from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import islice
from pathlib import Path

from runtime_lib.byte_text import readable
from runtime_lib.ewon.configfile import load_configuration
from runtime_lib.ewon.history import archive, instant, ircall
from runtime_lib.ewon.history.archive import Archive, Sample
from runtime_lib.ewon.history.recorder import RETAINED
from runtime_lib.input_files import InputError, decode_text, reason
from runtime_lib.kernel.log_time import from_milliseconds, to_milliseconds
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.state import State
from runtime_lib.numbers import f32
from runtime_lib.plotting import MOST_SERIES, plot
from runtime_lib.tables import split_unit
from runtime_lib.workbooks import is_workbook
from scriptlift.history.csv_cells import stored_text, text_cell
from scriptlift.history.event_logs import LOG_HEADERS
from scriptlift.history.log_tables import TIME_HEADINGS, LogTable
from scriptlift.history.state_folders import stored_samples

CSV_HEADER = "time,tag,value,quality,first_after_start,tag_id\r\n"
_QUALITIES = ("bad", "uncertain", "uncertain", "good")
_CAPTURE_MARKS = (b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", b"\x07", b"\x7e\xff")
_QUALITY_CODES = {"good": archive.GOOD, "uncertain": archive.UNCERTAIN, "bad": archive.BAD}
_LARGEST_INSTANT, _BATCH = 2**25, 16384
_NO_TIME = -1
"""An inst_val does not say when it was made."""

Batches = Iterator[list[Sample]]


@dataclass(frozen=True)
class Selection:
    tags: Sequence[str] = ()
    """Names or ids. Without any, all."""
    first: datetime | None = None
    last: datetime | None = None


class Recording:
    """An ircall.bin, an inst_val, a log in text, or a state folder. Raises InputError."""

    def __init__(
        self,
        source: Path,
        tag_list: Path | None,
        warn: Callable[[str], object],
        database: int | None = None,
        date_order: str | None = None,
    ) -> None:
        self.source, self._warn = source, warn
        self.on_progress: Callable[[float], object] = lambda _: None
        """Is told how much has been read, from 0 to 1."""
        self._values: list[instant.Instant] | None = None
        self._is_table = False
        self._logged: list[Sample] | None = None
        self.names: dict[int, str] = {}
        self._stored = stored_samples(source, database) if source.is_dir() else None
        if self._stored:
            self.names = dict(self._stored.names)
        elif database:
            raise InputError("--database", "only a WMPro's state folder has databases")
        else:
            self._identify()
        if tag_list or not self.names:
            tags = load_configuration(source.parent, tag_list).tags
            if tag_list and not (tags and all(record["Id"].strip() for record in tags)):
                raise InputError(tag_list, "expected a tag list that has the column Id")
            self.names |= {
                record.integer("Id"): record["Name"]
                for record in tags or ()
                if record["Id"].strip()
            }
        if self._is_table:
            self._table = LogTable(source, lambda: self.names, warn, date_order)

    def batches(self, selection: Selection) -> Batches:
        if self._is_table and self._logged is None:
            self._logged = self._from_table(selection.tags)
        ids = {self._id_of(tag) for tag in selection.tags}
        if self._values is not None and (selection.first or selection.last):
            raise InputError(
                self.source, "an inst_val has no times, so --from and --to do not apply"
            )
        first = to_milliseconds(selection.first) if selection.first else _NO_TIME
        last = to_milliseconds(selection.last) + 999 if selection.last else archive.LAST[0]
        if selection == Selection():
            return self._all()
        return (
            [
                sample
                for sample in batch
                if first <= sample[0] <= last and (sample[2] in ids or not ids)
            ]
            for batch in self._all()
        )

    def name(self, tag: int) -> str:
        return self.names.get(tag) or f"#{tag}"

    def _title(self, tag: int) -> str:
        return stored_text(self.name(tag), self.source)

    def as_csv(self, selection: Selection) -> Iterator[bytes]:
        batches = self.batches(selection)
        yield CSV_HEADER.encode()
        label = lru_cache(None)(lambda tag: text_cell(self._title(tag)))
        ending = lru_cache(None)(
            lambda *row: (
                f"{_QUALITIES[row[0]]},{row[1]},{'' if self._logged and row[2] < 0 else row[2]}\r\n"
            )
        )
        for batch in batches:
            values = _spelled([sample[3] for sample in batch], self.source)
            lines = [
                f"{_minute(time // 60000)}{_within_minute(time % 60000) if time >= 0 else ''},"
                f"{label(tag)},{value},{ending(quality, is_first, tag)}"
                for (time, _, tag, _, is_first, quality), value in zip(batch, values, strict=True)
            ]
            yield "".join(lines).encode()

    def as_graph(self, selection: Selection) -> bytes:
        if self._values is not None:
            raise InputError(self.source, "an inst_val has no times, so it gives no graph")
        series: dict[int, list[tuple[int, Value]]] = defaultdict(list)
        for batch in self.batches(selection):
            for time, _, tag, value, _, _ in batch:
                series[tag].append((time, value))
            if len(series) > MOST_SERIES:
                cause = f"a graph takes at most {MOST_SERIES} tags; choose them with --tag"
                raise InputError(self.source, cause)
        if not series:
            raise InputError(self.source, "there is no record to draw")
        return plot(
            {
                self._title(tag): sorted(series[tag], key=lambda point: point[0])
                for tag in sorted(series)
            }
        )

    def load_into(self, state: Path, selection: Selection) -> str:
        """All or nothing. Gives what there is to say of it."""
        if self._stored and not self._stored.is_of_ewon:
            raise InputError("--state", "only an eWON's history can be loaded into a state folder")
        batches = self.batches(selection)
        chosen = map(self._id_of, selection.tags) if selection.tags else self.names
        if self._logged and (unknown := [tag for tag in chosen if tag < 0]):
            cause = f"the tag list has no id for {self.name(unknown[0])}; give the list with --tags"
            raise InputError(self.source, cause)
        with closing(State(state)) as retained, closing(Archive(state)) as kept:
            if self._values is None:
                said = self._load_samples(kept, batches)
            else:
                rows = [sample for batch in batches for sample in batch]
                for _, _, tag, value, _, _ in rows:
                    retained.keep(RETAINED, self.name(tag).lower(), value)
                said = f"{len(rows)} tags will start the next run with these values"
            kept.commit()
        return said

    def _load_samples(self, kept: Archive, batches: Batches) -> str:
        known = kept.tag_names()
        if clash := next(
            (tag for tag in known if self.names.get(tag, known[tag]) != known[tag]), None
        ):
            cause = (
                f"the id {clash} is {self.names[clash]} here, but {known[clash]} in the state "
                "folder"
            )
            raise InputError(self.source, cause)
        added = kept.add_samples(batches)
        for tag in kept.values_before(archive.LAST, self.names):
            kept.name_tag(tag, self.names[tag])
        if (excess := kept.sample_count() - kept.limit) > 0:
            self._warn(
                f"the next run drops the oldest {excess} records, unless its limit is raised"
            )
        return f"{added} records were added to the history"

    def _identify(self) -> None:
        try:
            with self.source.open("rb") as file:
                start = file.read(64)
                if not start:
                    self._warn(
                        f"{self.source}: the file is empty, as that of an eWON without history"
                    )
                elif not ircall.is_ircall(start):
                    self._values = self._instant_values(start + file.read(_LARGEST_INSTANT))
                    self._is_table = self._values is None
        except OSError as error:
            raise InputError(self.source, f"cannot read the file: {reason(error)}") from None
        for position, row in enumerate(self._values or ()):
            if row.name:
                self.names[row.tag or -position] = row.name

    def _instant_values(self, data: bytes) -> list[instant.Instant] | None:
        """Return None for what may be a log in text."""
        if instant.is_binary(data):
            return instant.read_binary(data, self.source, self._warn)
        plain = data[:2000].lower().translate(None, b"\0 _")
        if (
            b"value" in plain
            and (b"tagname" in plain or b"tagid" in plain)
            and b"timeint" not in plain
        ):
            return instant.read_text(decode_text(data, self.source), self.source)
        if is_workbook(data) or any(word.encode() in plain for word in TIME_HEADINGS):
            return None
        is_dump = self.source.suffix.lower() == ".ppp" or data.startswith(_CAPTURE_MARKS)
        what = "a capture of PPP traffic, such as dump.ppp, and " if is_dump else ""
        cause = f"this is {what}not an ircall.bin, an inst_val or a table of times and values"
        raise InputError(self.source, cause)

    def _from_table(self, asked: Sequence[str]) -> list[Sample]:
        """A tag that the tag list does not have gets a negative id."""
        if self._table.lacks_name and len(asked) != 1:
            cause = "this export of one tag does not say which tag it is; name it with --tag"
            raise InputError(self.source, cause)
        ids = {readable(name).lower(): number for number, name in self.names.items()}
        samples: list[Sample] = []
        counts: Counter[int] = Counter()
        for entry in self._table.entries(*asked[:1]):
            name = (
                split_unit(entry.point)[0]
                if split_unit(entry.point)[0].lower() in ids
                else entry.point
            )
            if (key := name.lower()) not in ids:
                is_id = re.fullmatch(r"#?\d{1,9}", name)
                ids[key] = int(name.lstrip("#")) if is_id else -len(ids) - 1
                self.names.update({} if is_id else {ids[key]: name})
            time, quality = to_milliseconds(entry.time), _QUALITY_CODES[entry.quality]
            value = f32(entry.value) if isinstance(entry.value, float) else entry.value
            samples.append(
                (time, counts[time // 1000], ids[key], value, entry.is_after_start + 0, quality)
            )
            counts[time // 1000] += 1
        if not samples and asked:
            raise InputError(self.source, "the log holds no value")
        if not samples:
            self._warn(f"{self.source}: the log holds no value")
        return samples

    def _id_of(self, tag: str) -> int:
        by_name = {name.lower(): number for number, name in self.names.items()}
        by_name |= {readable(name).lower(): number for number, name in self.names.items()}
        if tag.lower() in by_name:
            return by_name[tag.lower()]
        if numbered := re.fullmatch(r"(?i)#?(\d{1,18})|CHANNEL\[(\d{1,3})\]", tag):
            return int(numbered[1] or numbered[2])
        hint = "" if self.names else "; give the tag list with --tags"
        raise InputError("--tag", f"there is no tag {tag!r}{hint}")

    def _all(self) -> Batches:
        if self._logged is not None:
            yield self._logged
        elif self._values is not None:
            yield [
                (_NO_TIME, 0, row.tag or -position, row.value, 0, row.quality >> 6 & 3)
                for position, row in enumerate(self._values)
            ]
        elif self._stored:
            samples = self._stored.read(self.on_progress)
            while batch := list(islice(samples, _BATCH)):
                yield batch
        elif size := os.path.getsize(self.source):
            with self.source.open("rb") as file:
                for batch in ircall.read(file, self.source, self._warn):
                    yield batch
                    self.on_progress(file.tell() / size)


def is_our_output(start: bytes) -> bool:
    return (
        start.startswith(tuple(map(str.encode, (CSV_HEADER, *LOG_HEADERS.values()))))
        or b"Software\0scriptlift" in start
    )


@lru_cache(4096)
def _minute(minute: int) -> str:
    return from_milliseconds(60000 * minute).isoformat()[:17] if minute >= 0 else ""


@lru_cache(None)
def _within_minute(ms: int) -> str:
    return f"{ms / 1000:06.3f}"


def _spelled(values: list[Value], source: Path) -> list[str]:
    """Format values. A real gets the fewest digits, from seven on, that read back the same."""
    texts = [
        f"{value:.7g}"
        if isinstance(value, float)
        else text_cell(stored_text(value, source))
        if isinstance(value, str)
        else str(value)
        for value in values
    ]
    doubtful = [position for position, value in enumerate(values) if isinstance(value, float)]
    for form in ("%.8g", "%.9g"):
        # Rounding a whole batch at once takes half the time of rounding each value.
        read_back = array("f", [float(texts[index]) for index in doubtful])
        doubtful = [
            index for index, real in zip(doubtful, read_back, strict=True) if real != values[index]
        ]
        for position in doubtful:
            texts[position] = form % values[position]
    return texts
