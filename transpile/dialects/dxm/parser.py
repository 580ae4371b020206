"""Parses a script into flat statements. A one-line IF becomes IF, its statement and END IF."""

import math
import re
from collections.abc import Iterator
from functools import cache, reduce

from lark import Lark, Token, Transformer, UnexpectedToken, v_args

from runtime_lib.byte_text import in_device_encoding
from runtime_lib.numbers import INT_MAX, INT_MIN, i32
from transpile.diagnostics import Code, SourceError
from transpile.dialects.dxm.builtins import DESKTOP_STATEMENTS, FOREIGN_STATEMENTS
from transpile.dialects.dxm.lexer import Line, lex, with_verb
from transpile.dialects.dxm.syntax import Call, Constant, Operation, Place, Statement, Value
from transpile.frontend.parsing import parse_statement, span_of, statement_parser, syntax_error
from transpile.frontend.reporting import refuse
from transpile.ir.nodes import Span

_EXPECTED = (
    ("NUMBER", "a value"), ("_CLOSE_INDEX", '"]"'), ("_CLOSE_KEY", '"}"'), ("_CLOSE", '")"'),
    ("_THEN", "THEN"), ("_BY", "BY"), ("_TO", "TO"), ("NAME", "a name"), ("EQUALS", '"="'),
)  # fmt: skip
_ESCAPE = re.compile(r"\\(x[0-9a-fA-F]*|[0-9]+|.)", re.DOTALL)
_ESCAPE_OR_LETTERS = re.compile(rf"{_ESCAPE.pattern}|[^\x00-\x7f]+", re.DOTALL)
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t"}
_BEGINS_BLOCK = ("TEST", "LOOP", "FOR", "NEXT", "ROUTINE")
_BEFORE_OPERAND = (
    "EQUALS", "UPDATE", "OR", "AND", "COMPARE", "JOIN", "SIGN", "TIMES", "PREFIX", "PRINT",
    "_COMMA", "_OPEN",
)  # fmt: skip
_AFTER_OPERAND = ("_COMMA", "_CLOSE")
_NEEDS_OWN_LINE = ("ELSE", "END IF", "END FUNCTION", "END SUB", "MODULE", "END MODULE")

Values = tuple[Value, ...]


def parse(text: str) -> Iterator[Statement]:
    for line in lex(text):
        at = Span(line.number, 1)
        statements = list(_statements(line))
        for label in line.labels:
            yield Statement(span_of(label), "LABEL", word=_label_name(label))
        remark = [] if line.comment is None else [Statement(at, "COMMENT", word=line.comment)]
        if not (line.labels or statements or remark):
            yield Statement(at, "BLANK")
        opens_arm = statements and statements[0].verb in ("ELSE", "ELSEIF", "FUNCTION", "SUB")
        yield from (*statements, *remark) if opens_arm else (*remark, *statements)


def _statements(line: Line) -> Iterator[Statement]:
    if not line.tokens:
        return
    tokens = with_verb(line.tokens)
    then = next((n for n, token in enumerate(tokens) if token.type == "_THEN"), len(tokens)) + 1
    if tokens[0] != "IF" or then >= len(tokens):
        yield _statement(tokens)
        return
    yield _statement(tokens[:then])
    rest = with_verb(tokens[then:])
    if rest[0].type in _BEGINS_BLOCK or rest[0] in _NEEDS_OWN_LINE:
        yield _broken(
            rest, refuse(Code.SYNTAX, span_of(rest[0]), f"{rest[0]} cannot follow THEN"), ""
        )
    else:
        yield _statement(rest)
    yield Statement(span_of(tokens[0]), "END IF")


def _statement(tokens: list[Token]) -> Statement:
    first, tokens = tokens[0], _with_absent_operands(tokens)
    name = tokens[1].upper() if first.type == "_CALL" and tokens[1:] else ""
    try:
        parsed: Statement = parse_statement(_parser(), tokens)
    except UnexpectedToken as unexpected:
        error = syntax_error(unexpected, tokens, _EXPECTED)
        if name in DESKTOP_STATEMENTS or tokens[:2] in (["PRINT", "#"], ["PRINTNL", "#"]):
            error = desktop_only(name or "PRINT #", span_of(first))
        elif name in FOREIGN_STATEMENTS:
            words = " ".join(token for token in tokens[1:4] if token.isalpha())
            error = refuse(Code.SYNTAX, span_of(first), f"ScriptBasic has no statement {words}")
        steers = first.type in _BEGINS_BLOCK or first in ("ELSE", "END IF")
        return _broken(tokens, error, str(first) if steers else "")
    except SourceError as error:
        return _broken(tokens, error, str(first) if first.type in _BEGINS_BLOCK else "")
    parsed.span = span_of(first)
    return parsed


def _with_absent_operands(tokens: list[Token]) -> list[Token]:
    """Mark each sign or NOT that has no operand on either side."""
    kinds = ["", *(token.type for token in tokens), "_CLOSE"]
    return [
        Token("ABSENT", str(token), line=token.line, column=token.column)
        if token.type in ("SIGN", "PREFIX")
        and before in _BEFORE_OPERAND
        and after in _AFTER_OPERAND
        else token
        for before, token, after in zip(kinds, tokens, kinds[2:], strict=False)
    ]


def desktop_only(name: str, at: Span) -> SourceError:
    return refuse(Code.UNSUPPORTED, at, f"{name} belongs to desktop ScriptBasic, not to the DXM")


def _broken(tokens: list[Token], error: SourceError, verb: str) -> Statement:
    """Stand in for a faulty statement.

    A block's opener or closer keeps its verb, to stay paired.
    """
    name = str(tokens[1]) if verb in ("FUNCTION", "SUB") and tokens[1:] else ""
    return Statement(span_of(tokens[0]), verb or "BROKEN", word=name, error=error.diagnostic)


@cache
def _parser() -> Lark:
    return statement_parser(__file__, _Builder())


def _held(piece: re.Match[str]) -> str:
    """In Shift JIS a letter's second byte may be that of a backslash, but it is no escape."""
    if piece[1] is None or not piece[1].isascii():
        return in_device_encoding(piece[1] or piece[0])
    return _unescaped(piece)


def _unescaped(escape: re.Match[str]) -> str:
    code = escape[1]
    if code[0] == "x":
        return chr(int(code[1:] or "0", 16) & 0xFF)
    if code.isdecimal() and code.isascii():
        radix = 8 if code[0] == "0" else 10  # scriba takes 8 and 9 for octal digits too.
        return chr(reduce(lambda total, digit: (total * radix + int(digit)) & 0xFF, code, 0))
    return _ESCAPED.get(code, code)


def _number(token: Token) -> Constant:
    at, digits = span_of(token), token.upper()
    radix, _, written = re.sub("^(0X|&H)", "16#", digits).rpartition("#")
    try:
        if radix and not 2 <= int(radix) <= 36:
            raise ValueError
        if radix:
            return Constant(
                at, (), i32(int(written or "0", int(radix))), 16 if radix == "16" else 10
            )
    except ValueError:
        raise refuse(Code.SYNTAX, at, f"{token} is not a number in a radix from 2 to 36") from None
    real = float(digits.rstrip("E+-"))  # An exponent needs no digits.
    if math.isinf(real):
        raise refuse(Code.SYNTAX, at, "the number is too large")
    return Constant(at, (), int(digits.lstrip("0") or 0) if digits.isdigit() else real)


def _label_name(label: Token) -> str:
    """Normalise a label, so that a number is the same label however it is written."""
    is_hex = label.upper().startswith(("0X", "&H"))
    return str(int(label[2:] or "0", 16)) if is_hex else str(label)


@v_args(inline=True)
class _Builder(Transformer[Token, Statement]):
    """Builds the syntax tree, with one method for each alias in the grammar."""

    def number(self, token: Token) -> Value:
        return _number(token)

    def string(self, token: Token) -> Value:
        inside = token[3:-3] if token.startswith('"""') else token[1:-1]
        if token.startswith('"""&'):  # A binary string, whose line breaks do not count.
            inside = inside[1:].replace("\n", "")
        return Constant(span_of(token), (), _ESCAPE_OR_LETTERS.sub(_held, inside))

    def absent(self, sign: Token) -> Value:
        """scriba compiles `x = -`, though not `x = 1 -`."""
        return Operation(span_of(sign), (), str(sign))

    def expressions(self, *items: Value) -> Values:
        return items

    places = expressions

    def indices(self, items: Values) -> list[tuple[Value, bool]]:
        return [(item, False) for item in items]

    def keys(self, items: Values) -> list[tuple[Value, bool]]:
        return [(item, True) for item in items]

    def place(self, name: Token, *groups: list[tuple[Value, bool]]) -> Value:
        steps = [step for group in groups for step in group]
        parts, keyed = tuple(part for part, _ in steps), tuple(index for _, index in steps)
        return Place(span_of(name), parts, str(name), keyed)

    def call(self, name: Token, arguments: Values | None) -> Value:
        return Call(span_of(name), arguments or (), str(name))

    def unary(self, operator: Token, operand: Value) -> Value:
        match operand:
            case Constant(value=int(value)) if operator == "-" and value == INT_MAX + 1:
                return Constant(span_of(operator), (), INT_MIN)
        return Operation(span_of(operator), (operand,), operator.upper())

    def binary(self, left: Value, operator: Token, right: Value) -> Value:
        return Operation(left.span, (left, right), operator.upper())

    def let(self, verb: Token | None, place: Place, operator: Token, value: Value) -> Statement:
        return Statement(place.span, "LET", (value,), (place,), operator[:-1], has_let=bool(verb))

    def call_statement(self, call: Value) -> Statement:
        return Statement(call.span, "CALL", (call,))

    def command(self, verb: Token, values: Values | None) -> Statement:
        return Statement(span_of(verb), str(verb), values or ())

    def set(self, verb: Token, special: Value, characters: Value | None) -> Statement:
        return self.command(verb, (special, characters) if characters else (special,))

    def option(self, verb: Token, name: Token, value: Value) -> Statement:
        return Statement(span_of(verb), "OPTION", (value,), word=str(name))

    def change(self, verb: Token, places: tuple[Place, ...]) -> Statement:
        return Statement(span_of(verb), str(verb), (), places)

    def split(self, verb: Token, text: Value, by: Value, places: tuple[Place, ...]) -> Statement:
        return Statement(span_of(verb), str(verb), (text, by), places)

    def const(self, verb: Token, name: Token, _: Token, value: Value) -> Statement:
        return Statement(span_of(verb), str(verb), (value,), word=str(name))

    def test(self, verb: Token, condition: Value | None) -> Statement:
        if (condition is not None) != (verb.split()[-1] in ("IF", "ELSEIF", "WHILE", "UNTIL")):
            problem = "takes no condition" if condition else "needs a condition"
            raise refuse(Code.SYNTAX, span_of(verb), f"{verb} {problem}")
        return self.command(verb, (condition,) if condition else None)

    def for_head(
        self, verb: Token, counter: Place, _: Token, first: Value, last: Value, step: Value | None
    ) -> Statement:
        step = step or Constant(first.span, (), 1)
        return Statement(span_of(verb), "FOR", (first, last, step), (counter,))

    def word(self, verb: Token, _: Place | None = None) -> Statement:
        return self.command(verb, None)

    def jump(self, verb: Token, label: Token) -> Statement:
        return Statement(span_of(verb), str(verb), word=_label_name(label))

    def routine(self, verb: Token, name: Token, places: tuple[Place, ...] | None) -> Statement:
        return Statement(span_of(verb), str(verb), (), places or (), str(name))
