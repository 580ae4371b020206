"""Reads an eWON's configuration files: config.txt, comcfg.txt and var_lst.txt, .csv or .xlsx."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from runtime_lib.byte_text import in_device_encoding
from runtime_lib.device_files import files_named, note_misnamed
from runtime_lib.ewon.backup import Backup, is_backup
from runtime_lib.input_files import InputError
from runtime_lib.tables import (
    Lines,
    Table,
    may_be_thousands,
    number_in,
    numbered_lines,
    plain,
    split_unit,
    thousands_or_fraction,
)
from runtime_lib.workbooks import read_table_text, table_text

T = TypeVar("T")

_NUMERIC_COLUMNS = (
    "Id", "Type", "AlEnabled", "AlBool", "AlAutoAck", "ForceRO", "MemTag", "LogEnabled", "AlHigh",
    "AlLow", "AlHiHi", "AlLoLo", "AlTimeDB", "AlLevelDB", "EEN", "SEN", "TEN", "FEN", "TagQuality",
    "LogDB", "LogTimer", "RTLogEnabled", "RTLogTimer", "RTLogWindow",
)  # fmt: skip
_FILE_NAMES = ("config.txt", "var_lst.txt", "var_lst.csv", "var_lst.xlsx", "comcfg.txt")
_LIKE_A_TAG_LIST = r".*var_lst.*|config\W.*txt"
_OF_A_SERVER = re.compile(r"(?!DM|Opcua)\w+[a-z][ABC]|ComPortNum|Baudrate|Parity|Mpi\w+")
_KIND = "an eWON table"
SEPARATORS = "[\xb6\n|]"
"""Between the settings of an IO server."""
TAG_TYPES = (0, 1, 2, 3, 6)


class Fields:
    """One record of the configuration. Its values are text, and its names ignore case."""

    def __init__(self, values: Mapping[str, str] | None = None) -> None:
        self._values = {name.lower(): value for name, value in (values or {}).items()}
        self._spellings = {name.lower(): name for name in reversed(list(values or ()))}

    def __getitem__(self, name: str) -> str:
        return self._values.get(name.lower(), "")

    def __setitem__(self, name: str, value: str) -> None:
        self._values[name.lower()] = value
        self._spellings.setdefault(name.lower(), name)

    def items(self) -> list[tuple[str, str]]:
        """Return the fields, with each name as it was first spelled."""
        return [(self._spellings[name], value) for name, value in self._values.items()]

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._values

    def pop(self, name: str) -> str:
        return self._values.pop(name.lower(), "")

    def merged(self, other: "Fields") -> "Fields":
        made = self.copy()
        made._values |= other._values
        made._spellings = other._spellings | self._spellings
        return made

    def copy(self) -> "Fields":
        made = Fields()
        made._values, made._spellings = dict(self._values), dict(self._spellings)
        return made

    def differences(self, other: "Fields") -> dict[str, str]:
        return {name: value for name, value in self._values.items() if other[name] != value}

    def number(self, name: str) -> float | None:
        """None for an empty field. Raises ValueError for one that holds no number."""
        try:
            return number_in(self._values.get(name.lower(), ""))
        except ValueError:
            raise ValueError(f"{name} is {self[name]!r}, which is not a number") from None

    def integer(self, name: str) -> int:
        return int(self.number(name) or 0)


def server_settings(system: Fields, server: str) -> Fields:
    """The settings of one IO server, which the configuration joins into a single field."""
    slots = (n for n in range(10) if system[f"IOSrv{n}"].strip().lower() == server.lower())
    items = re.split(SEPARATORS, next((system[f"IOSrvData{slot}"] for slot in slots), ""))
    return Fields(
        {name.strip(): value for name, _, value in (item.partition(":") for item in items)}
    )


def check_tag(tag: Fields) -> None:
    """Raise ValueError for a tag's record that the emulator could not follow."""
    if not tag["Name"].strip():
        raise ValueError("the tag has no name")
    for column in _NUMERIC_COLUMNS:
        tag.number(column)
    if tag["Type"].strip() and tag.integer("Type") not in TAG_TYPES:
        raise ValueError(f"Type is {tag['Type']}, not one of {', '.join(map(str, TAG_TYPES))}")


@dataclass
class Configuration:
    system: Fields = field(default_factory=Fields)
    communication: Fields = field(default_factory=Fields)
    tags: list[Fields] | None = None
    """None when there is no tag list."""
    users: list[Fields] = field(default_factory=list)
    tag_source: Path | None = None
    tag_columns: list[str] = field(default_factory=list)


def load_configuration(folder: Path | None, named: Path | None) -> Configuration:
    """Read the named file, and with it a comcfg.txt; or else all of a folder or a backup."""
    configuration = Configuration()
    if named and (is_backup(named) or named.is_dir()):
        folder, named = named, None
    if folder and is_backup(folder) and not named:
        backup = Backup(folder)
        contents = {name: backup.content(name) for name in _FILE_NAMES}
        held = {name: data for name, data in contents.items() if data is not None}
        for name, data in _with_one_tag_list(held).items():
            _read_into(configuration, folder / name, table_text(data, folder / name, ["Name"]))
        if configuration.tags is None:
            note_misnamed(folder.parent, _LIKE_A_TAG_LIST, "put it into the backup")
        return configuration
    found = _device_files(named.parent if named else folder)
    for path in filter(None, (found.get("comcfg.txt"), named) if named else found.values()):
        _read_into(configuration, path, read_table_text(path, ["Name"]))
    if not (named or found.keys() - {"comcfg.txt"}):
        note_misnamed(folder, _LIKE_A_TAG_LIST, "rename it to config.txt or var_lst.txt")
    return configuration


def device_files(folder: Path | None, named: Path | None) -> dict[str, Path]:
    """Return the configuration files and usr, by name. A backup is named by just its suffix."""
    if named and (is_backup(named) or named.is_dir()):
        folder, named = named, None
    if folder and is_backup(folder):
        found = {".zip" if folder.suffix.lower() == ".zip" else ".tar": folder}
    else:
        found = _device_files(named.parent if named else folder)
        found |= {"usr": folder / "usr"} if folder and (folder / "usr").is_dir() else {}
    if named:
        found = {name: path for name, path in found.items() if name not in _FILE_NAMES[:-1]}
        found |= {} if named.name.lower() == "comcfg.txt" else {"config.txt": named}
    return found


def _device_files(folder: Path | None) -> dict[str, Path]:
    return _with_one_tag_list(files_named(folder, _FILE_NAMES))


def _with_one_tag_list(files: dict[str, T]) -> dict[str, T]:
    spares = [name for name in files if name.startswith("var_lst")][1:]
    return {name: file for name, file in files.items() if name not in spares}


def _read_into(configuration: Configuration, path: Path, text: str) -> None:
    sections: dict[str, Lines] = {}
    current = sections.setdefault("", [])
    for number, line in numbered_lines(_as_held(text)):
        if heading := re.fullmatch(r":(\w*)\s*", line):
            current = sections.setdefault(heading[1].lower(), []) if heading[1] else current
        else:
            current.append((number, line))
    if len(sections) == 1 and path.name.lower().startswith("comcfg.txt"):
        configuration.communication = _settings(sections[""])
        return
    if len(sections) == 1:
        sections["taglist"] = sections[""]
    configuration.system = configuration.system.merged(_settings(sections.get("system", [])))
    if "userlist" in sections:
        configuration.users = [user for _, user in read_table(path, sections["userlist"], "Login")]
    if "taglist" in sections:
        configuration.tags, configuration.tag_source = _tags(path, sections["taglist"]), path
        configuration.tag_columns = list(
            map(plain, Table(path, sections["taglist"], ["Name"], _KIND).columns)
        )


def _as_held(text: str) -> str:
    """The separator of an IO server's settings stays the same character in every encoding."""
    return "\n".join(
        "\xb6".join(map(in_device_encoding, line.split("\xb6"))) for line in text.split("\n")
    )


def _settings(lines: Lines) -> Fields:
    """With NLSeparator 1, each of an IO server's settings has a line of its own."""
    names = [line.partition(":")[0].strip() for _, line in lines]
    of_servers = [n for n, name in enumerate(names) if name.lower().startswith("iosrv")]
    settings, server = Fields(), ""
    for position, (name, (_, line)) in enumerate(zip(names, lines, strict=True)):
        # No further server shows where the last one's settings end, so there their names tell.
        goes_on = server and (position < of_servers[-1] or _OF_A_SERVER.fullmatch(name))
        if goes_on and position not in of_servers:
            settings[server] += "\xb6" + line
            continue
        value = settings[name] = line.partition(":")[2]
        is_begun = name.lower().startswith("iosrvdata") and value and "\xb6" not in value
        server = name if is_begun else ""
    return settings


def _tags(path: Path, lines: Lines) -> list[Fields]:
    tags: dict[str, Fields] = {}
    for number, tag in read_table(path, lines, "Name"):
        tag["Name"] = tag["Name"].strip()
        if not tag["Name"]:
            cause = "this row has no tag name; delete it if it holds units, totals or a remark"
            raise InputError(f"{path}:{number}", cause)
        is_integer, value = tag["Type"].strip() in ("2", "3"), tag["TagValue"].strip()
        if is_integer and may_be_thousands(value):
            raise InputError(f"{path}:{number}", thousands_or_fraction(value))
        try:
            check_tag(tag)
            if tag["Type"].strip() != "6":
                tag.number("TagValue")
        except ValueError as error:
            raise InputError(f"{path}:{number}", str(error)) from None
        if tags.setdefault(tag["Name"].lower(), tag) is not tag:
            raise InputError(f"{path}:{number}", f"a second tag is named {tag['Name']}")
    return list(tags.values())


def read_table(path: object, lines: Lines, key: str) -> Iterator[tuple[int, Fields]]:
    table = Table(path, lines, [key], _KIND)
    names = [plain(split_unit(column)[0]) for column in table.columns]
    return ((number, Fields(dict(zip(names, cells, strict=False)))) for number, cells in table)
