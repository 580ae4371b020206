"""Lowers values. A method that moves an index becomes statements that run before the rest."""

from collections.abc import Callable, Sequence
from functools import partial

from transpile.analysis.effects import can_skip
from transpile.analysis.intervals import within
from transpile.analysis.value_ranges import range_of
from transpile.diagnostics import Code
from transpile.dialects.dscript import arithmetic, assumptions, builtins, syntax
from transpile.dialects.dscript.builtins import ARRAY, BUFFER, PORT
from transpile.dialects.dscript.calls import Calls
from transpile.dialects.dscript.scope import Scope, Symbol
from transpile.dialects.dscript.syntax import Value
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import binary, call, negated
from transpile.ir.builtins import CHR, COUNT, TRUTH, WRAP, Effect
from transpile.ir.nodes import COMPARISONS, Expr, Literal, Span, Stmt
from transpile.ir.types import BOOL, INT, TEXT, VOID, Array
from transpile.ir.walk import expressions
from transpile.limits import DEEPEST_OPERATION, OPERATIONS, at_most

_SPECS = {"D": "d", "H": "X", "B": "b"}


def _kind_of(value: Expr) -> str:
    kinds = {TEXT: "text", BUFFER: "a string", ARRAY: "an array", VOID: "no value"}
    return "a number" if value.type in (INT, BOOL) else kinds.get(value.type, "a port")


class Expressions:
    def __init__(self, scope: Scope) -> None:
        self.scope, self.known, self._report = scope, scope.constants, scope.report
        self._arithmetic = scope.arithmetic
        self.before: list[Stmt] = []
        """What must run before the expression that has just been lowered."""
        self.calls = Calls(self)

    def any(self, value: Value) -> Expr:
        match value:
            case syntax.Constant(at, _, constant, radix):
                if isinstance(constant, str) and not constant.isascii():
                    self._report.assume(assumptions.HIGH_BYTES, at)
                literal = Literal(constant, radix, span=at)
                return literal if literal.type is TEXT else self._arithmetic.narrowed(literal, WRAP)
            case syntax.Element():
                return self.element(value)
            case syntax.Name():
                return self._named(value)
            case syntax.Call():
                return self.calls.value(value)
            case syntax.Negative(_, [operand]):
                return self._arithmetic.negative(self.number(operand))
            case syntax.Joined(at, parts):
                return ir.Concat(
                    self.in_order([partial(self.text, part) for part in parts]), span=at
                )
            case syntax.Formatted():
                return self._formatted(value)
        assert isinstance(value, syntax.Chain)
        return self._chain(value)

    def number(self, value: Value) -> Expr:
        return as_number(self.any(value), value.span)

    def truth(self, value: Value) -> Expr:
        return _as_truth(self.any(value), value.span)

    def text(self, value: Value) -> Expr:
        return as_text(self.any(value), value.span)

    def constant(self, value: Value) -> tuple[Expr, int]:
        made = self.number(value)
        if (number := self._arithmetic.constant_value(made)) is None:
            raise refuse(Code.ARGUMENTS, value.span, "a constant is needed here")
        return made, number

    def symbol(self, name: syntax.Name) -> Symbol:
        if symbol := self.scope.find(name.name):
            return symbol
        raise self.scope.undefined(name.name, name.span)

    def element(self, value: syntax.Element) -> ir.Element:
        symbol, count = self.symbol(value), len(value.parts)
        if symbol.variable.type not in (BUFFER, ARRAY):
            raise refuse(Code.ARGUMENTS, value.span, f"{value.name} is not an array or a string")
        symbol.dimensions = symbol.dimensions or count
        if count != symbol.dimensions:
            problem = f"{value.name} takes {symbol.dimensions} indices, but is given {count}"
            raise refuse(Code.ARGUMENTS, value.span, problem)
        given = self.in_order([partial(self.number, part) for part in value.parts])
        indices = tuple(self._arithmetic.as_index(part) for part in given)
        return ir.Element(ir.Var(symbol.variable), indices, Effect.NONE, span=value.span)

    def hold(self, value: Expr, name: str = "value", position: int | None = None) -> Expr:
        """Work it out now, or at an earlier position of `before`."""
        is_fixed = self._arithmetic.constant_value(value) is not None
        if is_fixed or isinstance(value, Literal) or isinstance(value.type, Array):
            return value
        held = ir.Var(self.scope.temporary(name, value.type), span=value.span)
        self.before.insert(
            len(self.before) if position is None else position, ir.Assign(held, value)
        )
        return held

    def in_order(self, operands: Sequence[Callable[[], Expr]]) -> tuple[Expr, ...]:
        """Lower each. If one needs statements, those on its left are held before these run."""
        done: list[Expr] = []
        settled = 0
        for lower in operands:
            start, made = len(self.before), lower()
            if len(self.before) > start:
                earlier = [self.hold(part, position=start) for part in reversed(done[settled:])]
                done[settled:], settled = reversed(earlier), len(done)
            done.append(made)
        return tuple(done)

    def operation(self, symbol: str, left: Expr, right: Value) -> Expr:
        one, other = self.in_order([lambda: left, partial(self.any, right)])
        if symbol in ("and", "or"):
            sides = _as_truth(one, left.span), _as_truth(other, right.span)
            if can_skip(other) and not self.scope.is_plain:
                return binary(BOOL, symbol, *sides)
            self._report.assume(assumptions.BOTH_SIDES, right.span)
            return binary(BOOL, "&" if symbol == "and" else "|", *sides)
        if symbol == "=":
            self._report.add(Code.LOOSE_FORM, right.span, "= in a condition is read as ==")
        if symbol in (*COMPARISONS, "="):
            return self.comparison("==" if symbol == "=" else symbol, one, other, right.span)
        one, other = as_number(one, left.span), as_number(other, right.span)
        ranges = range_of(one, self.known), range_of(other, self.known)
        if (symbol in builtins.DIVISIONS and (ranges[0][0] < 0 or ranges[1][0] <= 0)) or (
            symbol in ("<<", ">>") and not within(ranges[1], (0, 31))
        ):
            self._report.assume(assumptions.DIVISION, right.span)
        return self._arithmetic.operation(symbol, one, other)

    def comparison(self, symbol: str, left: Expr, right: Expr, at: Span) -> Expr:
        if {left.type, right.type} <= {TEXT, BUFFER}:
            return binary(BOOL, symbol, as_text(left, at), as_text(right, at))
        is_named = any(isinstance(part, ir.Var) for part in expressions(right))
        wanted = None if is_named else self._arithmetic.constant_value(right)
        if left.type is BOOL and symbol in ("==", "!=") and wanted in (0, 1):
            return left if (symbol == "==") == wanted else negated(left)
        return binary(BOOL, symbol, as_number(left, left.span), as_number(right, at))

    def _chain(self, chain: syntax.Chain) -> Expr:
        at_most(len(chain.operators), DEEPEST_OPERATION, OPERATIONS, chain.span.line)
        for first, second in arithmetic.misleading(chain.operators):
            problem = (
                f"{first} is evaluated before {second} here, because dScript works from left to "
                "right"
            )
            self._report.add(Code.PRECEDENCE, chain.span, problem)
            break
        result = self.any(chain.parts[0])
        for symbol, operand in zip(chain.operators, chain.parts[1:], strict=True):
            result = self.operation(symbol, result, operand)
        return result

    def _named(self, name: syntax.Name) -> Expr:
        word, at = name.name.lower(), name.span
        if not self.scope.find(name.name):
            if word in builtins.CONSTANTS:
                return ir.Call(builtins.CONSTANTS[word], span=at)
            if word in builtins.RATES:
                return call(builtins.BAUD, Literal(builtins.RATES[word], span=at))
        symbol = self.symbol(name)
        whole = ir.Var(symbol.variable, span=at)
        return call(symbol.reader, whole) if whole.type == PORT and symbol.reader else whole

    def _formatted(self, value: syntax.Formatted) -> Expr:
        number, at = self.number(value.parts[0]), value.span
        if value.letter == "C":
            if isinstance(number, Literal):
                return Literal(chr(int(number.value) & 0xFF), span=at)
            return call(
                CHR, self._arithmetic.narrowed(self._arithmetic.low_bits(number), builtins.BYTE)
            )
        if value.letter != "D":
            number = self._arithmetic.narrowed(self._arithmetic.low_bits(number), builtins.UNSIGNED)
        width = (
            ("0" if value.width.startswith("0") else "") + str(int(value.width))
            if value.width.strip("0")
            else ""
        )
        spec = width + _SPECS[value.letter]
        return ir.Formatted(number, "" if spec == "d" else spec, span=at)


def as_number(value: Expr, at: Span) -> Expr:
    if value.type not in (INT, BOOL):
        raise refuse(
            Code.ARGUMENTS, at, f"a number is needed here, but this gives {_kind_of(value)}"
        )
    return call(COUNT, value) if value.type is BOOL else value


def _as_truth(value: Expr, at: Span) -> Expr:
    if isinstance(value, Literal) and value.type is INT:
        return Literal(bool(value.value), span=at)
    return value if value.type is BOOL else call(TRUTH, as_number(value, at))


def as_text(value: Expr, at: Span) -> Expr:
    if value.type is TEXT:
        return value
    return ir.Formatted(value if value.type == BUFFER else as_number(value, at), span=at)
