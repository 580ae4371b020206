"""Nests flat statements into routines and blocks."""

from collections.abc import Iterable

from transpile.diagnostics import Code
from transpile.dialects.dscript.syntax import ROUTINES, TRIVIA, Statement
from transpile.frontend.reporting import Report, refuse
from transpile.limits import check_depth

_ENDS = ("endfunction", "endthread")
_LOOPS = ("loop", "loop while", "loop until")
# What may end the body of each statement. The last one closes the block.
_AFTER = {
    "if": ("elseif", "else", "endif"),
    "select": ("case", "else", "endselect"),
    "for": ("next",),
    "do": (*_LOOPS[1:], "while", "until", "loop"),
    "do while": _LOOPS[::-1],
    "do until": _LOOPS[::-1],
    "function": _ENDS[::-1],
    "thread": _ENDS,
}
_ARMS = ("elseif", "else", "case")
_CLOSING = {verb for verbs in _AFTER.values() for verb in verbs}
DECLARATIONS = ("variable", "const", "declare")


def outline(flat: Iterable[Statement], report: Report) -> list[Statement]:
    """The declarations, functions and threads, each with the comments above it."""
    return _Nester(list(flat), report).program()


class _Nester:
    def __init__(self, flat: list[Statement], report: Report) -> None:
        self._flat, self._at, self._report = flat, 0, report
        self._open: list[tuple[str, ...]] = []
        """What each open block is waiting for."""

    def program(self) -> list[Statement]:
        found: list[Statement] = []
        comments: list[Statement] = []
        while self._at < len(self._flat):
            if (statement := self._statement()).verb in TRIVIA:
                comments.append(statement)
            elif statement.verb in (*ROUTINES, *DECLARATIONS, "broken"):
                statement.comments, comments = comments, []
                found.append(statement)
            else:
                self._report.add(
                    Code.BLOCK,
                    statement.span,
                    "this statement must be inside a thread or a function",
                )
        for routine in [statement for statement in found if statement.verb in ROUTINES][-1:]:
            routine.body += comments
        return found

    def _next_verb(self) -> str:
        return self._flat[self._at].verb if self._at < len(self._flat) else "function"

    def _statement(self) -> Statement:
        statement = self._flat[self._at]
        self._at += 1
        verb, at = statement.verb, statement.span
        if verb == "if" and not (statement.kind or (statement.error and self._has_spare("endif"))):
            self._short_if(statement)
        elif verb in _AFTER:
            self._block(statement)
        elif verb == "endif":
            self._report.add(Code.LOOSE_FORM, at, "this endif has no block to end, and is left out")
            return Statement(at, "blank")
        elif verb in _CLOSING:
            error = (
                statement.error or refuse(Code.BLOCK, at, f"this {verb} has no block").diagnostic
            )
            return Statement(at, "broken", error=error)
        return statement

    def _short_if(self, head: Statement) -> None:
        while self._next_verb() in TRIVIA:
            head.body.append(self._statement())
        if self._next_verb() not in (*_CLOSING, *ROUTINES):
            head.body.append(self._statement())
        elif not head.error:
            self._report.add(Code.BLOCK, head.span, "this if has neither then nor a statement")

    def _block(self, head: Statement) -> None:
        arm, awaited, arms = head, _AFTER[head.verb], -1
        while True:
            self._open.append(awaited)
            arms += 1
            check_depth(len(self._open) - 1, arm.span.line, chained=arms)
            while not self._ends_body():
                arm.body.append(self._statement())
            self._open.pop()
            if (verb := self._next_verb()) not in awaited:
                if not head.error:
                    problem = f"this {head.verb} has no {awaited[-1]}"
                    self._report.add(Code.BLOCK, head.span, problem)
                arm.following = Statement(head.span, awaited[-1])
                return
            arm.following = arm = self._flat[self._at]
            self._at += 1
            if verb not in _ARMS:
                return
            awaited = awaited[-1:] if verb == "else" else awaited

    def _ends_body(self) -> bool:
        verb, awaited = self._next_verb(), self._open[-1]
        if verb in awaited or verb in ROUTINES:
            return True
        # It ends an outer block only if this one's own end is nowhere to come.
        return any(verb in closers for closers in self._open) and not self._has_spare(awaited[-1])

    def _has_spare(self, closer: str) -> bool:
        """Whether the rest of the routine has such a closer for this block and those around it."""
        wanted = sum(closers[-1] == closer for closers in self._open) + (
            self._flat[self._at - 1].verb == "if"
        )
        for statement in self._flat[self._at :]:
            verb = statement.verb
            if verb in ROUTINES:
                break
            opens = (
                verb in _AFTER and _AFTER[verb][-1] == closer and (verb != "if" or statement.kind)
            )
            wanted += bool(opens) - (verb.split()[0] == closer)
        return wanted <= 0
