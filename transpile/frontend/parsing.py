"""What the dialects' parsers share: lark is fed the tokens of one statement at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

from lark import Lark, Token, Transformer, UnexpectedToken
from lark.lexer import Lexer

from transpile.diagnostics import Code, SourceError
from transpile.frontend.reporting import refuse
from transpile.ir.nodes import Span
from transpile.limits import DEEPEST_BRACKET, LONGEST_ROW, MOST_TOKENS, at_most

_SIGNS = ("-", "+", "!", "NOT", "BNOT")
_OPERATORS = {*"+-*/\\^&|~%#", "//", "<<", ">>", "AND", "OR", "XOR", "MOD"}


class _ReadyMade(Lexer):
    def __init__(self, _: object) -> None:
        """A dialect's own lexer has made the tokens."""

    def lex(self, tokens: list[Token]) -> Iterator[Token]:  # type: ignore[override]
        return iter(tokens)


def statement_parser(beside: str, builder: Transformer[Token, Any]) -> Lark:
    """Build a parser from the grammar.lark that lies beside a module's file."""
    options: dict[str, Any] = {"parser": "lalr", "lexer": _ReadyMade, "transformer": builder}
    return Lark.open("grammar.lark", rel_to=beside, start="statement", **options)


def parse_statement(parser: Lark, tokens: list[Token]) -> Any:
    check_size(tokens)
    return parser.parse(tokens, start="statement")


def check_size(tokens: list[Token]) -> None:
    """Raises TooComplex, before there is a tree that is too deep to be walked."""
    if len(tokens) <= DEEPEST_BRACKET:
        return
    line, signs = tokens[0].line or 0, 0
    at_most(len(tokens), MOST_TOKENS, "words and signs in a statement", line)
    rows = [0]  # How many operators stand before this token, within each open bracket.
    for word in map(str.upper, tokens):
        if word in ("(", "[", "{"):
            rows.append(rows[-1])
        elif word in (")", "]", "}"):
            rows = rows[:-1] or rows
        elif word in (",", ";"):
            rows[-1] = sum(rows[-2:-1])
        else:
            rows[-1] += word in _OPERATORS
        signs = signs + 1 if word in _SIGNS else 0
        at_most(len(rows) - 1 + signs, DEEPEST_BRACKET, "nested brackets or signs", line)
        at_most(rows[-1], LONGEST_ROW, "operators in a row", line)


def span_of(token: Token) -> Span:
    return Span(token.line or 0, token.column or 0)


def syntax_error(
    unexpected: UnexpectedToken, tokens: list[Token], expected: Sequence[tuple[str, str]]
) -> SourceError:
    """`expected` has the words for each kind of token that may be missing, likeliest first."""
    token = unexpected.token
    at = span_of(token)
    if token.type == "UNCLOSED":
        return refuse(Code.SYNTAX, at, "the string has no closing quote")
    if token.type == "$END":
        wanted = next((words for kind, words in expected if kind in unexpected.expected), "more")
        if wanted == '")"' and tokens.count("(") == tokens.count(")"):  # type: ignore[arg-type]
            wanted = "more"
        end = Span(at.line, at.column + len(tokens[-1]))
        return refuse(Code.SYNTAX, end, f"the statement ends where {wanted} should follow")
    if token is tokens[0]:
        return refuse(Code.SYNTAX, at, f"a statement cannot begin with {str(token)!r}")
    return refuse(Code.SYNTAX, at, f"{str(token)!r} does not belong here")
