"""Read DEFINE and DEVICE blocks, which set the controller up at its start, from the parse tree."""

from collections.abc import Iterator
from typing import Any

from lark import Token

from runtime_lib.wmpro.settings import COUNTS, TERMINALS, Source
from transpile.diagnostics import Code, Diagnostic, SourceError
from transpile.dialects.wmpro import assumptions, blocks, syntax
from transpile.dialects.wmpro.automaton import Node
from transpile.dialects.wmpro.reader import Reader, signed, string
from transpile.dialects.wmpro.syntax import Applied, Constant, Value
from transpile.frontend.parsing import span_of
from transpile.frontend.reporting import refuse
from transpile.ir.nodes import Comment, Span

_SECONDS = {"SECOND": 1, "MINUTE": 60, "HOUR": 3600, "DAY": 86400}
_SIGNS = {">": "OVER", "<": "UNDER", "=": "EQUALS"}
_LISTS = {
    "flags": ("FLAGS", "shows", 3),
    "value_pairs": ("VALUEPAIRS", "value_pairs", 10),
    "channels": ("CHANNELS", "stored_channels", 50),
}
"""Each list's keyword, its function in the runtime, and its greatest length."""


def constant(reader: Reader, node: Node) -> syntax.Define:
    (name, number), at = node.children, reader.span(node)
    value, comments = Constant(at, signed(number)), reader.beside(node.end, at)
    return syntax.Define(span=at, name=str(name), comments=comments, target=value)


def definition(reader: Reader, node: Node) -> syntax.Define | syntax.Broken:
    (name, defined), at = node.children, reader.span(node)
    kind, slot, *fields = defined.children
    number = reader.integer(slot.children[0], f"the number of a {kind}", 1, COUNTS[kind])
    made = syntax.Define(span=at, name=str(name), target=syntax.Indexed(at, str(kind), number))
    unused: list[str] = []
    errors: list[Diagnostic] = [field.value for field in fields if isinstance(field, Token)]
    for field in (field for field in fields if isinstance(field, Node)):
        try:
            if field.data in ("login", "sector"):
                unused.append(_of_hardware(reader, field))
            else:
                sign, *parts = field.children
                initiator = _initiator(reader, sign)
                values = _values(reader, str(field.data), parts, _first_value(reader, field))
                made.fields += (syntax.Field(initiator, *value) for value in values)
        except SourceError as error:
            reader.report.diagnostics.append(error.diagnostic)
            errors.append(error.diagnostic)
    if errors:
        return syntax.Broken(span=at, name=str(name), error=min(errors))
    made.comments = reader.beside(node.end)
    if unused:
        made.comments.append(Comment(f" On the device also: {', '.join(unused)}."))
    return made


def devices(reader: Reader, node: Node) -> list[syntax.Declared]:
    made: list[syntax.Declared] = []
    for entry in node.children:
        comments = reader.above(entry.start)
        made.append((_device if entry.data == "device" else _automatic)(reader, entry))
        made[-1].comments = comments + reader.beside(entry.end)
    made[-1].comments += reader.beside(node.end)
    return made


def _initiator(reader: Reader, sign: Node | None) -> str:
    if not sign or sign.word == ":=":
        return "ALWAYS"
    at = reader.span(sign)
    reader.report.assume(assumptions.INITIATORS, at)
    if sign.word == "=":
        return "UNLESS_EDITED"
    problem = (
        f"{sign.word!r} is read as the weakest initiator, which sets a field only if the object "
        "is unused"
    )
    reader.report.add(Code.LOOSE_FORM, at, problem)
    return "IF_UNUSED"


def _first_value(reader: Reader, field: Node) -> Span:
    sign = field.children[0]
    return span_of(reader.tokens[sign.end if sign else field.start + 1])


def _of_hardware(reader: Reader, field: Node) -> str:
    """Logins and flash memory, which the runtime does not have, stay as a comment."""
    word, sign, given = field.children[:3]
    _initiator(reader, sign)
    return f"{word} {given if field.data == 'login' else reader.integer(given, word, 0, 15)}"


def _amount(reader: Reader, node: Node) -> Value:
    at = reader.span(node)
    return syntax.Name(at, node.word) if node.data == "name" else Constant(at, signed(node))


def _channel(reader: Reader, node: Node) -> Value:
    return syntax.ChannelNumber(reader.span(node), blocks.value(reader, node))


def _values(reader: Reader, rule: str, parts: list[Any], at: Span) -> Iterator[tuple[str, Value]]:
    """The arguments of the runtime's `define`. One without a name is a call that gives several."""
    match rule, parts:
        case "title" | "unit" | "message" | "x_label" | "y_label", [text]:
            yield "name" if rule == "title" else rule, Constant(at, string(text))
        case "decimals" | "value" | "scale" | "offset" | "hysteresis", [amount]:
            yield rule, _amount(reader, amount)
        case "filters", _:
            for delay in parts:
                yield f"filter_{delay.word.lower()}", _amount(reader, delay.children[1])
        case "email", [action]:
            yield rule, Constant(at, action.word == "EMAIL")
        case "action_channel", [channel]:
            yield rule, _channel(reader, channel)
        case "reset", [how]:
            yield rule, Constant(at, "ACKNOWLEDGE" if how.word.startswith("ACK") else how.word)
        case "timestamps", [stamping]:
            yield "post_periodal", Constant(at, stamping.word == "POSTPERIODAL")
        case "update", [period, offset]:
            yield "interval", Constant(at, sum(map(_seconds, period.children)))
            yield "offset", Constant(at, _seconds(offset) if offset else 0)
        case "source", _:
            yield "", Applied(at, rule, _source(reader, parts, at))
        case "math", [function, *amounts]:
            reader.report.assume(assumptions.MATH_FUNCTIONS, at)
            name = Constant(at, "THERMISTOR" if function.word == "TERMISTOR" else function.word)
            arguments = (_amount(reader, amount) for amount in amounts)
            yield "", Applied(at, "math_function", (name, *arguments))
        case "alarm_condition", [test]:
            yield "", Applied(at, "condition", _condition(reader, test, at))
        case _:
            yield "", _list(reader, rule, parts, at)


def _source(reader: Reader, parts: list[Node], at: Span) -> tuple[Value, ...]:
    if not parts:
        return Constant(at, Source.NONE.name), Constant(at, 0)
    kind = Source[parts[0].word]
    number = reader.integer(parts[1], f"the number of a {kind.name}", 1, TERMINALS[kind])
    return Constant(at, kind.name), Constant(at, number)


def _condition(reader: Reader, test: Node, at: Span) -> tuple[Value, ...]:
    reader.report.assume(assumptions.ALARMS, at)
    channel, relation, *limits = test.children
    if test.data == "size_test":
        kind = "BIGGER" if relation.word == ">" else "SMALLER"
    else:
        kind = _SIGNS.get(relation.word, relation.word)
    amounts = (_amount(reader, limit) for limit in limits)
    return _channel(reader, channel), Constant(at, kind), *amounts


def _list(reader: Reader, rule: str, entries: list[Node], at: Span) -> Value:
    def item(entry: Node) -> Value:
        if entry.data == "show":
            return Constant(at, int(entry.word[-1]))
        if entry.data == "pair":
            return Applied(at, "pair", tuple(_amount(reader, part) for part in entry.children))
        return _channel(reader, entry)

    word, function, most = _LISTS[rule]
    if len(entries) > most:
        raise refuse(Code.ARGUMENTS, at, f"{word} takes at most {most}, not {len(entries)}")
    return Applied(at, function, tuple(map(item, entries)))


def _seconds(duration: Node) -> int:
    amount, unit = duration.children
    return round(signed(amount) * _SECONDS[unit.removesuffix("S")])


def _device_number(reader: Reader, dev: Node) -> int:
    return reader.integer(dev.children[0], "the number of a DEV", 1, COUNTS["DEV"])


def _automatic(reader: Reader, node: Node) -> syntax.Declared:
    first, last, type_id = node.children
    return syntax.Automatic(
        span=reader.span(node),
        first=_device_number(reader, first),
        last=_device_number(reader, last or first),
        type_id=reader.integer(type_id, "a TYPEID", 1, 0xFFFF),
    )


def _device(reader: Reader, node: Node) -> syntax.Declared:
    dev, sign, title, type_id, actions, settings = node.children
    made = syntax.Device(
        span=reader.span(node), number=_device_number(reader, dev),
        initiator=_initiator(reader, sign), title=string(title), type_id=reader.type_id(type_id),
        actions=[], settings=[],
    )  # fmt: skip
    for action in actions.children if actions else ():
        code = reader.integer(action.children[1], "an interval's code", 0, 122)
        made.actions.append((syntax.Name(reader.span(action), action.word), code))
    for setting in settings.children if settings else ():
        _, sign, amount = setting.children
        parameter = syntax.Name(reader.span(setting), setting.word)
        made.settings.append((parameter, _initiator(reader, sign), _amount(reader, amount)))
    return made
