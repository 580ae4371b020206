"""Lowers `for` and `do`, and works out which of them are sure to end."""

from collections.abc import Callable
from functools import partial

from transpile.analysis.effects import effects
from transpile.analysis.summaries import Trait
from transpile.analysis.value_ranges import Known, range_of
from transpile.diagnostics import Code
from transpile.dialects.dscript import assumptions, builtins, syntax
from transpile.dialects.dscript.expressions import Expressions
from transpile.dialects.dscript.scope import Symbol
from transpile.dialects.dscript.syntax import Statement, Value
from transpile.frontend.jump_loops import ALWAYS, Test, jump_loop
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import binary, call, negated, plus
from transpile.ir.builtins import RANGE, TRUTH
from transpile.ir.labels import synthetic_label
from transpile.ir.nodes import Body, Expr, Literal, Span
from transpile.ir.types import BOOL, INT
from transpile.ir.walk import expressions as parts_of


class Loops:
    def __init__(self, expressions: Expressions, test: Callable[[Statement], Test]) -> None:
        self._expressions, self._scope, self._test = expressions, expressions.scope, test
        self._known = expressions.known

    def counting(self, head: Statement) -> Callable[[Body], Body]:
        """Lowers the head of a `for`. Gives what makes the loop from its body."""
        name, *ends = head.values
        assert isinstance(name, syntax.Name)
        expressions, symbol = self._expressions, self._expressions.symbol(name)
        if symbol.variable.type is not INT or symbol.value is not None:
            raise refuse(Code.ARGUMENTS, name.span, f"{name.name} is not an integer variable")
        first, last = expressions.in_order([partial(self._end, part, symbol) for part in ends])
        step = None if self._scope.is_plain else _direction(first, last, {})
        if _direction(first, last, self._known) is None:
            self._warn(ends, head.span)
        inside, counter = self._scope.effects(head.body), ir.Var(symbol.variable)
        is_written = name.name in inside.writes
        is_shared = symbol.is_global and Trait.YIELDS in inside.traits
        if not (self._scope.is_plain or is_written or is_shared):
            values = self._values(first, last, step)
            return lambda body: (ir.Each(body, symbol.variable, values, span=head.span),)
        self._scope.report.assume(assumptions.COUNTING, head.span)
        if range_of(first, {})[0] == range_of(last, {})[1]:
            step = step if step == 1 else None  # Between equal ends it counts upward.
        if not is_written:
            remark = (
                f" Other threads may change {name.name} between passes, so this is no for loop."
            )
            expressions.before.append(ir.Comment(remark))
        if effects(first) | effects(last) and not isinstance(last, Literal):
            first = expressions.hold(first, "first")
        last = expressions.hold(last, "last")
        expressions.before.append(ir.Assign(counter, first))
        rises = binary(BOOL, "<=", counter, last)
        stride = (
            Literal(step)
            if step
            else expressions.hold(ir.Choice(INT, rises, Literal(1), Literal(-1)), "step")
        )
        return lambda body: _stepping(head.span, counter, last, stride, body, not is_written)

    def repeating(self, head: Statement, body: Body) -> Body:
        """Lower a `do` loop, whose body has been lowered already."""
        end = head.following
        assert end
        top, out = _labels(head.span)
        if end.verb in ("while", "until"):
            problem = f"{end.verb} is read as loop {end.verb}"
            self._scope.report.add(Code.LOOSE_FORM, end.span, problem)
        enters, repeats = self._goes_on(head), self._goes_on(end)
        is_counted = any(self._runs_out(test, body, head) for _, test in (enters, repeats))
        again = ir.Goto(top, is_counted, span=end.span)
        return jump_loop(again, ir.Goto(out, span=head.span), enters, body, repeats)

    def _goes_on(self, statement: Statement) -> Test:
        if statement.verb in ("do", "loop"):
            return ALWAYS
        before, test = self._test(statement)
        return before, negated(test) if "until" in statement.verb and not statement.error else test

    def _end(self, value: Value, counter: Symbol) -> Expr:
        made = self._expressions.number(value)
        cut = self._expressions.calls.cut(made, counter.bits)
        given, kept = (self._scope.arithmetic.constant_value(part) for part in (made, cut))
        if given != kept:
            problem = f"{given} does not fit the counter, so it counts as {kept}"
            self._scope.report.add(Code.DEVICE_TRAP, value.span, problem)
        return cut

    def _warn(self, ends: list[Value], at: Span) -> None:
        """Unless the ends differ only in a closing constant, as in `n*4 to n*4+3`."""
        if _without_offset(ends[0]) != _without_offset(ends[1]):
            problem = (
                "this for loop always runs at least once, and counts down if its end is below "
                "its start"
            )
            self._scope.report.add(Code.BACKWARD_FOR, at, problem)

    @staticmethod
    def _values(first: Expr, last: Expr, step: int | None) -> Expr:
        if step is None:
            return call(builtins.SPAN, first, last)
        stop = plus(last, step)
        if step < 0:
            return call(RANGE, first, stop, Literal(step))
        return call(RANGE, stop) if first == Literal(0) else call(RANGE, first, stop)

    def _runs_out(self, test: Expr, body: Body, head: Statement) -> bool:
        """Whether every pass takes one variable a step toward making the test false."""
        match test:
            case ir.Binary(_, "and", left, right):
                return self._runs_out(left, body, head) or self._runs_out(right, body, head)
            case ir.Call(row, [value]) if row is TRUTH:
                test = binary(BOOL, "!=", value, Literal(0))
        if not (isinstance(test, ir.Binary) and isinstance(counter := test.left, ir.Var)):
            return False
        limit = [part.variable.name for part in parts_of(test.right) if isinstance(part, ir.Var)]
        is_steady = not effects(test.right) and self._scope.effects([head]).writes.isdisjoint(limit)
        changes = [
            statement.value
            for statement in body
            if isinstance(statement, ir.Assign) and statement.target == counter
        ]
        if not (
            is_steady and changes and self._scope.count_writes(counter.variable.name, head) == 1
        ):
            return False
        return self._closes_in(test, _bare(changes[0]), counter)

    def _closes_in(self, test: ir.Binary, change: Expr, counter: ir.Var) -> bool:
        match change:
            case ir.Binary(_, _, left, right) | ir.Call(_, [left, right]) if left == counter:
                amount = self._scope.arithmetic.constant_value(right) or 0
            case _:
                return False
        symbol = change.op if isinstance(change, ir.Binary) else ""
        (low, high), (least, most) = range_of(test.right, self._known), range_of(counter, {})
        is_wide = (least, most) == builtins.BOUNDS[32]
        if isinstance(change, ir.Call) and change.builtin is builtins.DIVISIONS["/"]:
            return amount > 1 and test.op in (">", "!=") and (low, high) == (0, 0)
        match symbol, test.op:
            case "+", "<" | "<=":
                return amount > 0 and (is_wide or high + amount - (test.op == "<") <= most)
            case "-", ">" | ">=":
                return amount > 0 and (is_wide or low - amount + (test.op == ">") >= least)
            case ">>", ">":
                return amount > 0 and low >= 0
        return False


def _direction(first: Expr, last: Expr, known: Known) -> int | None:
    start, end = range_of(first, known), range_of(last, known)
    return 1 if start[1] <= end[0] else -1 if start[0] >= end[1] else None


def _bare(value: Expr) -> Expr:
    """Strip the call that truncates a value to its variable's size."""
    is_cut = isinstance(value, ir.Call) and value.builtin in builtins.NARROWING.values()
    return value.arguments[0] if isinstance(value, ir.Call) and is_cut else value


def _without_offset(value: Value) -> tuple[object, ...]:
    if not isinstance(value, syntax.Chain):
        return (value,)
    parts, operators = value.parts, value.operators
    if operators[-1] in "+-" and isinstance(parts[-1], syntax.Constant):
        parts, operators = parts[:-1], operators[:-1]
    return *parts, *operators


def _labels(at: Span) -> tuple[str, str]:
    return synthetic_label("loop", at.line, f"c{at.column}"), synthetic_label(
        "after", at.line, f"c{at.column}"
    )


def _stepping(at: Span, counter: ir.Var, last: Expr, step: Expr, body: Body, ends: bool) -> Body:
    """Spell out a `for` whose counter may be assigned. Before the end, a step cannot overflow."""
    top, out = _labels(at)
    if isinstance(step, Literal):
        is_done = binary(BOOL, ">=" if step.value == 1 else "<=", counter, last)
        stepped = plus(counter, int(step.value))
    else:
        ahead = binary(INT, "*", binary(INT, "-", last, counter), step)
        is_done, stepped = binary(BOOL, "<=", ahead, Literal(0)), binary(INT, "+", counter, step)
    advance = ir.If(is_done, (ir.Goto(out),)), ir.Assign(counter, stepped)
    return jump_loop(ir.Goto(top, ends), ir.Goto(out), ALWAYS, (*body, *advance), ALWAYS)
