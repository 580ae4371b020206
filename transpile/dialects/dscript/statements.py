"""Lowers the body of one thread or function."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from runtime_lib.dscript.errors import NOT_CONVERTED
from transpile.diagnostics import Code, SourceError
from transpile.dialects.dscript import assumptions, builtins, syntax
from transpile.dialects.dscript.builtins import BUFFER
from transpile.dialects.dscript.calls import result_type
from transpile.dialects.dscript.declarations import trivia
from transpile.dialects.dscript.expressions import Expressions, as_number, as_text
from transpile.dialects.dscript.loops import Loops
from transpile.dialects.dscript.syntax import TRIVIA, Statement
from transpile.frontend.jump_loops import placed
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import binary, call
from transpile.ir.nodes import Body, Expr, Literal, Stmt
from transpile.ir.types import BOOL, INT, TEXT, VOID

T = TypeVar("T")
_NOT_EXECUTED = (*TRIVIA, "variable", "const", "declare", "do", "do while", "do until")


class Statements:
    def __init__(self, expressions: Expressions, routine: Statement, *, counts: bool) -> None:
        self._expressions, self._scope, self._calls = (
            expressions,
            expressions.scope,
            expressions.calls,
        )
        self._routine, self._counts, self._report = routine, counts, expressions.scope.report
        self._loops = Loops(expressions, self._test)
        self._main_loop = _main_loop(routine)

    def routine(self) -> Body:
        failure = self._attempt(self._routine, lambda: None)[0]
        return *failure, *self._block(self._routine.body), *self._count_end(), self._leave(None)

    def _block(self, body: list[Statement]) -> Body:
        return tuple(
            made
            for statement in body
            for made in placed(self._statement(statement), statement.span)
        )

    def _attempt(self, statement: Statement, lower: Callable[[], T]) -> tuple[Body, T | None]:
        """Call `lower`, and return the statements to run first and its result.

        After an error those are a `Fail` and None.
        """
        self._expressions.before = []
        error = statement.error
        if error:
            self._report.diagnostics.append(error)
        else:
            try:
                result = lower()
                if self._scope.depends_on_order(statement):
                    self._report.assume(assumptions.ORDER, statement.span)
                return placed(tuple(self._expressions.before), statement.span), result
            except SourceError as refusal:
                self._scope.note(refusal)
                error = refusal.diagnostic
        return (ir.Fail(NOT_CONVERTED, error.message, span=statement.span),), None

    def _count(self, statement: Statement) -> Body:
        return () if statement.verb in _NOT_EXECUTED else placed(self._count_end(), statement.span)

    def _count_end(self) -> Body:
        """Counts a closing word. It has no place of its own, so it is never called dead code."""
        return (ir.Do(call(builtins.COUNT_INSTRUCTION)),) if self._counts else ()

    def _statement(self, statement: Statement) -> Body:
        verb = statement.verb
        if verb in TRIVIA:
            return (trivia(statement),)
        if verb in ("if", "select"):
            return *self._count(statement), *(self._if if verb == "if" else self._select)(statement)
        if verb == "for":
            before, loop = self._attempt(statement, lambda: self._loops.counting(statement))
            body = self._pass(statement)
            return *self._count(statement), *before, *(loop(body) if loop else body)
        if verb.split()[0] == "do":
            body = self._loops.repeating(statement, self._pass(statement))
            is_main_loop = statement is self._main_loop
            return (ir.Do(call(builtins.WAIT_FOR_STARTER)), *body) if is_main_loop else body
        before, made = self._attempt(statement, lambda: self._simple(statement))
        return *self._count(statement), *before, *(made or ())

    def _pass(self, loop: Statement) -> Body:
        return *self._block(loop.body), *self._count_end()

    def _test(self, statement: Statement) -> tuple[Body, Expr]:
        before, test = self._attempt(
            statement, lambda: self._expressions.truth(statement.values[0])
        )
        return before, test or Literal(False)

    def _if(self, head: Statement) -> Body:
        arms = [statement for statement in head.arms() if statement.verb != "endif"]
        tested = [
            (statement, *self._test(statement)) for statement in arms if statement.verb != "else"
        ]
        return self._chain(tested, self._block(arms[-1].body) if arms[-1].verb == "else" else ())

    def _chain(self, arms: list[tuple[Statement, Body, Expr]], otherwise: Body) -> Body:
        for arm, before, test in reversed(arms):
            otherwise = *before, ir.If(test, self._block(arm.body), otherwise, span=arm.span)
        return otherwise

    def _select(self, head: Statement) -> Body:
        arms = list(head.arms())[1:-1]
        cases = [statement for statement in arms if statement.verb == "case"]
        for stray in (
            statement for statement in head.body if statement.verb not in (*TRIVIA, "variable")
        ):
            self._report.add(Code.BLOCK, stray.span, "this statement comes before the first case")
        remarks = tuple(trivia(statement) for statement in head.body if statement.verb == "comment")
        literals = [_literal(statement) for statement in cases]
        before, subject = self._attempt(head, lambda: self._subject(head, cases, all(literals)))
        otherwise = self._block(arms[-1].body) if arms[len(cases) :] else ()
        if subject is None:
            return (
                *remarks,
                *before,
                *self._chain([(statement, (), Literal(False)) for statement in cases], otherwise),
            )
        constants = [literal for literal in literals if literal and literal.type is subject.type]
        if cases and len(constants) == len(cases):
            values, bodies = (
                tuple(literal.value for literal in constants),
                [self._block(statement.body) for statement in cases],
            )
            radix = max(literal.radix for literal in constants)
            return *remarks, *before, ir.Match(subject, values, tuple(bodies), otherwise, radix)
        tests = [
            (statement, *self._attempt(statement, partial(self._fits, statement, subject)))
            for statement in cases
        ]
        chain = [(statement, first, test or Literal(False)) for statement, first, test in tests]
        return *remarks, *before, *self._chain(chain, otherwise)

    def _subject(self, head: Statement, cases: list[Statement], is_match: bool) -> Expr:
        (given,), expressions = head.values, self._expressions
        made = expressions.any(given)
        made = (
            as_text(made, given.span)
            if made.type in (TEXT, BUFFER)
            else as_number(made, given.span)
        )
        calls = any(
            isinstance(part, syntax.Call) for c in cases for v in c.values for part in v.walk()
        )
        is_plain = isinstance(made, ir.Var) and not calls
        return made if (is_match and cases) or is_plain else expressions.hold(made, "selected")

    def _fits(self, case: Statement, subject: Expr) -> Expr:
        expressions = self._expressions
        first, *last = expressions.in_order(
            [partial(expressions.any, part) for part in case.values]
        )
        if not last:
            return expressions.comparison(case.word, subject, first, case.span)
        low = expressions.comparison("<=", first, subject, case.span)
        high = expressions.comparison("<=", subject, last[0], case.span)
        return binary(BOOL, "and", low, high)

    def _simple(self, statement: Statement) -> Body:
        expressions, values = self._expressions, statement.values
        match statement.verb, values:
            case "assign", _:
                return self._assign(statement)
            case "call", [syntax.Call() as called]:
                return self._calls.statement(called)
            case "return", _:
                return self._return(statement)
            case "threadsleep", [time]:
                return (ir.Do(call(builtins.SLEEP, expressions.number(time))),)
            case "threadstart", [name]:
                return (ir.Do(call(builtins.START, self._thread(name))),)
            case "threadsuspend", _:
                return (ir.Return() if self._routine.verb == "thread" else ir.End(),)
        return ()  # A declaration, which the scope already holds.

    def _thread(self, value: syntax.Value) -> Expr:
        if type(value) is not syntax.Name:
            raise refuse(Code.ARGUMENTS, value.span, "threadstart takes the name of a thread")
        threads = [
            name for name, statement in self._scope.routines.items() if statement.verb == "thread"
        ]
        if value.name not in threads:
            raise self._scope.undefined(value.name, value.span, "thread", threads)
        if self._scope.routines[value.name].kind in ("const", "value"):
            self._report.assume(assumptions.STARTING, value.span)
        return ir.Entry(f"@{value.name}", span=value.span)

    def _leave(self, value: Expr | None) -> Stmt:
        result = result_type(self._routine)
        return ir.Return(None if result is VOID else value or Literal(0 if result is INT else ""))

    def _return(self, statement: Statement) -> Body:
        routine, result = self._routine, result_type(self._routine)
        if routine.verb == "thread":
            self._report.add(
                Code.LOOSE_FORM, statement.span, "in a thread, return only suspends it"
            )
        if not statement.values:
            return (self._leave(None),)
        (given,) = statement.values
        if result is INT:
            bits = builtins.TYPES[routine.kind][1]
            return (self._leave(self._calls.cut(self._expressions.number(given), bits)),)
        made = self._expressions.text(given)
        if result is VOID:
            self._report.add(
                Code.LOOSE_FORM, given.span, f"{routine.word} has no type, so the value is dropped"
            )
            self._expressions.hold(made, "dropped")
        return (self._leave(made),)

    def _assign(self, statement: Statement) -> Body:
        (target, value), expressions, calls = statement.values, self._expressions, self._calls
        symbol = self._scope.find(target.name) if type(target) is syntax.Name else None
        is_string = symbol is not None and symbol.variable.type == BUFFER
        if statement.word:
            return (self._update(target, statement.word, value),)
        after: Body = ()
        if symbol and isinstance(value, syntax.Call) and _is_scan(value):
            # The usual `n = s.GetNumAscii(i)` needs no variable in between.
            scan = calls.lower(value)
            made, after = scan.call, () if scan.index == target else calls.move_on(scan)
            made = as_text(made, value.span) if is_string else as_number(made, value.span)
        else:
            made = calls.text_or_string(value) if is_string else expressions.number(value)
        if symbol and is_string:
            return ir.Do(call(builtins.SET, ir.Var(symbol.variable), made)), *after
        if any(isinstance(value, syntax.Call) for part in target.parts for value in part.walk()):
            made = expressions.hold(made)
        return calls.store(target, made), *after

    def _update(self, target: syntax.Value, symbol: str, value: syntax.Value) -> Stmt:
        expressions = self._expressions
        inside = [operand for part in (*target.parts, value) for operand in part.walk()]
        if not (
            isinstance(target, syntax.Element)
            and any(isinstance(part, syntax.Call) for part in inside)
        ):
            changed = expressions.operation(symbol, expressions.number(target), value)
            return self._calls.store(target, changed)
        # The indices are worked out only once.
        found = expressions.element(target)
        found = replace(
            found, indices=tuple(expressions.hold(part, "index") for part in found.indices)
        )
        return ir.Assign(
            found, self._scope.arithmetic.low_bits(expressions.operation(symbol, found, value))
        )


def _main_loop(routine: Statement) -> Statement | None:
    """The endless loop that a const thread enters while its starter may still be at work."""
    if (routine.verb, routine.kind) != ("thread", "const") or routine.word == "main":
        return None
    first = next((part for part in routine.body if part.verb in ("do", "threadsleep")), None)
    return first if first and first.following and first.following.verb == "loop" else None


def _is_scan(value: syntax.Call) -> bool:
    member = builtins.find_member(BUFFER, value.name)
    return bool(value.owner and member and "i" in member.takes)


def _literal(case: Statement) -> Literal | None:
    """Return the literal that a case compares with, if a `match` can express it."""
    match case.word, case.values:
        case "==", [syntax.Constant(_, _, value, radix)] if isinstance(value, str) or value < 2**31:
            return Literal(value, radix)
        case "==", [syntax.Negative(_, [syntax.Constant(_, _, int(value))])] if value <= 2**31:
            return Literal(-value)
    return None
