"""Lowers built-in functions and commands. A literal mode, field or verb picks a named one."""

import re
from collections.abc import Callable, Sequence

from runtime_lib.ewon import from_hex
from runtime_lib.ewon.errors import Code as DeviceCode
from runtime_lib.ewon.exports.descriptor import IN_TEXT, TYPES, Descriptor, ExportError
from runtime_lib.ewon.mqtt import PARAMETERS
from runtime_lib.suggestions import did_you_mean
from transpile.analysis.effects import can_skip
from transpile.diagnostics import Code, SourceError
from transpile.dialects.ewon import assumptions, builtins, getsys
from transpile.dialects.ewon.builtins import COMMANDS, FUNCTIONS
from transpile.dialects.ewon.late_errors import FailsWhenRun
from transpile.dialects.ewon.operators import Operators
from transpile.dialects.ewon.parser import parse_value
from transpile.dialects.ewon.scope import Scope
from transpile.dialects.ewon.syntax import Apply, Phrase
from transpile.frontend.reporting import refuse
from transpile.ir.build import binary, call
from transpile.ir.builtins import ROUND, Builtin
from transpile.ir.nodes import Call, Concat, Expr, Formatted, Literal, Span
from transpile.ir.types import HANDLER, INT, REAL
from transpile.ir.walk import expressions, relocated

_EXPORT_AT = {
    "OPEN": 0, "WRITEEBD": 0, "PUTFTP": 1, "PUTSFTP": 1, "SENDMAIL": 3, "PUTHTTP": 3,
    "REQUESTHTTPX": 4,
}  # fmt: skip
"""The argument that may hold export block descriptors."""
_MODES_OF_OPEN = re.compile("(text|binary) (input|output|append)")
# The C formats that mean the same as a Python format specification.
_SAME_FORMAT = {
    20: re.compile(r"([^%]*)%(\+?(?:[1-9]\d?)?(?:\.\d\d?)?[feEgG])([^%]*)"),
    30: re.compile(r"([^%]*)%(\+?0?(?:[1-9]\d?)?d)([^%]*)"),
}


def literal_text(value: Expr) -> str | None:
    return value.value if isinstance(value, Literal) and isinstance(value.value, str) else None


def assignment_form(assign: Builtin, method: Builtin, arguments: Sequence[Expr]) -> Builtin:
    """Python works out `a[key] = value` from the right, so the order must not show."""
    if len(arguments) != 2:
        return method
    key, value = arguments
    return assign if isinstance(key, Literal) or (can_skip(key) and can_skip(value)) else method


class Keywords:
    def __init__(
        self,
        scope: Scope,
        operators: Operators,
        value: Callable[[Phrase], Expr],
        handler: Callable[[Expr, str], Expr],
    ) -> None:
        self._scope, self._report = scope, scope.report
        self._operators, self._value, self._handler = operators, value, handler

    def function(self, phrase: Apply) -> Expr:
        keyword, at = phrase.keyword, phrase.span
        arguments = self._arguments(phrase)
        if keyword.startswith("GETSYS"):
            return self._getsys(keyword.split()[1], arguments[0], at)
        if keyword == "MQTT":
            return self._mqtt(arguments, builtins.MQTT_VALUES, at)
        match keyword, arguments:
            case "STR$", [value]:
                return self._operators.spelled(value)
            case "ABS", [value]:
                return self._operators.absolute(value)
            case "INT", [value] if self._operators.plain(value).type is INT:
                return self._operators.plain(value)
            case "PI", []:
                return call(ROUND, Call(FUNCTIONS["PI"], span=at))
            case "DEC", [Literal(str(digits))] if from_hex(digits) >= 0:
                return Literal(from_hex(digits), 16, span=at)
            case "VAL", [Literal(str(text))] if (compiled := self._compiled(text, at)) is not None:
                return compiled
            case "VAL", [text] if not self._scope.evaluates_text:
                if not _is_more_than_a_number(text):
                    return self.apply(keyword, builtins.READ_NUMBER, arguments, at)
                self._report.add(Code.NEEDS_EVALUATOR, at, "this VAL is given an expression")
            case "#", [value, Literal(int(position)) as shift] if 0 <= position <= 31:
                word = self._operators.integer(value)
                shifted = binary(INT, ">>", word, shift) if position else word
                return binary(INT, "&", shifted, Literal(1))
            case "IORCV", [slot, Literal(1)]:
                return self.apply(keyword, builtins.IO_STATUS, [slot], at)
            case "IORCV", [_] | [_, Literal(0 | -1)]:
                return self.apply(keyword, builtins.IO_REPLY, arguments, at)
            case "FCNV" | "SFMT", [value, Literal(int(mode)), *rest] if len(rest) <= 2:
                return self._in_mode(keyword, mode, value, rest, at)
        return self.apply(keyword, FUNCTIONS[keyword], arguments, at)

    def command(self, phrase: Apply) -> Expr:
        keyword, at = phrase.keyword, phrase.span
        arguments = self._arguments(phrase)
        if keyword.startswith("SETSYS"):
            return self._setsys(keyword.split()[1], arguments, at)
        if keyword == "MQTT":
            return self._mqtt(arguments, builtins.MQTT_COMMANDS | builtins.MQTT_VALUES, at)
        if keyword == "OPEN" and not _MODES_OF_OPEN.fullmatch(literal_text(arguments[1]) or ""):
            message = "OPEN needs TEXT or BINARY, then INPUT, OUTPUT or APPEND"
            raise refuse(Code.SYNTAX, arguments[1].span, message)
        if (position := _EXPORT_AT.get(keyword, len(arguments))) < len(arguments):
            self._check_exports(keyword, arguments[position], at)
        row = COMMANDS[keyword]
        if keyword == "SETIO":
            row = assignment_form(builtins.TAG_ASSIGN, row, arguments)
        return self.apply(keyword, row, arguments, at)

    def apply(self, keyword: str, row: Builtin, arguments: Sequence[Expr], at: Span) -> Expr:
        parameters = row.parameters_for(len(arguments))
        if not row.fewest <= len(arguments) == len(parameters):
            names = [
                parameter.name + (" (optional)" if parameter.optional else "")
                for parameter in row.parameters
            ]
            takes = f"takes {', '.join(names) or 'no arguments'}"
            problem = f"{keyword} {takes}, but is given {len(arguments)}"
            if len(arguments) < row.fewest:
                raise FailsWhenRun(DeviceCode.COMMA_EXPECTED, at, problem)
            raise refuse(Code.ARGUMENTS, at, problem)  # A later firmware may take more.
        passed: list[Expr] = []
        for parameter, argument in zip(parameters, arguments, strict=True):
            value = self._operators.passed(parameter.type, argument)
            if parameter.type is HANDLER:
                if (
                    parameter.optional
                    and isinstance(value, Literal)
                    and not str(value.value).strip()
                ):
                    break
                value = self._handler(value, _trigger(row, passed))
            if parameter.name == "tag" and (name := literal_text(value)):
                self._scope.check_tag(name, value.span)
            passed.append(value)
        return Call(row, tuple(passed), span=at)

    def _arguments(self, phrase: Apply) -> list[Expr]:
        for assumption in assumptions.BEHIND_KEYWORD.get(phrase.keyword.split()[0], ()):
            self._report.assume(assumption, phrase.span)
        return [self._value(argument) for argument in phrase.arguments]

    def _compiled(self, text: str, at: Span) -> Expr | None:
        """VAL of a literal. One that is no expression is left to fail when it runs."""
        if re.search(r"\bVAL\b", text, re.IGNORECASE):
            return None
        try:
            with self._report.placed_at(at):
                phrase = parse_value(text, at.line, self._scope.freed_keywords)
                return relocated(self._value(phrase), at)
        except SourceError:
            return None

    def _in_mode(self, keyword: str, mode: int, value: Expr, rest: list[Expr], at: Span) -> Expr:
        if mode not in builtins.MODES[keyword]:
            modes = ", ".join(map(str, builtins.MODES[keyword]))
            raise refuse(Code.ARGUMENTS, at, f"{keyword} has the modes {modes}, not {mode}")
        row, needs, order = builtins.MODES[keyword][mode]
        if len(rest) < needs:
            what = "a size" if needs == 1 else "a size and a format"
            raise refuse(Code.ARGUMENTS, at, f"{keyword} in mode {mode} needs {what}")
        unsized = keyword == "SFMT" and needs == 2 and rest[0] == Literal(0)
        if unsized and (same := _SAME_FORMAT[mode].fullmatch(literal_text(rest[1]) or "")):
            number = self._operators.passed(REAL if mode == 20 else INT, value)
            parts = Literal(same[1]), Formatted(number, same[2], span=at), Literal(same[3])
            return Concat(parts, span=at)
        return self.apply(
            keyword, row, [value, *rest[:needs], *([Literal(order)] if order else [])], at
        )

    def _mqtt(self, arguments: list[Expr], verbs: dict[str, Builtin], at: Span) -> Expr:
        verb = literal_text(arguments[0]) if arguments else None
        if verb is None:
            raise refuse(Code.UNSUPPORTED, at, "the first argument of MQTT must be a quoted verb")
        if verb.upper() not in verbs:
            raise refuse(Code.ARGUMENTS, at, f"here MQTT takes {', '.join(verbs)}, not {verb}")
        name = literal_text(arguments[1]) if verb.upper() == "SETPARAM" and arguments[1:] else None
        if name and name.lower() not in PARAMETERS:
            message = f"MQTT has no parameter {name}{did_you_mean(name, list(PARAMETERS))}"
            self._report.add(Code.NOT_EMULATED, at, message)
        return self.apply(f'MQTT "{verb}"', verbs[verb.upper()], arguments[1:], at)

    def _check_exports(self, keyword: str, argument: Expr, at: Span) -> None:
        """Check an argument's export descriptors.

        In computed text only the types can be checked.
        """
        pieces = " ".join(filter(None, map(literal_text, expressions(argument))))
        if (whole := literal_text(argument)) is None:
            found = re.findall(r"\$dt([A-Z]{2})", pieces)
            texts = [f"$dt{kind}" for kind in found if kind not in TYPES]
        elif keyword == "WRITEEBD" or whole.lower().startswith("exp:"):
            found = texts = [whole]
        else:
            found = texts = [text for _, text in IN_TEXT.findall(whole) if "$dt" in text]
        if found:
            self._report.assume(assumptions.EXPORTS, at)
        if re.search(r"\$[se]t_[smhd]? *\+", pieces):
            self._report.assume(assumptions.SPACED_TIME, at)
        for text in texts:
            try:
                Descriptor.parse(text)
            except ExportError as error:
                self._report.add(Code.NOT_EMULATED, at, f"this export will fail: {error}")
                self._report.assume(assumptions.EXPORT_TYPES, at)

    def _check_field(self, group: str, field: Expr, outcome: str) -> None:
        name, known = literal_text(field), getsys.FIELDS.get(group)
        if group == "INF":
            self._report.assume(assumptions.STATUS_FIELDS, field.span)
        if name is not None and known and name.lower() not in map(str.lower, known):
            message = f"{group} has no field {name} here, so it {outcome}"
            self._report.add(Code.NOT_EMULATED, field.span, message + did_you_mean(name, known))

    def _getsys(self, group: str, field: Expr, at: Span) -> Expr:
        if group != "PRG":
            self._check_field(group, field, 'reads as ""')
            return self.apply("GETSYS", getsys.BLOCKS[group].read, [field], at)
        if (name := literal_text(field)) is None:
            return self.apply("GETSYS", getsys.READ_COMPUTED, [field], at)
        if name.upper() not in getsys.READS:
            message = f"PRG has no field {name} to read{did_you_mean(name, list(getsys.READS))}"
            raise refuse(Code.UNSUPPORTED, at, message)
        return Call(getsys.READS[name.upper()], span=at)

    def _setsys(self, group: str, arguments: list[Expr], at: Span) -> Expr:
        name = (literal_text(arguments[0]) or "").upper()
        keyword = f"SETSYS {group}"
        if group != "PRG":
            block = getsys.BLOCKS[group]
            if name in ("LOAD", "SAVE"):
                row = block.load if name == "LOAD" else block.save
                return self.apply(keyword, row, arguments[1:], at)
            self._check_field(group, arguments[0], "has no effect")
            return self.apply(keyword, block.assign if name else block.set, arguments, at)
        if name in getsys.SETTINGS:
            if name == "RESUMENEXT":
                self._report.assume(assumptions.RESUMING, at)
            return self.apply(keyword, getsys.SETTINGS[name], arguments[1:], at)
        if name in getsys.ORDERS and arguments[1:] == [Literal(int(name != "PPPIP"))]:
            return Call(getsys.ORDERS[name], span=at)
        if name and name not in getsys.ORDERS:
            hint = did_you_mean(name, [*getsys.SETTINGS, *getsys.ORDERS])
            raise refuse(Code.UNSUPPORTED, at, f"PRG has no field {name} to write{hint}")
        return self.apply(keyword, getsys.SET_COMPUTED, arguments, at)


def _trigger(row: Builtin, before: Sequence[Expr]) -> str:
    """Describe a handler's event in words, such as "on timer 2" or "on Level change"."""
    event = row.runtime.replace("on_", "").removeprefix("files.")
    if not (before and isinstance(before[0], Literal)):
        return f"on {event}"
    which = before[0].value
    return f"on {which} {event}" if isinstance(which, str) else f"on {event} {which}"


def _is_more_than_a_number(text: Expr) -> bool:
    """Whether a fixed part of a text, such as the "@" after a tag's name, fits no number."""
    parts = text.parts if isinstance(text, Concat) else (text,)
    return any(re.search(r"[^-+.\deE\s]", literal_text(part) or "") for part in parts)
