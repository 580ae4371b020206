"""Parses lines. Each statement is parsed alone, so a bad one spoils no other."""

from collections.abc import Collection
from functools import cache

from lark import Lark, Token, Transformer, UnexpectedToken, v_args

from runtime_lib.byte_text import as_held, in_device_encoding
from runtime_lib.suggestions import did_you_mean
from transpile.diagnostics import Code, SourceError
from transpile.dialects.ewon import syntax
from transpile.dialects.ewon.builtins import COMMANDS
from transpile.dialects.ewon.lexer import lex
from transpile.dialects.ewon.syntax import Phrase
from transpile.frontend.parsing import parse_statement, span_of, statement_parser, syntax_error
from transpile.frontend.reporting import refuse
from transpile.ir.nodes import Span

_EXPECTED = (
    ("NUMBER", "a value"), ("_CLOSE", '")"'), ("GROUP", "PRG, SYS, COM, INF, TAG or USER"),
    ("MODE", "TEXT or BINARY, then INPUT, OUTPUT or APPEND"), ("_AS", "AS"), ("_FOR", "FOR"),
    ("_TO", "TO"), ("THEN", "THEN"), ("NAME", "a name"), ("_COMMA", '","'), ("EQUALS", '"="'),
)  # fmt: skip


def parse_line(
    text: str, number: int, variables: Collection[str], *, is_source: bool = False
) -> syntax.Line:
    """`variables` has the keywords that the program uses as ordinary names.

    A line that is not of the source comes from a string, so it is in the device's encoding already.
    """
    lexed = lex(text, number, variables)
    for tokens in lexed.statements if is_source and not text.isascii() else ():
        tokens[:] = (
            token.update(value=in_device_encoding(token)) if token.type == "STRING" else token
            for token in tokens
        )
    label = syntax.Name(span_of(lexed.label), str(lexed.label)) if lexed.label else None
    statements = tuple(map(_statement, lexed.statements))
    if lexed.comment is None:
        return syntax.Line(number, label, statements, None, False)
    is_rem = not lexed.comment.startswith("//")
    return syntax.Line(number, label, statements, lexed.comment[3 if is_rem else 2 :], is_rem)


def parse_value(text: str, line: int, variables: Collection[str]) -> Phrase:
    """The expression that VAL is given."""
    lead = "value="
    match parse_line(lead + text, line, variables).statements:
        case [syntax.Assignment(value=value)]:
            return value
    raise SourceError(Code.SYNTAX, line, 1, "this is not an expression")


def _statement(tokens: list[Token]) -> Phrase:
    try:
        parsed: Phrase = parse_statement(_parser(), tokens)
    except UnexpectedToken as unexpected:
        first = tokens[0]
        opens = first.type if first.type in ("IF", "FOR", "FUNCTION") else ""
        name = str(tokens[1]) if opens and len(tokens) > 1 and tokens[1].type == "NAME" else ""
        return syntax.Broken(span_of(first), _explain(unexpected, tokens), opens, name)
    return parsed


def _explain(unexpected: UnexpectedToken, tokens: list[Token]) -> SourceError:
    first, token = tokens[0], unexpected.token
    if first.type == "NAME" and first.isalnum() and tokens[1:2] in ([], [token]):
        hint = did_you_mean(first, [*COMMANDS, "PRINT", "GOTO", "GOSUB", "ENDIF"])
        return refuse(Code.SYNTAX, span_of(first), f"{first} is not a command{hint}")
    return syntax_error(unexpected, tokens, _EXPECTED)


@cache
def _parser() -> Lark:
    return statement_parser(__file__, _Builder())


Phrases = tuple[Phrase, ...]


@v_args(inline=True)
class _Builder(Transformer[Token, Phrase]):
    """Builds the syntax tree, with one method for each alias in the grammar."""

    def number(self, token: Token) -> Phrase:
        return syntax.Number(span_of(token), str(token))

    def string(self, token: Token) -> Phrase:
        return syntax.String(span_of(token), as_held(token[1:-1]))

    def reference(self, name: Token, *subscripts: Phrase) -> Phrase:
        return syntax.Name(span_of(name), str(name), subscripts)

    def extent(self, first: Phrase | None, last: Phrase | None) -> Phrase:
        given = first or last
        return syntax.Extent(given.span if given else Span(), first, last)

    def sliced(self, keyword: Token, subscript: Phrase) -> Phrase:
        return syntax.Sliced(span_of(keyword), self.apply(keyword), subscript)

    def bracketed(self, inner: Phrase) -> Phrase:
        return syntax.Bracketed(inner.span, inner)

    def unary(self, operator: Token, operand: Phrase) -> Phrase:
        return syntax.Operation(span_of(operator), operator.upper(), (operand,))

    def binary(self, left: Phrase, operator: Token, right: Phrase) -> Phrase:
        return syntax.Operation(left.span, operator.upper(), (left, right))

    def bit(self, value: Phrase, position: Phrase) -> Phrase:
        return syntax.Apply(value.span, "#", (value, position))

    def expressions(self, *items: Phrase) -> Phrases:
        return items

    def apply(self, keyword: Token, *arguments: Phrase) -> Phrase:
        return syntax.Apply(span_of(keyword), keyword.upper(), arguments)

    def command(self, keyword: Token, arguments: Phrases | None) -> Phrase:
        return self.apply(keyword, *arguments or ())

    def getsys(self, keyword: Token, group: Token, *arguments: Phrase) -> Phrase:
        return syntax.Apply(span_of(keyword), f"{keyword} {group}".upper(), arguments)

    def setsys(self, keyword: Token, group: Token, arguments: Phrases) -> Phrase:
        return self.getsys(keyword, group, *arguments)

    def call(self, name: Token, arguments: Phrases | None) -> Phrase:
        return syntax.UserCall(span_of(name), name[1:], arguments or ())

    call_statement = call

    def assignment(self, target: syntax.Name, _: Token, value: Phrase) -> Phrase:
        return syntax.Assignment(target.span, target, value)

    def word(self, keyword: Token) -> Phrase:
        return syntax.Word(span_of(keyword), keyword.upper())

    def if_head(self, keyword: Token, condition: Phrase, then: Token | None) -> Phrase:
        return syntax.IfHead(span_of(keyword), condition, then is not None)

    def for_head(
        self,
        keyword: Token,
        name: Token,
        _: Token,
        first: Phrase,
        last: Phrase,
        step: Phrase | None,
    ) -> Phrase:
        return syntax.ForHead(span_of(keyword), str(name), first, last, step)

    def next(self, keyword: Token, name: Token | None) -> Phrase:
        return syntax.Next(span_of(keyword), name and str(name))

    def jump(self, keyword: Token, target: Token | Phrase) -> Phrase:
        if isinstance(target, Token):
            target = syntax.String(span_of(target), str(target))
        return syntax.Jump(span_of(keyword), keyword.upper(), target)

    def dim(self, keyword: Token, *arrays: syntax.Name) -> Phrase:
        return syntax.Dim(span_of(keyword), arrays)

    def parameters(self, *names: Token) -> tuple[str, ...]:
        return tuple(map(str, names))

    def function_head(self, keyword: Token, name: Token, names: tuple[str, ...] | None) -> Phrase:
        return syntax.FunctionHead(span_of(keyword), str(name), names or ())

    def open(self, keyword: Token, name: Phrase, kind: Token, way: Token, number: Phrase) -> Phrase:
        mode = syntax.String(span_of(kind), f"{kind} {way}".lower())
        return self.apply(keyword, name, mode, number)

    def comma(self) -> str:
        return ","

    def print(self, keyword: Token, *items: Phrase | str) -> Phrase:
        return _output(keyword, "PRINT", (), items)

    def print_to(self, keyword: Token, target: Phrase, *items: Phrase | str) -> Phrase:
        return _output(keyword, "PRINT #", (target,), items)

    def print_at(
        self, keyword: Token, column: Phrase, line: Phrase, *items: Phrase | str
    ) -> Phrase:
        return _output(keyword, "PRINT AT", (column, line), items)

    def put(self, keyword: Token, number: Phrase, *items: Phrase | str) -> Phrase:
        return _output(keyword, "PUT", (number,), items)


def _output(token: Token, keyword: str, where: Phrases, items: tuple[Phrase | str, ...]) -> Phrase:
    if where and items and isinstance(items[0], str):
        items = items[1:]
    values = tuple(item for item in items if isinstance(item, Phrase))
    shape = "".join("v" if isinstance(item, Phrase) else item for item in items)
    loose = "vv" in shape or "," in shape
    return syntax.Output(
        span_of(token), keyword, where, values, not shape.endswith((";", ",")), loose
    )
