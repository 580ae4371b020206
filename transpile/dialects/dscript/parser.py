"""Parses each statement by itself, so that a bad one spoils no other."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from lark import Lark, Token, Transformer, UnexpectedToken, v_args

from runtime_lib.byte_text import in_device_encoding
from transpile.diagnostics import Code, SourceError
from transpile.dialects.dscript.builtins import setting_name
from transpile.dialects.dscript.lexer import phrases
from transpile.dialects.dscript.syntax import (
    Call,
    Chain,
    Constant,
    Element,
    Formatted,
    Joined,
    Name,
    Negative,
    Statement,
    Value,
)
from transpile.frontend.parsing import parse_statement, span_of, statement_parser, syntax_error
from transpile.frontend.reporting import refuse
from transpile.ir.nodes import Span

_EXPECTED = (
    ("NUMBER", "a value"), ("_CLOSE_INDEX", '"]"'), ("_CLOSE", '")"'), ("_TO", "to"),
    ("NAME", "a name"), ("EQUALS", '"="'), ("_OPEN", '"("'),
)  # fmt: skip
_NUMBER = re.compile(r"0x([0-9a-f]{1,64})|0b([01]{1,64})|([0-9]{1,64})", re.IGNORECASE)
_SHAPES_BLOCKS = ("TEST", "FOR", "CASE", "FUNCTION", "THREAD")
_OPENS_ARM = ("case", "else", "elseif", "function", "thread")
_WIDEST = 1000

Values = tuple[Value, ...]


def parse(lines: Sequence[str]) -> Iterator[Statement]:
    """Parse the lines. Each comment goes before the statement that it most likely explains."""
    line: list[Statement] = []
    for phrase in phrases(lines):
        at = Span(phrase.line, 1)
        if line and line[0].span.line != phrase.line:
            yield from line
            line = []
        if phrase.tokens:
            line.append(
                _statement(
                    phrase.tokens, is_first_error=not any(statement.error for statement in line)
                )
            )
        elif phrase.comment is None:
            yield Statement(at, "blank")
        else:
            plain = (n for n, statement in enumerate(line) if statement.verb not in _OPENS_ARM)
            line.insert(next(plain, len(line)), Statement(at, "comment", word=phrase.comment))
    yield from line


def _statement(tokens: list[Token], *, is_first_error: bool) -> Statement:
    try:
        parsed: Statement = parse_statement(_parser(), tokens)
    except UnexpectedToken as unexpected:
        parsed = _broken(tokens, syntax_error(unexpected, tokens, _EXPECTED))
    except SourceError as error:
        parsed = _broken(tokens, error)
    if parsed.verb == "broken" and not is_first_error:
        parsed = Statement(parsed.span, "blank")
    parsed.span = span_of(tokens[0])
    return parsed


def _broken(tokens: list[Token], error: SourceError) -> Statement:
    """Stand in for a faulty statement. Its block and its name are kept, to avoid further errors."""
    first, verb = tokens[0], tokens[0].lower()
    shapes = first.type in _SHAPES_BLOCKS or verb.startswith(("select", "do ", "loop "))
    is_named = first.type in ("TYPE", "CONST", "DECLARE", "FUNCTION", "THREAD") and "." not in verb
    name = next((str(token) for token in tokens if token.type == "NAME" and is_named), "")
    kind = "then" if tokens[-1].type == "THEN" else ""
    verb = verb if shapes and first.type != "NAME" else "broken"
    return Statement(span_of(first), verb, word=name, kind=kind, error=error.diagnostic)


@cache
def _parser() -> Lark:
    return statement_parser(__file__, _Builder())


@v_args(inline=True)
class _Builder(Transformer[Token, Statement]):
    """Builds the syntax tree, with one method for each alias in the grammar."""

    def number(self, token: Token) -> Constant:
        if not (found := _NUMBER.fullmatch(token)):
            raise refuse(Code.SYNTAX, span_of(token), f"{token} is not a number")
        radix = 16 if found[1] else 2 if found[2] else 10
        if (value := int(found[found.lastindex or 0], radix)) >= 2**32:
            raise refuse(Code.SYNTAX, span_of(token), f"{token} does not fit 32 bits")
        return Constant(span_of(token), (), value, radix)

    def string(self, token: Token) -> Value:
        return Constant(span_of(token), (), in_device_encoding(token[1:-1]))

    def signed(self, minus: Token | None, digits: Token, minutes: Token | None) -> Value:
        if minutes:
            return Constant(span_of(digits), (), f"{minus or ''}{digits}:{minutes}")
        return self.negative(minus, self.number(digits)) if minus else self.number(digits)

    def name(self, token: Token) -> Value:
        return Name(span_of(token), (), str(token))

    def member(self, token: Token) -> Value:
        return self.call(token, None)

    def call(self, token: Token, arguments: Values | None) -> Value:
        owner, _, name = token.rpartition(".")
        return Call(span_of(token), arguments or (), name, owner)

    def element(self, whole: Name | Call, indices: Values) -> Value:
        if isinstance(whole, Call):
            return replace(whole, parts=indices)
        return Element(whole.span, indices, whole.name)

    def negative(self, minus: Token, operand: Value) -> Value:
        return Negative(span_of(minus), (operand,))

    def chain(self, first: Value, *rest: Value | Token) -> Value:
        parts = (first, *(item for item in rest if isinstance(item, Value)))
        operators = tuple(token.lower() for token in rest if isinstance(token, Token))
        return Chain(first.span, parts, operators) if rest else first

    def joined(self, *parts: Value) -> Value:
        return Joined(parts[0].span, parts)

    def formatted(self, token: Token, value: Value) -> Value:
        inside = "".join(token[1:-1].split())
        letter, width = inside[0].upper(), inside[1:]
        if letter not in "DHBC" or len(width) > 4 or int(width or 0) > _WIDEST:
            raise refuse(Code.SYNTAX, span_of(token), "a format is like {D}, {H04}, {B8} or {c}")
        return Formatted(span_of(token), (value,), letter, width)

    def expressions(self, *items: Value) -> Values:
        return items

    def sizes(self, items: Values | None) -> Values:
        return items or ()

    def parameters(self, *items: Statement) -> tuple[Statement, ...]:
        return items

    def assign(self, target: Value, operator: Token, value: Value) -> Statement:
        return Statement(target.span, "assign", (target, value), operator[:-1])

    def call_statement(self, call: Value) -> Statement:
        return Statement(call.span, "call", (call,))

    def test(self, verb: Token, condition: Value, then: Token | None) -> Statement:
        return Statement(span_of(verb), verb.lower(), (condition,), kind="then" if then else "")

    def command(self, verb: Token, value: Value | None = None) -> Statement:
        return Statement(span_of(verb), verb.lower(), (value,) if value else ())

    def for_head(self, verb: Token, counter: Token, _: Token, *ends: Value) -> Statement:
        return Statement(span_of(verb), "for", (self.name(counter), *ends))

    def case(self, verb: Token, first: Value, last: Value | None) -> Statement:
        return Statement(span_of(verb), "case", (first, last) if last else (first,), "==")

    def case_is(self, verb: Token, relation: Token, value: Value) -> Statement:
        return Statement(span_of(verb), "case", (value,), str(relation))

    def variable(
        self, kind: Token, before: Values | None, name: Token, after: Values | None
    ) -> Statement:
        sizes, is_array = (before or ()) + (after or ()), (before, after) != (None, None)
        return Statement(span_of(kind), "variable", sizes, str(name), kind.lower(), is_array)

    def const(self, verb: Token, name: Token, _: Token | None, value: Value) -> Statement:
        return Statement(span_of(verb), "const", (value,), str(name))

    def declare(self, verb: Token, *arguments: Value) -> Statement:
        return Statement(span_of(verb), "declare", arguments, kind=setting_name(verb))

    def function(
        self, verb: Token, kind: Token | None, name: Token, given: tuple[Statement, ...] | None
    ) -> Statement:
        result = (kind or "").lower()
        return Statement(span_of(verb), "function", (), str(name), result, parameters=given or ())

    def constant_trigger(self, _: Token) -> tuple[str, Values]:
        return "const", ()

    def input_trigger(self, edge: Token | None, number: Value) -> tuple[str, Values]:
        return {"!": "falling", "^": "changing"}.get(edge or "", "rising"), (number,)

    def other_trigger(self, value: Value) -> tuple[str, Values]:
        is_tcpip = isinstance(value, Name) and value.name.lower() == "tcpip"
        return ("tcpip", ()) if is_tcpip else ("value", (value,))

    def thread(
        self, verb: Token, name: Token, trigger: tuple[str, Values], _: Value | None
    ) -> Statement:
        """The last argument is the size of its stack, which Python has no use for."""
        return Statement(span_of(verb), "thread", trigger[1], str(name), trigger[0])
