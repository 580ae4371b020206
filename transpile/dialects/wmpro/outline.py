"""Reads a file's scripts, and their routines and groups."""

from collections.abc import Callable, Iterator

from transpile.diagnostics import Code, SourceError
from transpile.dialects.wmpro import syntax
from transpile.dialects.wmpro.defines import Defines, target
from transpile.dialects.wmpro.devices import Devices, declarations, finish, type_id
from transpile.dialects.wmpro.parser import Parser
from transpile.dialects.wmpro.syntax import APPLICATION_SCRIPT, SNIPPET, Declared, Script, Trivia
from transpile.ir.nodes import Comment, Span
from transpile.reporting import refuse

_ROLES = ("BOOT", "SHUTDOWN", "EVENT", "APPLICATION")
_HEADING = {"NAME": "Name", "VERSION": "Version", "INFO": "Info", "SWREQ": "Needs firmware"}


class Outline:
    def __init__(self, parser: Parser) -> None:
        self._parser, self._cursor, self._report = parser, parser.cursor, parser.report
        self._defines, self._devices = Defines(parser), Devices(parser)
        self.remarks: Trivia = []
        """The comments that belong to no element, and an application script's heading."""

    def scripts(self) -> Iterator[Script]:
        cursor = self._cursor
        while cursor.peek():
            script, errors = Script(cursor.here, SNIPPET), len(self._report.diagnostics)
            is_user = cursor.peek() in ("USER", "USER_SCRIPT")
            is_wrapped = is_user or cursor.peek() in ("SCRIPT", "NAME", "DEFINITIONS")
            script.is_wrapped = is_wrapped
            if is_wrapped:
                self.remarks += cursor.above()
                self._read(script, self._user_heading if is_user else self._application_heading)
            while cursor.peek() not in ("", "USER", "USER_SCRIPT", *["END"] * is_wrapped):
                self._read(script, self._element)
            self.remarks += (it for it in cursor.above() if isinstance(it, Comment))
            if cursor.accept("END"):
                cursor.accept(".", ";")
            elif is_wrapped and len(self._report.diagnostics) == errors:
                self._report.add(Code.BLOCK, script.span, "this script has no END")
            yield script
        self.remarks += (it for it in cursor.above() if isinstance(it, Comment))

    def _read(self, script: Script, read: Callable[[Script], list[Declared]]) -> None:
        cursor = self._cursor
        comments, at, ahead = cursor.above(), cursor.here, [cursor.peek(n) for n in range(6)]
        try:
            made = read(script)
        except SourceError as error:
            self._report.diagnostics.append(error.diagnostic)
            if cursor.here == at:
                cursor.take()
            cursor.skip_element()
            has_id = ahead[4] == "TYPEID" and ahead[5].isdecimal() and len(ahead[5]) < 9
            number = int(ahead[5]) if has_id else None
            name = ahead[2] if ahead[0] in _ROLES else ahead[1]
            made = [syntax.Broken(span=at, name=str(name), error=error.diagnostic, type_id=number)]
        if made:
            made[0].comments[:0] = comments
        else:
            self.remarks += comments
        script.elements += made

    def _user_heading(self, script: Script) -> list[Declared]:
        self._cursor.expect("USER SCRIPT")
        script.number = self._cursor.integer("a user script's number", 1, 3)
        self._cursor.expect("BEGIN")
        return []

    def _application_heading(self, script: Script) -> list[Declared]:
        cursor, script.number = self._cursor, APPLICATION_SCRIPT
        if cursor.accept("SCRIPT") and cursor.peek() != "NAME" and cursor.at_name:
            cursor.take()
        while not cursor.accept("DEFINITIONS"):
            if not cursor.accept(";", "HARDWARE MODE GOLIATH", "HARDWARE_MODE GOLIATH"):
                word = cursor.expect(*_HEADING, "DEFINITIONS")
                cursor.accept(":=", "=", ":")
                said = cursor.string() if word in ("NAME", "INFO") else cursor.number()
                self.remarks.append(Comment(f" {_HEADING[word]}: {said}"))
        return []

    def _element(self, script: Script) -> list[Declared]:
        cursor, at = self._cursor, self._cursor.here
        is_application = script.number == APPLICATION_SCRIPT
        if cursor.accept(";", *["SYSTEM"] * is_application):
            return []
        role = cursor.accept(*_ROLES) if is_application else ""
        if not is_application and cursor.peek() in ("DEFINE", "PROCEDURE"):
            problem = f"the device takes {cursor.peek()} only in an application script"
            self._report.add(Code.LOOSE_FORM, at, problem)
        word = cursor.expect("ROUTINE", "PROCEDURE") if role else self._element_word()
        match word:
            case "ROUTINE" | "PROCEDURE":
                return [self._routine(word, at, role)]
            case "GROUP":
                return [self._group(at)]
            case "DEFINE":
                return [self._defines.define(at)]
            case "DEVICE":
                return self._defines.devices()
            case "AEACOM2 CONFIGURATION":
                return [self._devices.aeacom(at)]
        return [self._devices.device_type(word, at)]

    def _element_word(self) -> str:
        word = self._cursor.accept(
            "ROUTINE", "PROCEDURE", "GROUP", "DEFINE", "DEVICE", "AEACOM2 CONFIGURATION",
            "DEVICETYPE", "AEADEVICE", "WMSHAREDEVICE",
        )  # fmt: skip
        if not word:
            raise self._cursor.missing("a declaration, such as ROUTINE or DEVICETYPE,")
        return word

    def _routine(self, kind: str, at: Span, role: str = "") -> syntax.Routine:
        cursor, name = self._cursor, self._cursor.name()
        cursor.accept(";")
        comments = cursor.beside(Span())
        names: list[syntax.Alias | syntax.Var | syntax.Broken] = []
        while section := cursor.accept("ALIAS", "VAR"):
            if (kind, section) == ("ITERATOR", "VAR"):
                raise refuse(Code.SYNTAX, at, "an iterator has no VAR; its type has the variables")
            names += declarations(self._parser, self._alias if section == "ALIAS" else self._var)
        opening = cursor.above()
        if not cursor.accept("BEGIN") and not any(isinstance(it, syntax.Broken) for it in names):
            raise cursor.missing("BEGIN")
        body = [*opening, *self._parser.block()]
        if not cursor.accept("END"):
            error = refuse(Code.BLOCK, at, f"this {kind} has no END")
            body.insert(0, self._parser.broken(at, error))
        cursor.accept(";")
        body += cursor.beside(Span())
        return syntax.Routine(
            span=at, name=name, comments=comments, kind=kind, names=names, body=body, role=role
        )

    def _alias(self, at: Span, name: str) -> syntax.Alias:
        self._cursor.expect("=")
        return syntax.Alias(span=at, name=name, target=target(self._cursor))

    def _var(self, at: Span, name: str) -> syntax.Var:
        return syntax.Var(span=at, name=name)

    def _group(self, at: Span) -> syntax.Group:
        cursor, parser, name = self._cursor, self._parser, self._cursor.name()
        cursor.expect("OF MAX")
        most = cursor.integer("a group's size", 1, 1000)
        bus = "GFBI" if cursor.expect("DEVICE", "AEACOM") == "DEVICE" else "AEACOM"
        number = type_id(cursor)
        cursor.expect("SELECT")
        online, stops = bool(cursor.accept("ONLINE")), ("PREFIX", "SORT", "SORT_BY", "ITERATOR")
        is_open = cursor.accept("ALL") or cursor.peek() in (*stops, "END", ";")
        condition = None if is_open else parser.expression(*stops)
        cursor.accept(";")
        prefix = cursor.string() if cursor.accept("PREFIX") else ""
        cursor.accept(";")
        order = parser.expression("ITERATOR") if cursor.accept("SORT BY") else None
        cursor.accept(";")
        comments, iterators = cursor.beside(Span()), []
        while cursor.peek() == "ITERATOR":
            above, start = cursor.above(), cursor.here
            iterators.append(self._routine(str(cursor.take()), start))
            iterators[-1].comments[:0] = above
        return syntax.Group(
            span=at, name=name, comments=comments + finish(cursor), most=most, bus=bus,
            type_id=number, online=online, condition=condition, prefix=prefix, order=order,
            iterators=iterators,
        )  # fmt: skip
