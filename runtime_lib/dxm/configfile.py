"""Reads the XML that the DXM's configuration tool saves."""

import math
import re
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from runtime_lib.device_files import files_named, note_misnamed
from runtime_lib.dxm.register_map import ANY_MODEL, RegisterMap, register_map
from runtime_lib.dxm.schedule import WeeklyEvent
from runtime_lib.dxm.unconverted import described, is_off, unconverted
from runtime_lib.input_files import InputError, read_text

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

FILE_NAMES = ("dxmconfig.xml", "wlconfig.xml")
REMOTE_TYPES = {"hold_reg": 0, "coil": 3, "input": 4, "discrete": 4, "input_reg": 5}

_WEEKDAYS = "MTWHFRS"
_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


@dataclass(frozen=True)
class Rule:
    """A read or write rule: `count` registers are copied every `poll` seconds."""

    name: str
    writes: bool
    server: int
    remote: int
    local: int
    count: int
    width: int
    """2 where a pair of remote registers makes one local float, which takes two addresses too."""
    kind: int
    """The MBType of GETREG."""
    poll: float
    swapped: bool
    mask: int
    fill: int
    scale: float
    offset: float
    max_failures: int
    default: float

    @property
    def offsets(self) -> range:
        """The offset from `local` of each value that the rule copies."""
        return range(0, self.count - self.width + 1, self.width)

    @property
    def shift(self) -> int:
        """The position of the mask's lowest bit."""
        return max((self.mask & -self.mask).bit_length() - 1, 0)


@dataclass
class Configuration:
    source: Path | None = None
    names: dict[int, str] = field(default_factory=dict)
    """Of the local registers."""
    units: dict[int, str] = field(default_factory=dict)
    layout: RegisterMap = ANY_MODEL
    rules: list[Rule] = field(default_factory=list)
    events: list[WeeklyEvent] = field(default_factory=list)
    start_delay: float = 0
    """Seconds from power-up until the script starts."""
    uart_line: str = "19200,8N1"
    facts: dict[int, str] = field(default_factory=dict)
    """What API(n) gives."""
    not_converted: list[str] = field(default_factory=list)


def load_configuration(folder: Path | None, named: Path | None) -> Configuration:
    if path := named or next(iter(files_named(folder, FILE_NAMES).values()), None):
        return _Reader(path).read()
    note_misnamed(folder, r".*\.xml(\.txt)?", "rename it to DXMConfig.xml")
    return Configuration()


class _UnknownForm(Exception):
    """An entry is written in a way whose meaning is not known."""


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path, self._found = path, Configuration(path)

    def read(self) -> Configuration:
        root, found = self._root(), self._found
        for info in root.iterfind("file_info/info"):
            found.layout = register_map(info.get("device", ""))
        for register in root.iterfind("local_regs/reg"):
            self._register(register)
        for section in ("rtu_read", "rtu_write"):
            for rule in root.iterfind(f"{section}/*"):
                self._rule(rule, section)
        for event in root.iterfind("sched_events/*"):
            self._event(event)
        scripts = sorted(root.iterfind("scripts/script"), key=is_off)
        if scripts:
            self._script(scripts[0])
        found.not_converted += [
            f"scripts: a further script, {other.get('path')}"
            for other in scripts[1:]
            if not is_off(other)
        ]
        found.not_converted += unconverted(root)
        facts = {16: "defaddr", 17: "defmask", 18: "defgtwy", 113: "device"}
        for element in (*root.iterfind("server_params/server"), *root.iterfind("file_info/info")):
            found.facts |= {
                n: element.attrib[key] for n, key in facts.items() if key in element.attrib
            }
        return found

    def _root(self) -> "Element":
        from xml.etree import ElementTree

        text = read_text(self._path).lstrip()
        if "<!DOCTYPE" in text:
            raise InputError(self._path, "a DXM configuration has no DOCTYPE")
        try:
            root = ElementTree.fromstring(text)
        except ElementTree.ParseError as error:
            raise InputError(self._path, f"not valid XML: {error}") from None
        if root.tag != "configuration":
            raise InputError(self._path, f"the root is <{root.tag}>, not a DXM's <configuration>")
        return root

    def _number(self, element: "Element", key: str, default: float | None = None) -> float:
        given = element.get(key, "").strip()
        if not given and default is not None:
            return default
        try:
            value = (
                int(given, 16) if given.lower().startswith("0x") else float(given.replace(",", "."))
            )
        except ValueError:
            value = math.nan
        if not abs(value) < 1e39:
            problem = f"{key} is {given!r}, which is not a number" if given else f"{key} is missing"
            raise InputError(f"{self._path}: {described(element)}", problem)
        return value

    def _bits(self, element: "Element", key: str) -> int:
        """A mask or a fill. F0 and 0010 are hexadecimal, as the tool shows them; 240 is decimal."""
        given = element.get(key, "").strip()
        is_hex = re.fullmatch("0[0-9a-f]+|[0-9]*[a-f][0-9a-f]*", given, re.IGNORECASE)
        return int(given, 16) if is_hex else int(self._number(element, key, 0))

    def _register(self, register: "Element") -> None:
        number = int(self._number(register, "num"))
        if name := register.get("name", "").strip():
            self._found.names[number] = name
        # A register that the display scales holds its value in another unit than the one given.
        is_one = re.fullmatch(r"1(\.0*)?", register.get("scale_using", "1"))
        is_scaled = register.get("scale_type") in ("divide", "multiply") and not is_one
        if not (is_scaled or register.get("scale_offset", "").strip("0.")):
            self._found.units[number] = register.get("units", "").strip()

    def _rule(self, rule: "Element", section: str) -> None:
        kind, layout = rule.get("remtype", "hold_reg"), rule.get("remfmt", "int")
        if is_off(rule):
            return
        if rule.tag != "rule" or kind not in REMOTE_TYPES or layout not in ("int", "float"):
            self._found.not_converted.append(f"{section}: {described(rule)}, {kind} as {layout}")
            return

        def whole(key: str, default: int | None = None) -> int:
            return int(self._number(rule, key, default))

        local, count = whole("localreg"), whole("count", 1)
        made = Rule(
            name=rule.get("name", ""),
            writes=section == "rtu_write",
            server=whole("unit"),
            remote=whole("remreg"),
            local=local,
            count=count,
            width=2 if self._found.layout.is_float(local) and count > 1 else 1,
            kind=REMOTE_TYPES[kind] | whole("port", 0) << 8,
            poll=self._number(rule, "poll", 1),
            swapped=bool(whole("swapped", 0)),
            mask=self._bits(rule, "mask"),
            fill=self._bits(rule, "fill"),
            scale=self._number(rule, "scale", 0),
            offset=self._number(rule, "offset", 0),
            max_failures=whole("maxfail", 0),
            default=self._number(rule, "default", 0),
        )
        if not 1 <= made.count <= 2000 or made.poll < 0:
            problem = "count must be 1 to 2000, and poll 0 or more"
            raise InputError(f"{self._path}: {described(rule)}", problem)
        if layout == "float" and made.width == 1:
            cause = "a float needs two remote registers and a local float register"
            self._found.not_converted.append(f"{section}: {described(rule)}: {cause}")
            return
        if made.count % made.width:
            cause = "it ends in the middle of a float, which takes two registers"
            self._found.not_converted.append(f"{section}: {described(rule)}: {cause}")
        self._found.rules.append(made)

    def _script(self, script: "Element") -> None:
        """Read the script's settings. They apply even if the script is switched off there."""
        delay = self._number(script, "delay", 0)
        if not 0 <= delay < 2**32:
            raise InputError(f"{self._path}: script", "delay must be 0 or more milliseconds")
        baud, bits, stop = (
            int(self._number(script, key, usual))
            for key, usual in (("baud", 19200), ("data", 8), ("stop", 1))
        )
        self._found.start_delay = delay / 1000
        if baud > 0 and bits in (7, 8) and stop in (1, 2):
            self._found.uart_line = f"{baud},{bits}N{stop}"
        else:
            self._found.not_converted.append("scripts: script: baud, data, stop")

    def _event(self, event: "Element") -> None:
        if is_off(event):
            return
        try:
            made = self._weekly(event)
        except (_UnknownForm, InputError) as problem:
            cause = str(problem).rpartition(": ")[2]
            self._found.not_converted.append(f"sched_events: {described(event)}: {cause}")
        else:
            self._found.events += [made] if made.weekdays else []

    def _weekly(self, event: "Element") -> WeeklyEvent:
        register = int(self._number(event, "reg"))
        if not self._found.layout.is_writable(register):
            raise _UnknownForm(f"register {register} cannot be written")
        start = _time_of_day(event, "start")
        end = _time_of_day(event, "end") if event.get("end") else None
        if end is not None and end <= start:
            raise _UnknownForm("it does not end after it starts")
        on, off = self._number(event, "on"), self._number(event, "off", 0)
        return WeeklyEvent(register, _weekdays(event), start, end, on, off)


def _time_of_day(event: "Element", key: str) -> timedelta:
    if not (found := _TIME_OF_DAY.fullmatch(event.get(key, "").strip())):
        raise _UnknownForm(f"its {key} is not a time of day")
    hours, minutes, seconds = map(int, found.groups("0"))
    return timedelta(hours=hours, minutes=minutes, seconds=seconds)


def _weekdays(event: "Element") -> frozenset[int]:
    """A week is SMTWHFR, with H for Thursday and R for Saturday."""
    letters = list(filter(str.isalpha, event.get("days", "")))
    days = frozenset(_WEEKDAYS.index(letter) for letter in letters if letter in _WEEKDAYS)
    if len(days) != len(letters) or (not days and event.get("days", "1").strip("-_. ")):
        raise _UnknownForm("its days are not letters of SMTWHFR")
    return days
