"""Reads what sets the controller up as it starts: DEFINE and DEVICE."""

from collections.abc import Iterator

from runtime_lib.wmpro.settings import COUNTS, MATH_ARGUMENTS, TERMINALS, Condition, Math, Source
from transpile.diagnostics import Code, SourceError
from transpile.dialects.wmpro import assumptions, syntax
from transpile.dialects.wmpro.devices import finish, type_id
from transpile.dialects.wmpro.lexer import Cursor
from transpile.dialects.wmpro.parser import Parser
from transpile.dialects.wmpro.syntax import Applied, Constant, Value
from transpile.ir.nodes import Comment, Span
from transpile.reporting import refuse

_ACCESS = ("FLAGS", "READ", "WRITE")
_FIELDS = {
    "PARAMETER": ("UNIT", "DECIMALS", "VALUE"),
    "CHANNEL": ("UNIT", "DECIMALS", "SCALE", "OFFSET", "SOURCE", "MATH"),
    "CURVE": ("XLABEL", "YLABEL", "VALUEPAIRS"),
    "ALARM": (
        "MESSAGE", "CONDITION", "HYSTERESIS", "FILTER", "ACTIONCHANNEL", "ACTION", "RESETFUNCTION",
    ),
    "DATABASE": ("TIMESTAMPS", "STARTSECTOR", "ENDSECTOR", "CHANNELS", "UPDATE"),
    "LOGENTRY": ("MESSAGE",),
}  # fmt: skip
_TEXTS = {
    "NAME": "name", "UNIT": "unit", "MESSAGE": "message", "XLABEL": "x_label", "YLABEL": "y_label",
}  # fmt: skip
_NUMBERS = ("DECIMALS", "VALUE", "SCALE", "OFFSET", "HYSTERESIS")
_OF_HARDWARE = ("READ", "WRITE", "STARTSECTOR", "ENDSECTOR")
"""Logins and flash memory, which the runtime does not have."""
_SECONDS = {"SECOND": 1, "MINUTE": 60, "HOUR": 3600, "DAY": 86400}
_SIGNS = {">": "OVER", "<": "UNDER", "=": "EQUALS"}

_Fields = Iterator[tuple[str, Value]]


def target(cursor: Cursor) -> Value:
    """A name, or an object by its number."""
    at = cursor.here
    if cursor.peek(1) != "[":
        return syntax.Name(at, cursor.name())
    kind, _, number = cursor.take(), cursor.take(), cursor.number()
    cursor.expect("]")
    return syntax.Indexed(at, str(kind), number)


class Defines:
    def __init__(self, parser: Parser) -> None:
        self._cursor, self._report = parser.cursor, parser.report

    def define(self, at: Span) -> syntax.Define:
        cursor, name = self._cursor, self._cursor.name()
        cursor.expect("AS")
        if (kind := cursor.expect("CONSTANT", *_FIELDS)) == "CONSTANT":
            cursor.accept(":=", "=")
            value = Constant(at, cursor.number())
            cursor.accept(";")
            cursor.accept("END ;")
            return syntax.Define(span=at, name=name, comments=cursor.beside(at), target=value)
        number = self._index(f"the number of a {kind}", COUNTS[kind])
        made = syntax.Define(span=at, name=name, target=syntax.Indexed(at, kind, number))
        cursor.accept(";")
        unused: list[str] = []
        errors: list[SourceError] = []
        while not (cursor.peek() == "END" or cursor.at_element):
            try:
                self._field(kind, made, unused)
            except SourceError as error:
                errors.append(error)
                cursor.skip_line("END")
        if errors:
            self._report.diagnostics += (it.diagnostic for it in errors)
            raise errors[0]
        made.comments = finish(cursor)
        made.comments += [Comment(f" On the device also: {', '.join(unused)}.")] * bool(unused)
        return made

    def devices(self) -> list[syntax.Declared]:
        cursor = self._cursor
        made: list[syntax.Declared] = []
        while cursor.peek() == "DEV" or not made:
            comments = cursor.above()
            made.append(self._device(cursor.here))
            made[-1].comments = comments + cursor.beside(Span())
        made[-1].comments += finish(cursor)
        return made

    def _index(self, what: str, highest: int) -> int:
        opening = self._cursor.expect("[", "(")
        number = self._cursor.integer(what, 1, highest)
        self._cursor.expect("]" if opening == "[" else ")")
        return number

    def _initiator(self) -> str:
        cursor, at = self._cursor, self._cursor.here
        if cursor.accept(":="):
            return "ALWAYS"
        if cursor.peek().type != "SIGN" or cursor.peek() in (";", "(", "-"):
            raise cursor.missing('":=", "=" or the sign of the weakest initiator')
        self._report.assume(assumptions.INITIATORS, at)
        if (sign := cursor.take()) == "=":
            return "UNLESS_EDITED"
        problem = f"{str(sign)!r} is taken as the weakest initiator, which sets only what is unused"
        self._report.add(Code.LOOSE_FORM, at, problem)
        return "IF_UNUSED"

    def _amount(self) -> Value:
        cursor, at = self._cursor, self._cursor.here
        return syntax.Name(at, cursor.name()) if cursor.at_name else Constant(at, cursor.number())

    def _channel(self) -> Value:
        return syntax.ChannelNumber(self._cursor.here, target(self._cursor))

    def _field(self, kind: str, made: syntax.Define, unused: list[str]) -> None:
        cursor = self._cursor
        word = cursor.expect("NAME", *_FIELDS[kind], *_ACCESS, "END")
        is_bare = word in _ACCESS and cursor.peek().type == "NAME"
        initiator = "ALWAYS" if is_bare else self._initiator()
        if word in ("READ", "WRITE"):
            unused.append(f"{word} {cursor.expect('GUEST', 'OPERATOR', 'CONFIG')}")
        elif word in _OF_HARDWARE:
            unused.append(f"{word} {cursor.integer(word, 0, 15)}")
        else:
            made.fields += (syntax.Field(initiator, *it) for it in self._values(word, cursor.here))
        if not (word in _ACCESS and cursor.peek() in _ACCESS):
            cursor.expect(";")

    def _values(self, word: str, at: Span) -> _Fields:
        cursor = self._cursor
        if word in _TEXTS:
            yield _TEXTS[word], Constant(at, cursor.string())
        elif word in _NUMBERS:
            yield word.lower(), self._amount()
        elif word == "FILTER":
            while side := cursor.accept("ON", "OFF"):
                yield f"filter_{side.lower()}", self._amount()
                cursor.accept(",")
        elif word == "ACTION":
            yield "email", Constant(at, cursor.expect("EMAIL", "NONE") == "EMAIL")
        elif word == "ACTIONCHANNEL":
            yield "action_channel", self._channel()
        elif word == "RESETFUNCTION":
            # The manual's picture of the third word cannot be read.
            is_third = cursor.peek().startswith("ACKNOWL") and cursor.take()
            how = "ACKNOWLEDGE" if is_third else cursor.expect("AUTOMATIC", "ACKNOWLEDGE", "MANUAL")
            yield "reset", Constant(at, how)
        elif word == "TIMESTAMPS":
            is_post = cursor.expect("POSTPERIODAL", "PREPERIODAL") == "POSTPERIODAL"
            yield "post_periodal", Constant(at, is_post)
        elif word == "UPDATE":
            how = cursor.expect("SCRIPTED", "INTERVALL", "INTERVAL", "TIME")
            yield "interval", Constant(at, 0 if how == "SCRIPTED" else self._seconds())
            yield "offset", Constant(at, self._seconds() if cursor.accept("+") else 0)
        else:
            yield "", Applied(at, *self._compound(word, at))

    def _compound(self, word: str, at: Span) -> tuple[str, tuple[Value, ...]]:
        """The runtime's function for a field of several parts, and its arguments."""
        cursor = self._cursor
        if word == "SOURCE":
            kind = Source[cursor.expect(*Source.__members__)]
            number = self._index(f"the number of a {kind.name}", TERMINALS[kind]) if kind else 0
            return "source", (Constant(at, kind.name), Constant(at, number))
        if word == "MATH":
            return "math_function", self._math(at)
        if word == "CONDITION":
            return "condition", self._condition(at)
        items: list[Value] = []
        while cursor.peek() not in (";", "END", "", *_ACCESS):
            if word == "FLAGS":
                items.append(Constant(at, int(cursor.expect("SHOW1", "SHOW2", "SHOW3")[-1])))
            else:
                is_pair = word == "VALUEPAIRS"
                items.append(
                    Applied(at, "pair", self._arguments(2)) if is_pair else self._channel()
                )
            cursor.accept(",")
        function, most = {"FLAGS": ("shows", 3), "VALUEPAIRS": ("value_pairs", 10)}.get(
            word, ("stored_channels", 50)
        )
        if len(items) > most:
            raise refuse(Code.ARGUMENTS, at, f"{word} takes at most {most}, not {len(items)}")
        return function, tuple(items)

    def _arguments(self, count: int) -> tuple[Value, ...]:
        found = []
        for sign in ("(", *"," * (count - 1)):
            self._cursor.expect(sign)
            found.append(self._amount())
        self._cursor.expect(")")
        return tuple(found)

    def _math(self, at: Span) -> tuple[Value, ...]:
        cursor = self._cursor
        self._report.assume(assumptions.MATH_FUNCTIONS, at)
        name = "THERMISTOR" if cursor.accept("TERMISTOR") else cursor.expect(*Math.__members__)
        if not (count := len(MATH_ARGUMENTS[Math[name]])):
            cursor.accept("( )")
        return Constant(at, name), *(self._arguments(count) if count else ())

    def _condition(self, at: Span) -> tuple[Value, ...]:
        cursor = self._cursor
        self._report.assume(assumptions.ALARMS, at)
        if cursor.accept("ABS"):
            closer = ")" * bool(cursor.accept("("))
            channel = self._channel()
            kind = "BIGGER" if cursor.expect(f"{closer} >", f"{closer} <")[-1] == ">" else "SMALLER"
        elif (channel := self._channel()) and cursor.accept("<-"):
            return channel, Constant(at, "UNDER"), Constant(at, -cursor.number())
        else:
            kind = cursor.expect(*_SIGNS, *Condition.__members__)
        limits = [self._amount()]
        if kind in ("BETWEEN", "OUTSIDE"):
            cursor.accept("AND", "TO", ",")
            limits.append(self._amount())
        return channel, Constant(at, _SIGNS.get(kind, kind)), *limits

    def _seconds(self) -> int:
        amount = self._cursor.number()
        unit = self._cursor.expect(*(f"{it}S" for it in _SECONDS), *_SECONDS)
        return round(amount * _SECONDS[unit.removesuffix("S")])

    def _device_number(self) -> int:
        self._cursor.expect("DEV")
        return self._index("the number of a DEV", COUNTS["DEV"])

    def _device(self, at: Span) -> syntax.Declared:
        cursor, number = self._cursor, self._device_number()
        if cursor.peek(1).type != "STRING":
            last = self._device_number() if cursor.accept("TO") else number
            cursor.accept(":=", "=", ":")
            cursor.accept("AEACOM")
            cursor.accept("TYPEID")
            kind = cursor.integer("a TYPEID", 1, 0xFFFF)
            cursor.expect("AUTOMATIC")
            cursor.accept(";")
            return syntax.Automatic(span=at, first=number, last=last, type_id=kind)
        initiator, title, kind = self._initiator(), cursor.string(), type_id(cursor)
        cursor.accept(";")
        actions, settings = [], []
        has_actions = cursor.accept("ACTIONS", "ACTION")
        while has_actions and cursor.at_name and cursor.peek() != "DEV":
            telegram = syntax.Name(cursor.here, cursor.name())
            opening = cursor.expect("(", "=", ":=", ":")
            actions.append((telegram, cursor.integer("an interval's code", 0, 122)))
            if opening == "(":
                cursor.expect(")")
            cursor.accept(";", ",")
        has_settings = cursor.accept("INIT")
        while has_settings and cursor.at_name and cursor.peek() != "DEV":
            parameter = syntax.Name(cursor.here, cursor.name())
            settings.append((parameter, self._initiator(), self._amount()))
            cursor.accept(";", ",")
        return syntax.Device(
            span=at, number=number, title=title, type_id=kind, initiator=initiator,
            actions=actions, settings=settings,
        )  # fmt: skip
