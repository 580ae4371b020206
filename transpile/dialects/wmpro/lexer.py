"""Cuts text into tokens, and gives the readers a cursor over them."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import replace

from lark import Token

from transpile.diagnostics import Code, SourceError
from transpile.ir.nodes import Blank, Comment, Span, Stmt
from transpile.parsing import span_of
from transpile.reporting import refuse

_LEXEME = re.compile(
    r"""(?P<COMMENT>%.*)
    | (?P<STRING>"[^"]*")
    | (?P<NUMBER>[0-9][0-9A-Za-z_]*(?:\.[0-9]*)?)
    | (?P<NAME>(?:[0-9A-Za-z_]|[^\s\x00-\x7f])+)
    | (?P<UNCLOSED>".*)
    | (?P<SIGN>:=|<-|->|<>|<=|>=|\S)""",
    re.VERBOSE,
)
_DECIMAL = re.compile(r"[0-9]{1,38}(\.[0-9]*)?")
_ELEMENTS = (
    "ROUTINE", "PROCEDURE", "DEVICETYPE", "AEADEVICE", "WMSHAREDEVICE", "GROUP", "DEFINE",
    "AEACOM2", "AEACOM2_CONFIGURATION", "USER", "USER_SCRIPT", "DEFINITIONS", "SYSTEM", "BOOT",
    "SHUTDOWN", "EVENT", "APPLICATION",
)  # fmt: skip
_NO_NAMES = (
    "BEGIN", "END", "IF", "THEN", "ELSIF", "ELSE", "ENDIF", "ALIAS", "VAR", "NOT", "AND", "OR",
    "XOR", "MOD", "PARAMETER", "PUBLIC", "PRIVATE", "BAUDRATE", "TELEGRAM", "ITERATOR", "INIT",
)  # fmt: skip


def decimal(token: Token) -> int | float:
    if not _DECIMAL.fullmatch(token):
        raise refuse(Code.SYNTAX, span_of(token), f"{token} is not a number that a real can hold")
    return float(token) if "." in token else int(token)


class Cursor:
    """A phrase is keywords with blanks between. Underscores may join them in the script."""

    def __init__(self, lines: Sequence[str]) -> None:
        self._tokens: list[Token] = []
        self._trivia: deque[Stmt] = deque()
        self._at = 0
        for number, line in enumerate(lines, 1):
            if not line.strip():
                self._trivia.append(Blank(span=Span(number, 1)))
            for found in _LEXEME.finditer(line):
                if found.lastgroup == "COMMENT":
                    self._trivia.append(Comment(found[0][1:], span=Span(number, 1)))
                else:
                    kind, column = str(found.lastgroup), found.start() + 1
                    self._tokens.append(Token(kind, found[0], line=number, column=column))
        last = self._tokens[-1] if self._tokens else Token("", "", line=1, column=1)
        self._end = Token("$END", "", line=last.line, column=(last.column or 0) + len(last))

    def peek(self, ahead: int = 0) -> Token:
        """At the end, an empty token."""
        at = self._at + ahead
        return self._tokens[at] if 0 <= at < len(self._tokens) else self._end

    def take(self) -> Token:
        token = self.peek()
        self._at += bool(token)
        return token

    @property
    def here(self) -> Span:
        return span_of(self.peek())

    @property
    def at_line_start(self) -> bool:
        return self.peek(-1).line != self.peek().line

    @property
    def at_element(self) -> bool:
        """Whether a new declaration or section begins here, or the file ends."""
        word, following = self.peek(), self.peek(1)
        is_word = word in _ELEMENTS and (following.type in ("NAME", "NUMBER") or not following)
        is_first = self.at_line_start or self.peek(-1) == ";"
        return not word or (is_word and is_first) or (word, following) == ("DEVICE", "DEV")

    @property
    def at_name(self) -> bool:
        return self.peek().type == "NAME" and self.peek() not in _NO_NAMES and not self.at_element

    def accept(self, *phrases: str) -> str:
        """The first phrase that comes next, taken; or nothing."""
        for phrase in phrases:
            for words in (phrase.split(), [phrase.replace(" ", "_")]):
                if all(self.peek(ahead) == word for ahead, word in enumerate(words)):
                    self._at += len(words)
                    return phrase
        return ""

    def expect(self, *phrases: str) -> str:
        if not (found := self.accept(*phrases)):
            *others, last = (it if it[0].isalpha() else f'"{it}"' for it in phrases)
            raise self.missing(f"{', '.join(others)} or {last}" if others else last)
        return found

    def missing(self, wanted: str) -> SourceError:
        if (token := self.peek()).type == "UNCLOSED":
            return refuse(Code.SYNTAX, self.here, "the string has no closing quote")
        found = f"not {str(token)!r}" if token else "but the file ends"
        return refuse(Code.SYNTAX, self.here, f"{wanted} should follow, {found}")

    def name(self) -> str:
        if not self.at_name:
            raise self.missing("a name")
        return str(self.take())

    def string(self) -> str:
        if self.peek().type != "STRING":
            raise self.missing("a string")
        return self.take()[1:-1]

    def number(self) -> int | float:
        sign = -1 if self.accept("-") else 1
        if self.peek().type != "NUMBER":
            raise self.missing("a number")
        return sign * decimal(self.take())

    def integer(self, what: str, lowest: int, highest: int) -> int:
        at, value = self.here, self.number()
        if value % 1 or not lowest <= value <= highest:
            raise refuse(Code.ARGUMENTS, at, f"{what} must be {lowest} to {highest}, not {value}")
        return int(value)

    def hex(self, digits: int) -> int:
        if not re.fullmatch(f"[0-9A-Fa-f]{{1,{digits}}}", self.peek()):
            raise self.missing(f"{digits} hex digits")
        return int(self.take(), 16)

    def skip_line(self, *stops: str) -> None:
        """After an error: go on past the next semicolon, or up to one of these words."""
        while not (self.at_element or self.peek() in stops) and self.take() != ";":
            pass

    def skip_element(self) -> None:
        while not self.at_element:
            self.take()

    def above(self) -> list[Stmt]:
        """The comments and blank lines that come before the next token."""
        line = self.peek().line or 0
        found = []
        while self._trivia and (self._trivia[0].span.line < line or not self.peek()):
            found.append(self._trivia.popleft())
        return found

    def beside(self, start: Span) -> list[Stmt]:
        """The comments within and after what has just been read, as comments of its first line."""
        last = (self.peek(-1).line or 0) - (bool(self.peek()) and not self.at_line_start)
        found: list[Stmt] = []
        while self._trivia and self._trivia[0].span.line <= last:
            if isinstance(it := self._trivia.popleft(), Comment):
                found.append(replace(it, span=start))
        return found
