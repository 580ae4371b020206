"""Match the columns of a log to a program's points, by name and by type."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from runtime_lib.byte_text import in_device_encoding, using_encoding
from runtime_lib.input_files import InputError
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.points import PointError
from runtime_lib.kernel.scenario import Scenario
from runtime_lib.runner.runnable import Runnable, set_up
from runtime_lib.suggestions import likely_name
from runtime_lib.tables import split_unit
from scriptlift.history.log_tables import Entry


class LogColumns:
    def __init__(self, module: Runnable, config: Path | None, scenario: Scenario) -> None:
        self._module, self._config, self._scenario = module, config, scenario
        self._strings = {text.lower(): text for text in re.findall(r'"([^"\n]*)"', module.code)}
        self.unmatched: dict[str, str] = {}
        """The headings that name no point, each with how to show it."""
        self.likely: dict[str, tuple[str, str]] = {}
        """Those of them that nearly name a point, with its likely spelling and its own name."""
        self.derived: set[str] = set()
        """The points that are outputs though the script does not write them, such as alarms."""

    def matched(
        self, log: Sequence[Entry], place: Path, warn: Callable[[str], object]
    ) -> list[Entry]:
        """Drop the units from the names, and give a text point its cells as they were written."""
        columns = self._columns(list(dict.fromkeys(entry.point for entry in log)), place)
        numeric = {entry.point for entry in log if not isinstance(entry.value, str)}
        entries, strays = [], {}
        with using_encoding(self._module.encoding):
            for entry in log:
                name, holds_text = columns[entry.point]
                value = entry.written or entry.value if holds_text else entry.value
                if isinstance(value, str):
                    if not holds_text and entry.point in numeric:
                        strays[name] = entry
                    value = in_device_encoding(value)
                entries.append(entry._replace(point=name, value=value))
        for name, entry in strays.items():
            warn(f"{place}: {name} is {entry.value!r} at {entry.time}, and elsewhere a number")
        return entries

    def _columns(self, headings: list[str], place: Path) -> dict[str, tuple[str, bool]]:
        """For each heading: the point's name, and whether it holds text."""
        kernel, found = Kernel(), dict[str, tuple[str, bool]]()
        with set_up(self._module, self._scenario, kernel, config=self._config) as (controller, _):
            controller.start(self._module.program)
            hookup = controller.hookup()
            makes_points = hookup.lacks_tag_list
            known = {text: text for text in self._strings.values() if makes_points}
            for one in controller.points():
                known |= dict.fromkeys(filter(None, (one.name, one.label)), one.name)
            for heading in headings:
                for name in (heading, split_unit(heading)[0]):
                    try:
                        point = controller.point(name)
                        found[heading] = name, isinstance(point.value, str)
                        self.derived |= {point.name} if hookup.is_derived(point.name) else set()
                    except PointError:
                        if not (makes_points and name.lower() in self._strings):
                            continue
                        found[heading] = name, self._is_used_as_text(name)
                    break
                else:
                    found[heading] = heading, False
                    meant = likely_name(name, known)
                    self.unmatched[heading] = heading + f" (did you mean {meant}?)" * bool(meant)
                    if meant:
                        self.likely[heading] = meant, known[meant]
        _refuse_twins(found, place)
        return found

    def _is_used_as_text(self, name: str) -> bool:
        """An eWON without a tag list has no types, so the way that the program uses a tag tells."""
        quoted = re.escape(f'"{name}"')
        uses = rf'text\({quoted}|\[{quoted}\] [=!]?= (f?"|encoded)|\[{quoted}\] (not )?in \("'
        return bool(re.search(uses, self._module.code, re.IGNORECASE))


def _refuse_twins(columns: dict[str, tuple[str, bool]], place: Path) -> None:
    first: dict[str, str] = {}
    for heading, (name, _) in columns.items():
        if (other := first.setdefault(name.lower(), heading)).lower() != heading.lower():
            raise InputError(place, f"both {other} and {heading} stand for {name}; delete one")
