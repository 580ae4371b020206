"""Sorts statements into routines, and pairs the statements that open and close each block."""

from collections.abc import Iterable

from transpile.diagnostics import Code
from transpile.dialects.dxm.lexer import VERBS
from transpile.dialects.dxm.syntax import LOOP_ENDS, LOOP_HEADS, TRIVIA, Routine, Statement, Symbol
from transpile.frontend.reporting import Report, refuse
from transpile.ir.nodes import Span
from transpile.limits import check_depth

_CLOSERS = {
    "IF": ("ELSE", "ELSEIF", "END IF"),
    "ELSE": ("END IF",),
    "WHILE": ("WEND",),
    "DO WHILE": ("LOOP",),
    "DO UNTIL": ("LOOP",),
    "DO": ("LOOP WHILE", "LOOP UNTIL", "LOOP"),
    "REPEAT": ("UNTIL",),
    "FOR": ("NEXT",),
}
_CLOSING = ("ELSE", "ELSEIF", "END IF", "NEXT", *LOOP_ENDS)


def broken(at: Span, code: Code, message: str) -> Statement:
    return Statement(at, "BROKEN", error=refuse(code, at, message).diagnostic)


def outline(statements: Iterable[Statement], report: Report) -> tuple[Routine, list[Routine]]:
    """Split the statements into routines. A DEFINE marks each one's place, for CONST's scope."""
    main, functions = Routine("main", Span(1, 1)), list[Routine]()
    current, opener = main, ""
    for statement in statements:
        verb, at = statement.verb, statement.span
        if verb in ("FUNCTION", "SUB"):
            if current is not main:
                report.add(Code.BLOCK, current.span, f"{current.name} has no END {opener}")
            current, opener = _begin(statement, main), verb
            main.statements.append(Statement(at, "DEFINE", partner=len(functions)))
            functions.append(current)
        elif verb in ("END FUNCTION", "END SUB") and current is not main:
            if verb != f"END {opener}":
                report.add(Code.LOOSE_FORM, at, f"{verb} is taken to end the {opener} above it")
            current = main
        elif verb == "EXIT FUNCTION" and current is main:
            report.add(Code.LOOSE_FORM, at, "outside a FUNCTION or a SUB, EXIT ends the program")
            main.statements.append(Statement(at, "END"))
        elif verb in ("END FUNCTION", "END SUB", "LOCAL") and current is main:
            main.statements.append(
                broken(at, Code.BLOCK, f"{verb} is not inside a FUNCTION or a SUB")
            )
        else:
            current.statements.append(statement)
    if current is not main:
        report.add(Code.BLOCK, current.span, f"{current.name} has no END {opener}")
    for routine in (main, *functions):
        _Pairer(routine, report).pair()
    return main, functions


def _begin(head: Statement, main: Routine) -> Routine:
    start = len(main.statements)
    while start and main.statements[start - 1].verb in TRIVIA:
        start -= 1
    routine = Routine(head.word or f"line {head.span.line}", head.span)
    routine.preface, main.statements[start:] = main.statements[start:], []
    routine.result = Symbol(f"${routine.name}", routine)
    names = {place.qualified.lower(): place.qualified for place in head.places}  # f(a, a) has one.
    routine.parameters = [Symbol(name, routine, is_parameter=True) for name in names.values()]
    if head.error:
        routine.statements.append(Statement(head.span, "BROKEN", error=head.error))
    elif any(place.parts for place in head.places):
        routine.statements.append(
            broken(head.span, Code.SYNTAX, "a parameter cannot have an index")
        )
    return routine


class _Pairer:
    """Leaves only well-nested blocks. ELSEIF becomes ELSE, and an IF that ends with the first."""

    def __init__(self, routine: Routine, report: Report) -> None:
        self._routine, self._report = routine, report
        self._paired: list[Statement] = []
        self._open: list[tuple[int, bool]] = []
        """The position of each open block, and whether an ELSEIF made it."""
        self._starts: dict[int, Span] = {}
        """Where the block began that each closing statement ends."""

    def pair(self) -> None:
        for statement in self._routine.statements:
            if statement.error and statement.verb in ("ELSE", "END IF", "NEXT"):
                # These have no test to carry the error, so it follows them as a statement.
                self._closing(Statement(statement.span, statement.verb))
                self._add(Statement(statement.span, "BROKEN", error=statement.error))
            elif statement.verb in _CLOSING:
                self._closing(statement)
            else:
                self._add(statement)
        while self._open:
            self._close_unclosed()
        self._routine.statements = self._paired

    def _add(self, statement: Statement, *, is_chained: bool = False) -> None:
        position = len(self._paired)
        if statement.verb in ("IF", "ELSE", "FOR", *LOOP_HEADS):
            self._open.append((position, is_chained))
            chained = sum(flag for _, flag in self._open)
            check_depth(len(self._open) - chained, statement.span.line, chained=chained // 2)
        if statement.verb == "LABEL":
            name = label_key(statement.word)
            if name.upper() in VERBS:
                message = f"{statement.word} has a colon after it, so it is read as a label"
                self._report.add(Code.LOOSE_FORM, statement.span, message)
            if (first := self._routine.labels.setdefault(name, position)) != position:
                if any(other.verb not in ("LABEL", *TRIVIA) for other in self._paired[first:]):
                    message = f"the label {name} is defined twice"
                    self._report.add(Code.DUPLICATE, statement.span, message)
                return
        self._paired.append(statement)

    def _fits(self, depth: int, verb: str) -> bool:
        return verb in _CLOSERS[self._paired[self._open[depth][0]].verb]

    def _closing(self, statement: Statement) -> None:
        verb, at = statement.verb, statement.span
        if not any(self._fits(depth, verb) for depth in range(len(self._open))):
            self._paired.append(broken(at, Code.BLOCK, f"this {verb} has no block to end"))
            return
        while not self._fits(-1, verb):
            self._close_unclosed()
        position, is_chained = self._open.pop()
        head = self._paired[position]
        head.partner, statement.partner = len(self._paired), position
        if head.verb == "DO" and verb == "LOOP":
            self._report.add(Code.LOOSE_FORM, at, "DO and LOOP without a condition loop for ever")
        self._starts[len(self._paired)] = head.span
        if verb == "ELSEIF":
            self._add(Statement(at, "ELSE"), is_chained=is_chained)
            self._add(Statement(at, "IF", statement.values, error=statement.error), is_chained=True)
        else:
            self._add(statement, is_chained=is_chained)
        if verb == "END IF" and is_chained:
            self._closing(Statement(at, "END IF"))

    def _close_unclosed(self) -> None:
        outermost = next(position for position, chained in reversed(self._open) if not chained)
        head = self._paired[outermost]
        closer = _CLOSERS[head.verb][-1]
        opener = "IF" if head.verb == "ELSE" else head.verb
        start = self._starts.get(outermost, head.span)
        if not head.error:
            self._report.add(Code.BLOCK, start, f"this {opener} has no {closer}")
        self._closing(Statement(head.span, "LOOP WHILE" if head.verb == "DO" else closer))


def label_key(label: str) -> str:
    return label.lstrip("0") or "0" if label.isdecimal() else label.lower()
