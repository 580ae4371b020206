"""Lowers WMPro expressions. Each operation rounds to single precision, and booleans are 1 or 0."""

from dataclasses import dataclass, replace

from runtime_lib.numbers import f32, to_int
from runtime_lib.suggestions import did_you_mean
from transpile.diagnostics import Code
from transpile.dialects.wmpro import assumptions, builtins, syntax
from transpile.dialects.wmpro.precedence import COMPARISONS, ranked
from transpile.dialects.wmpro.scope import (
    ALIASED,
    Constant,
    GroupPart,
    Object,
    Part,
    Scope,
    TypePart,
    Unusable,
)
from transpile.dialects.wmpro.syntax import Value
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import binary, call, negated
from transpile.ir.builtins import COUNT, ROUND, TRUNCATE, TRUTH
from transpile.ir.nodes import Expr, Literal, Span, Variable
from transpile.ir.types import BOOL, INT, NUMBER

_WORDS = (
    *builtins.FUNCTIONS, *builtins.OBJECT_FUNCTIONS, *builtins.VALUES, *builtins.CLOCK_PARTS,
)  # fmt: skip


@dataclass(frozen=True)
class CurrentDevice:
    """The device that a group's method is working on, and in an iterator also its position."""

    members: TypePart
    device: ir.Var
    place: ir.Var | None = None


def literal(number: float, at: Span, radix: int = 10) -> Expr:
    made = Literal(number, radix, span=at)
    return made if f32(number) == number else call(ROUND, made)


def unrounded(value: Expr) -> Expr:
    """Strip a value's rounding, for assignment to a channel, which rounds by itself."""
    return value.arguments[0] if isinstance(value, ir.Call) and value.builtin is ROUND else value


def _number(value: Expr) -> Expr:
    return call(COUNT, value) if value.type is BOOL else value


def _truth(value: Expr) -> Expr:
    if isinstance(value, Literal):
        return replace(value, value=bool(value.value))
    return value if value.type is BOOL else call(TRUTH, value)


def _minus(value: Expr) -> Expr:
    """Two signs before a number cancel, since Python's linters take `--1` for a mistake."""
    if isinstance(value, Literal) and isinstance(value.value, int | float) and value.value < 0:
        return replace(value, value=-value.value)
    return ir.Unary(NUMBER, "-", value)


def _whole(value: Expr) -> Expr:
    if isinstance(value, Literal):
        return replace(value, value=to_int(float(value.value)))
    return value if value.type is INT else call(TRUNCATE, value)


def _bitwise_and(first: Expr, second: Expr) -> Expr:
    """Lower a bitwise AND. With a mask of up to 24 bits, the result needs no rounding."""
    operands = _whole(first), _whole(second)
    masks = (int(operand.value) for operand in operands if isinstance(operand, Literal))
    made = binary(INT, "&", *operands)
    return made if any(0 <= mask < 2**24 for mask in masks) else call(ROUND, made)


class Expressions:
    def __init__(self, scope: Scope, part: Part, visit: CurrentDevice | None = None) -> None:
        self.scope, self.part, self.visit, self._report = scope, part, visit, scope.report
        self.read: dict[Variable, Span] = {}

    def number(self, value: Value) -> Expr:
        return _number(self._any(value))

    def truth(self, value: Value) -> Expr:
        return _truth(self._any(value))

    def alias(self, value: Value, *kinds: str) -> Variable:
        """Return this class's alias for an object, and declare one if there is none."""
        target = self.scope.object(value, *kinds)
        if isinstance(self.part, TypePart):
            problem = "a telegram can use only the variables of its type"
            raise refuse(Code.UNDEFINED, value.span, problem)
        name = value.name if isinstance(value, syntax.Name) else f"{target.kind} {target.number}"
        return self.part.alias(name, target, Span())

    def handle(self, value: Value, kind: str) -> Expr:
        """The object itself, not its value."""
        return self.part.member(self.alias(value, kind))

    def variable(self, name: str) -> ir.Var | ir.Member | None:
        """Look up a variable that `:=` can assign."""
        if name not in self.scope.own and (visit := self.visit):
            is_other = name in (*self.scope.shared, *builtins.OF_ITERATOR, *_WORDS)
            found = visit.members.variables.get(name) if is_other else visit.members.variable(name)
            if found:
                return ir.Member(NUMBER, visit.members.name, found, visit.device)
        symbol = self.scope.find(name)
        return ir.Var(symbol) if isinstance(symbol, Variable) else None

    def group(self, value: Value) -> GroupPart:
        name = value.name if isinstance(value, syntax.Name) else ""
        if name and not self.scope.find(name):
            raise self.scope.unknown(name, value.span)
        if not isinstance(found := self.scope.find(name), GroupPart):
            raise refuse(Code.ARGUMENTS, value.span, "the name before the dot is not a group")
        return found

    def _any(self, value: Value) -> Expr:
        return replace(self._unplaced(value), span=value.span)

    def _unplaced(self, value: Value) -> Expr:
        match value:
            case syntax.Constant(at, int(number) | float(number), radix):
                return literal(number, at, radix)
            case syntax.Chain():
                return self._any(ranked(value, self._report))
            case syntax.Operation(_, "NOT", [operand]):
                return negated(self.truth(operand))
            case syntax.Operation(at, "-", [syntax.Constant(_, int(number) | float(number))]):
                return literal(-number, at)
            case syntax.Operation(_, "-", [operand]):
                return _minus(self.number(operand))
            case syntax.Operation(at, operator, [left, right]):
                return self._infix(at, operator, left, right)
            case syntax.Applied():
                return self._applied(value)
            case syntax.Name():
                return self._named(value)
            case syntax.Indexed():
                return self._reading(value)
            case syntax.Dotted():
                return self._statistic(value)
        raise refuse(Code.ARGUMENTS, value.span, "a number is needed here, not a string")

    def _infix(self, at: Span, operator: str, left: Value, right: Value) -> Expr:
        if operator in ("AND", "OR", "XOR"):
            word = "!=" if operator == "XOR" else operator.lower()
            return binary(BOOL, word, self.truth(left), self.truth(right))
        first, second = self.number(left), self.number(right)
        if operator in COMPARISONS:
            return binary(BOOL, COMPARISONS[operator], first, second)
        if operator == "&":
            self._report.assume(assumptions.BITS, at)
            return _bitwise_and(first, second)
        divisor = unrounded(second)
        is_safe = isinstance(divisor, Literal) and abs(float(divisor.value)) > 1e-29
        if operator not in builtins.OPERATORS or (operator == "/" and is_safe):
            return call(ROUND, binary(NUMBER, operator, first, second))
        if operator != "^" or not (isinstance(second, Literal) and second.value in range(9)):
            self._report.assume(assumptions.EDGES, at)
        return call(builtins.OPERATORS[operator], first, second)

    def _named(self, value: syntax.Name) -> Expr:
        name, at, visit = value.name, value.span, self.visit
        if held := self.variable(name):
            if isinstance(held, ir.Var):
                self.read.setdefault(held.variable, at)
            return held
        if visit and visit.place and name in builtins.OF_ITERATOR and name not in self.scope.own:
            return call(builtins.OF_ITERATOR[name], visit.place)
        match self.scope.find(name):
            case Constant(variable):
                return ir.Var(variable)
            case Object():
                return self._reading(value)
            case Part():
                raise refuse(Code.ARGUMENTS, at, f"{name} has no value")
        if name in builtins.CLOCK_PARTS:
            return call(builtins.CLOCK, Literal(builtins.CLOCK_PARTS[name]))
        if name in builtins.VALUES:
            return call(builtins.VALUES[name])
        raise self.unknown(name, at)

    def unknown(self, name: str, at: Span) -> Exception:
        if self.visit and self.visit.members.has_errors:
            return Unusable(name)
        of_device = (*self.visit.members.variables, *builtins.OF_ITERATOR) if self.visit else ()
        return self.scope.unknown(name, at, *of_device, *_WORDS)

    def _reading(self, value: Value) -> Expr:
        alias = self.alias(value, *ALIASED)
        if alias.type is not NUMBER:
            raise refuse(Code.ARGUMENTS, value.span, "a curve needs a value in brackets")
        return ir.Var(alias)

    def _applied(self, value: syntax.Applied) -> Expr:
        name, at = value.name, value.span
        is_own = bool(self.scope.find(name))
        if not value.parts and name in (*builtins.VALUES, *builtins.CLOCK_PARTS):
            return self._named(syntax.Name(at, name))
        if not (is_own or name in builtins.FUNCTIONS or name in builtins.OBJECT_FUNCTIONS):
            raise self.scope.unknown(name, at, *_WORDS)
        if len(value.parts) != 1:
            raise refuse(Code.ARGUMENTS, at, f"{name} takes one argument, not {len(value.parts)}")
        (argument,) = value.parts
        if is_own:
            curve = self.alias(syntax.Name(at, name), "CURVE")
            return call(builtins.LOOK_UP, ir.Var(curve), self.number(argument))
        if wanted := builtins.OBJECT_FUNCTIONS.get(name):
            if name == "TIMELEFT":
                self._report.assume(assumptions.TIME_LEFT, at)
            return call(wanted.row, self.handle(argument, wanted.kind))
        if name not in builtins.PROVEN_FUNCTIONS:
            self._report.assume(assumptions.FUNCTIONS, at)
        return call(builtins.FUNCTIONS[name], self.number(argument))

    def _statistic(self, value: syntax.Dotted) -> Expr:
        owner, word, at = value.owner, value.name, value.span
        if self.visit and not self.visit.place:
            raise refuse(Code.ARGUMENTS, at, "SELECT and SORT BY cannot use a group's statistics")
        if not isinstance(owner, syntax.Dotted):
            group = self.group(owner)
            if word != "COUNT":
                raise refuse(Code.ARGUMENTS, at, "write Group.COUNT, or Group.Variable.MEAN")
            return call(builtins.COUNT, group.itself)
        group = self.group(owner.owner)
        assert group.members
        if word not in builtins.STATISTICS:
            raise refuse(Code.UNDEFINED, at, f"{word} is none of {', '.join(builtins.STATISTICS)}")
        if not (variable := group.members.variable(owner.name)):
            if group.members.has_errors:
                raise Unusable(owner.name)
            near = did_you_mean(owner.name, group.members.variables)
            raise refuse(Code.UNDEFINED, at, f"the group's type has no {owner.name}{near}")
        self._report.assume(assumptions.STATISTICS, at)
        values = call(builtins.VALUES_OF, group.itself, group.members.member(variable))
        return call(builtins.STATISTICS[word], values)
