"""Write to the parameter bank as putpar.cgi and putpar.par do, and run parameter 5's commands."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress

from runtime_lib.byte_text import readable, to_bytes
from runtime_lib.input_files import InputError, decode_text
from runtime_lib.numbers import f32
from runtime_lib.wmpro import bank_layout as layout
from runtime_lib.wmpro.bank_file import backup_lines
from runtime_lib.wmpro.operations import Operations, Write, spelled
from runtime_lib.wmpro.settings import COUNTS, Module
from runtime_lib.wmpro.web.reading import READ_ONLY

_COMMAND, _ALL_ALARMS, _EVENT_LOG, _LONGEST_TEXT = 5, 255, 7, 128
_COMMANDS = "RESET, BACKUP, TEST_EMAIL, CLEARDBS, ACKALARM and ACKEVENT"
_ACKNOWLEDGE = re.compile(r"(ACKALARM|ACKEVENT)\W?(\w{0,3})")
_BAD_CHARACTER = re.compile(r"""["'+\[\]\\\x00-\x1f]""")


class Writer:
    """A refusal is a ValueError with the parameter and the cause, and nothing has then changed."""

    def __init__(self, operations: Operations, user: str) -> None:
        self._operations, self._plant, self._user = operations, operations.wmpro.plant, user

    def put(self, fields: Mapping[str, str]) -> None:
        writes: list[Write] = []
        for name, value in fields.items():
            found = layout.ADDRESS.fullmatch(name)
            if not found or int(found[3]):
                raise ValueError(name, "expected a parameter such as p902x1y0z0, whose y is 0")
            address = layout.parse_address(name)
            if address[0] == _COMMAND:
                if len(fields) > 1:
                    raise ValueError(name, "a command must be sent alone")
                self._command(name, value.strip().upper(), address[2])
                return
            _check(address, text := readable(value))
            writes.append((address, text))
        if not writes:
            raise ValueError("", "the request names no parameter")
        self._operations.write(writes, self._user)

    def upload(self, content: str) -> int:
        """Apply a file like backup.par. Return how many lines set what is not emulated."""
        try:
            lines = backup_lines(decode_text(to_bytes(content), "putpar.par"), "putpar.par")
        except InputError as error:
            raise ValueError(error.place, error.cause) from None
        known = [line for line in lines if line.address[0] in layout.KNOWN]
        if not known:
            raise ValueError("putpar.par", "none of its parameters is emulated")
        for line in known:
            _check_numbers(line.address, line.value)
        self._operations.write([(line.address, line.value) for line in known], self._user)
        return len(lines) - len(known)

    def _command(self, name: str, command: str, z: int) -> None:
        operations = self._operations
        if found := _ACKNOWLEDGE.fullmatch(command):
            if z != _ALL_ALARMS and (found[1] == "ACKEVENT" or z not in self._plant.alarms):
                raise ValueError(name, "z is an alarm's number for ACKALARM, or 255 for all alarms")
            for number in sorted(self._plant.alarms) if z == _ALL_ALARMS else [z]:
                self._plant.alarms[number].acknowledge(found[2] or self._user)
        elif command == "CLEARDBS":
            self._clear(name, z)
        elif command == "RESET":
            operations.back_up()
            operations.restart()
        elif command == "BACKUP":
            operations.back_up()
        elif command == "TEST_EMAIL":
            operations.mailer.send_test()
        else:
            raise ValueError(name, f"the commands that are emulated are {_COMMANDS}")

    def _clear(self, name: str, z: int) -> None:
        if z > _EVENT_LOG:
            raise ValueError(name, "z is a database's number, 0 for all, or 7 for the event log")
        if z == _EVENT_LOG:
            self._plant.history.erase_log()
        for database in range(1, COUNTS["DATABASE"] + 1):
            if z in (0, database):
                self._plant.history.erase_database(database)
                self._operations.mailer.forget_rows(database)
        self._plant.log_event("CLEARDBS", f"z={z}", self._user)


def _check(address: layout.Address, value: str) -> None:
    number, x, _ = address
    if number in READ_ONLY:
        raise ValueError(spelled(address), "this parameter can only be read")
    _check_numbers(address, value)
    if _holds_text(number):
        is_one = bool(x) and not isinstance(_usual(number), list)
        if _BAD_CHARACTER.search(value) or (is_one and re.search("[,;]", value)):
            raise ValueError(spelled(address), "a text must not have any of \" ' + , ; [ ] \\")
        if max(map(len, re.split("[,;]", value))) > _LONGEST_TEXT:
            raise ValueError(spelled(address), f"a text has at most {_LONGEST_TEXT} characters")
    elif not value.strip():
        raise ValueError(spelled(address), "the value is missing")


def _check_numbers(address: layout.Address, value: str) -> None:
    """A NaN in a set point would reach the outputs."""
    for part in () if _holds_text(address[0]) else re.split("[,;]", value):
        number = 0.0
        with suppress(ValueError):  # The bank names what is no number at all.
            number = float(part)
        if not math.isfinite(f32(number)):
            raise ValueError(spelled(address), f"{part.strip()} is not a finite number")


def _usual(number: int) -> object:
    if number in layout.OF_MODULE:
        return getattr(Module(), layout.OF_MODULE[number])
    kind, field = layout.FIELDS.get(number, ("CHANNEL", "flags"))
    return getattr(layout.DEFAULTS[kind], field)


def _holds_text(number: int) -> bool:
    usual = _usual(number)
    return isinstance(usual[0] if isinstance(usual, list) else usual, str)
