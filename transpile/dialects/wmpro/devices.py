"""Reads the types of external devices, with their telegrams, and the AeACom configuration."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

from runtime_lib.wmpro.frames import Codec
from transpile.diagnostics import Code, SourceError
from transpile.dialects.wmpro import syntax
from transpile.dialects.wmpro.lexer import Cursor
from transpile.dialects.wmpro.parser import Parser
from transpile.dialects.wmpro.syntax import Block, Constant, FrameLine, Statement, Trivia
from transpile.ir.nodes import Comment, Span
from transpile.reporting import refuse

D = TypeVar("D", bound=syntax.Declared)
_BUSES = {"DEVICETYPE": "GFBI", "AEADEVICE": "AEACOM", "WMSHAREDEVICE": "WMSHARE"}
_SECTIONS = ("PARAMETER", "PUBLIC", "PRIVATE")
_AFTER_NAMES = (*_SECTIONS, "VAR", "BEGIN", "BAUDRATE", "END")
_AFTER_LINES = ("ANSWER", "TIMEOUT", "TELEGRAM", "END")
_LONGEST_FRAME, _MOST_TELEGRAMS = 1024, 10


def type_id(cursor: Cursor) -> int:
    cursor.expect("TYPEID", "TYPE ID")
    return cursor.integer("a TYPEID", 1, 0xFFFF)


def finish(cursor: Cursor) -> Trivia:
    """Take the END of a declaration. Gives the comments that no line within it has taken."""
    cursor.expect("END")
    cursor.accept(";")
    return cursor.beside(Span())


def declarations(parser: Parser, read: Callable[[Span, str], D]) -> list[D | syntax.Broken]:
    """The lines of a section, each of which begins with the name that it declares."""
    cursor = parser.cursor
    found: list[D | syntax.Broken] = []
    while cursor.at_name and cursor.peek(1) not in ("[", "<-", ":="):
        comments, at, name = cursor.above(), cursor.here, cursor.name()
        try:
            made: D | syntax.Broken = read(at, name)
            cursor.expect(";", ",")
        except SourceError as error:
            parser.report.diagnostics.append(error.diagnostic)
            made = syntax.Broken(span=at, name=name, error=error.diagnostic)
            if not (cursor.at_line_start and cursor.here.line > at.line):
                cursor.skip_line(*_AFTER_NAMES)
        made.comments = comments + cursor.beside(at)
        found.append(made)
    return found


class Devices:
    def __init__(self, parser: Parser) -> None:
        self._parser, self._cursor, self._report = parser, parser.cursor, parser.report

    def device_type(self, word: str, at: Span) -> syntax.DeviceType:
        cursor, name = self._cursor, self._cursor.name()
        cursor.expect("NAMED")
        title, number = cursor.string(), type_id(cursor)
        cursor.expect("IS")
        made = syntax.DeviceType(span=at, name=name, bus=_BUSES[word], title=title, type_id=number)
        made.comments = cursor.beside(Span())
        if made.bus == "WMSHARE":
            if number > 5:
                raise refuse(Code.ARGUMENTS, at, f"a WMShare TYPEID must be 1 to 5, not {number}")
            made.variables += declarations(self._parser, self._key)
        elif made.bus == "AEACOM":
            self._aeacom_type(made)
            return made
        else:
            self._bus_type(made)
        made.comments += finish(cursor)
        return made

    def aeacom(self, at: Span) -> syntax.Aeacom:
        cursor = self._cursor

        def setting(highest: int, *phrases: str) -> int:
            value = cursor.integer(cursor.expect(*phrases), 1, highest)
            cursor.accept(";")
            return value

        baud_rate = setting(10**6, "BAUDRATE", "BAUD RATE")
        length, segments = setting(0xFFFF, "SEGMENT LENGTH"), setting(128, "SEGMENTS")
        cycle = setting(0xFFFF, "CYCLE TIME")
        taken = self._mask("RESERVED SEGMENTS") | self._mask("TRANSMIT SEGMENTS")
        accepts = cursor.expect("ACCEPT UNKNOWNS", "REJECT UNKNOWNS").startswith("ACCEPT")
        cursor.accept(";")
        # An END that nothing follows is the script's own, unless there is no script to end.
        if cursor.peek(2) not in ("", "USER", "USER_SCRIPT"):
            cursor.accept("END ;")
        line = Comment(f" On the device: {baud_rate} baud, and segments of {length} ms.")
        return syntax.Aeacom(
            span=at,
            comments=[*cursor.beside(Span()), line],
            free_segments=max(segments - taken.bit_count(), 0),
            cycle_seconds=cycle,
            accepts_unknowns=accepts,
        )

    def _mask(self, phrase: str) -> int:
        self._cursor.expect(phrase)
        mask = 0
        for _ in range(8):
            mask = mask << 16 | self._cursor.hex(4)
            self._cursor.accept(";", ",", ":", "-")
        return mask

    def _key(self, at: Span, word: str) -> syntax.Var:
        if word != "KEY":
            raise refuse(Code.SYNTAX, at, f"KEY or END should follow, not {word!r}")
        name = self._cursor.name()
        self._cursor.expect("=", ":", ":=")
        return syntax.Var(span=at, name=name, section="PUBLIC", title=self._cursor.string())

    def _variables(self, made: syntax.DeviceType) -> None:
        while section := self._cursor.accept(*_SECTIONS):
            made.variables += declarations(self._parser, partial(self._variable, section))

    def _variable(self, section: str, at: Span, name: str) -> syntax.Var:
        cursor, made = self._cursor, syntax.Var(span=at, name=name, section=section)
        if section != "PRIVATE":
            cursor.expect(":", "=")
            made.title = cursor.string()
            if cursor.accept("["):
                made.unit = cursor.string()
                cursor.expect("]")
            cursor.accept("SCIENTIFIC", "FLOAT", "INT")  # How the device's own pages show it.
        return made

    def _aeacom_type(self, made: syntax.DeviceType) -> None:
        cursor = self._cursor
        while section := cursor.accept(*_SECTIONS):
            # The words that end these lists are not known, so a line must look like its kind.
            follows = (";", ",") if section == "PRIVATE" else (":", "=")
            while cursor.at_name and cursor.peek(1) in follows:
                comments, at = cursor.above(), cursor.here
                made.variables.append(self._variable(section, at, cursor.name()))
                cursor.expect(";", ",")
                made.variables[-1].comments = comments + cursor.beside(at)
        if cursor.peek() != "END":
            problem = "the frames of an AEADEVICE are not converted: the manual lacks their syntax"
            made.refusal = refuse(Code.UNSUPPORTED, cursor.here, problem).diagnostic
            self._report.diagnostics.append(made.refusal)
            while not (cursor.at_element or (cursor.peek(), cursor.peek(1)) == ("END", ".")):
                cursor.take()
        else:
            made.comments += finish(cursor)

    def _bus_type(self, made: syntax.DeviceType) -> None:
        cursor = self._cursor
        self._variables(made)
        made.baud_rate = cursor.integer(cursor.expect("BAUDRATE"), 1, 10**6)
        cursor.expect(";")
        made.checksum = self._checksum()
        made.comments += cursor.beside(Span())
        while cursor.peek() == "TELEGRAM":
            if len(made.telegrams) == _MOST_TELEGRAMS:
                problem = f"a type has at most {_MOST_TELEGRAMS} telegrams"
                raise refuse(Code.ARGUMENTS, cursor.here, problem)
            made.telegrams.append(self._telegram())

    def _checksum(self) -> dict[str, Constant]:
        cursor, at = self._cursor, self._cursor.here
        cursor.expect("CHECKSUM")
        kind = cursor.expect("SUM8", "ZSUM8", "SUM16", "ZSUM16", "MODBUS", "CRC8", "CRC16")
        found, digits = {"kind": Constant(at, kind)}, 2 if kind.endswith("8") else 4
        flags, counts = {"SWAPPED": "swapped"}, {"SKIP": "skip", "POSTBYTES": "post_bytes"}
        if is_crc := kind.startswith("CRC"):
            flags |= {"REFIN": "reflect_in", "REFOUT": "reflect_out"}
            for word in ("POLY", "INIT"):
                cursor.expect(word)
                found[word.lower()] = Constant(at, cursor.hex(digits), 16)
        while (word := cursor.expect(";", *flags, *counts, *["XOR"] * is_crc)) != ";":
            if word in flags:
                found[flags[word]] = Constant(at, True)
            elif word in counts:
                found[counts[word]] = Constant(at, cursor.integer(word, 0, _LONGEST_FRAME))
            else:
                found["xor"] = Constant(at, cursor.hex(digits), 16)
        return found

    def _telegram(self) -> syntax.Telegram:
        cursor = self._cursor
        comments, at, _, name = cursor.above(), cursor.here, cursor.take(), cursor.name()
        cursor.expect("NAMED")
        title = cursor.string()
        cursor.expect("IS")
        cursor.expect("QUESTION")
        question = self._lines({":=": "put", "<-": "put"})
        cursor.expect("ANSWER SIZE")
        size = cursor.integer("an answer's size", 0, _LONGEST_FRAME)
        cursor.accept(";")
        answer = self._lines({"=": "expect", "->": "get"})
        timeout = cursor.integer(cursor.expect("TIMEOUT"), 0, 10**6)
        cursor.accept(";")
        return syntax.Telegram(
            span=at, name=name, comments=comments + finish(cursor), title=title, question=question,
            answer=answer, size=size, timeout=timeout,
        )  # fmt: skip

    def _lines(self, verbs: dict[str, str]) -> Block:
        cursor = self._cursor
        lines: Block = []
        while True:
            lines += cursor.above()
            if cursor.peek() in (*_AFTER_LINES, "ANSWER_SIZE") or cursor.at_element:
                return lines
            at = cursor.here
            try:
                line = self._line(at, verbs)
            except SourceError as error:
                line = self._parser.broken(at, error)
            if line.error:
                if cursor.here == at:
                    cursor.take()
                while not (cursor.peek() in _AFTER_LINES or cursor.at_element or self._at_cell()):
                    cursor.take()
            lines += [*cursor.beside(at), line]

    def _at_cell(self) -> bool:
        return (self._cursor.peek(), self._cursor.peek(1)) == ("DATA", "[")

    def _line(self, at: Span, verbs: dict[str, str]) -> Statement:
        cursor = self._cursor
        cursor.expect("DATA")
        cursor.expect("[")
        index = cursor.integer("a byte's index", 0, _LONGEST_FRAME - 1)
        cursor.expect("]")
        sign = cursor.expect(*verbs)
        has_body = sign in ("<-", "->")
        codec = cursor.expect(*["HEX"] * (not has_body), *Codec.__members__)
        line = FrameLine(at, verbs[sign], index=index, codec="BYTE" if codec == "HEX" else codec)
        cursor.expect("(")
        if has_body:
            line.body = self._parser.block(")")
        elif codec == "HEX":
            line.values = (Constant(at, cursor.hex(2), 16),)
        elif (given := self._parser.expression(")")).error:
            return given
        else:
            line.values = given.values
        cursor.expect(")")
        cursor.accept(";")
        return line
