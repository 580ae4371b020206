"""Executes steps. Globals and routines are attributes of a host, as in a converted program."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from runtime_lib import EndRequest, GoTo, Ref, i32
from runtime_lib.controller.base import Controller
from targets.interpreter.steps import NextPass, Skip, Step, Steps
from transpile.ir import nodes as ir
from transpile.ir.builtins import Form
from transpile.ir.nodes import Expr, Variable

_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv,
    "%": operator.mod, "&": operator.and_, "|": operator.or_, "^": operator.xor,
    ">>": operator.rshift, "==": operator.eq, "!=": operator.ne, "<": operator.lt,
    "<=": operator.le, ">": operator.gt, ">=": operator.ge, "//": operator.floordiv,
    "is": operator.is_, "is not": operator.is_not,
}  # fmt: skip
_UNARY: dict[str, Callable[[Any], Any]] = {
    "-": operator.neg,
    "~": operator.inv,
    "not": operator.not_,
}


@dataclass
class Position:
    """Where the running program is."""

    line: int = 0
    depth: int = 0


@dataclass
class Frame:
    cells: dict[Variable, Ref[Any]] = field(default_factory=dict)
    bounds: dict[int, tuple[int, int]] = field(default_factory=dict)
    """The last value and the step of each FOR that has begun."""


@dataclass(frozen=True)
class Bindings:
    """The host's attribute for each global, each routine or subroutine, and each start of work."""

    variables: Mapping[Variable, str]
    routines: Mapping[str, str]
    starts: Mapping[str, str]


class _Global(Ref[Any]):
    def __init__(self, host: object, name: str) -> None:
        self._host, self._name = host, name

    @property
    def value(self) -> Any:
        return getattr(self._host, self._name)

    @value.setter
    def value(self, value: Any) -> None:
        setattr(self._host, self._name, value)


class Machine:
    def __init__(
        self, device: Controller, host: object, bindings: Bindings, position: Position
    ) -> None:
        self._device, self._host, self._bindings, self._position = device, host, bindings, position

    def run(self, code: Steps, start: int, frame: Frame) -> ir.Stmt | None:
        """Gives the Return or GosubReturn that was reached, if any."""
        steps, at = code.steps, start
        while at < len(steps):
            step = steps[at]
            statement = step.statement
            self._position.line = statement.span.line or self._position.line
            match statement:
                case ir.Return() | ir.GosubReturn():
                    return statement
                case ir.Goto(label):
                    at = code.labels[label]
                case ir.Try(trap):
                    with self.value(trap, frame):
                        self.run(code.tried[id(statement)], 0, frame)
                    at += 1
                case ir.If() | ir.Match() | ir.For() | NextPass() | Skip():
                    target = self._branch(step, frame)
                    at = at + 1 if target is None else step.targets[target]
                case _:
                    self._resuming(self._execute, statement, frame, None)
                    at += 1
        return None

    def _resuming(
        self, action: Callable[[Any, Frame], Any], node: ir.Node, frame: Frame, fallback: object
    ) -> Any:
        try:
            return action(node, frame)
        except Exception as error:
            if not self._device.resumes(error):
                raise
            return fallback

    def _branch(self, step: Step, frame: Frame) -> int | None:
        match step.statement:
            case ir.If(condition):
                return 0 if self._resuming(self.value, condition, frame, False) else 1
            case ir.Match(subject, values):
                found = self._resuming(self.value, subject, frame, "")
                return values.index(found) if found in values else len(values)
            case ir.For() as loop:
                first, last, stride = [
                    self._resuming(self.value, bound, frame, fallback)
                    for bound, fallback in ((loop.first, 0), (loop.last, 0), (loop.step, 1))
                ]
                if loop.may_skip and (first > last if stride > 0 else first < last):
                    return 0
                self._cell(loop.counter, frame).value = first
                frame.bounds[id(loop)] = last, stride
                return None
            case NextPass(loop):
                (last, stride), counter = frame.bounds[id(loop)], self._cell(loop.counter, frame)
                stepped = counter.value + stride
                counter.value = i32(stepped)
                return (
                    0
                    if (stride > 0 and stepped <= last) or (stride < 0 and stepped >= last)
                    else None
                )
        return 0

    def _execute(self, statement: ir.Stmt, frame: Frame) -> None:
        match statement:
            case ir.Assign(ir.Var(variable), value):
                result = self.value(value, frame)
                self._cell(variable, frame).value = result
            case ir.Assign(ir.Element(array, indices), value):
                result = self.value(value, frame)
                self.value(array, frame)[self._index(indices, frame)] = result
            case ir.Do(call):
                self.value(call, frame)
            case ir.Gosub(label):
                self._invoke(label, [])
            case ir.Transfer(label):
                raise GoTo(getattr(self._host, self._bindings.starts[label]))
            case ir.Fail(code, message):
                raise self._device.error(code, message)
            case ir.End():
                raise EndRequest
            case _:
                raise TypeError(statement)

    def value(self, expression: Expr, frame: Frame) -> Any:
        match expression:
            case ir.Literal(value):
                return value
            case ir.Var(variable):
                return self._cell(variable, frame).value
            case ir.Call():
                return self._call(expression, frame)
            case ir.Binary(_, "and", left, right):
                return self.value(left, frame) and self.value(right, frame)
            case ir.Binary(_, "or", left, right):
                return self.value(left, frame) or self.value(right, frame)
            case ir.Binary(_, op, left, right):
                return _OPERATORS[op](self.value(left, frame), self.value(right, frame))
            case ir.Unary(_, op, operand):
                return _UNARY[op](self.value(operand, frame))
            case ir.Element(array, indices):
                return self.value(array, frame)[self._index(indices, frame)]
            case ir.Choice(_, test, yes, no):
                return self.value(yes if self.value(test, frame) else no, frame)
            case ir.Bind(_, variable, value):
                result = self._cell(variable, frame).value = self.value(value, frame)
                return result
            case ir.Slice(text, start, stop):
                return self.value(text, frame)[start:stop]
            case ir.Concat(parts):
                return "".join(self._values(parts, frame))
            case ir.Formatted(value, spec):
                return format(self.value(value, frame), spec)
            case ir.Invoke(_, routine, arguments):
                return self._invoke(routine, self._values(arguments, frame))
            case ir.Reference(ir.Var(variable)):
                return self._cell(variable, frame)
            case ir.Reference(ir.Element(array, indices)):
                return self.value(array, frame).ref(*self._values(indices, frame))
            case ir.Boxed(_, value):
                return Ref(self.value(value, frame))
            case ir.Entry(label):
                return getattr(self._host, self._bindings.starts[label])
        raise TypeError(expression)

    def _values(self, expressions: tuple[Expr, ...], frame: Frame) -> list[Any]:
        return [self.value(it, frame) for it in expressions]

    def _index(self, indices: tuple[Expr, ...], frame: Frame) -> Any:
        return tuple(self._values(indices, frame)) if indices[1:] else self.value(indices[0], frame)

    def _cell(self, variable: Variable, frame: Frame) -> Ref[Any]:
        if variable in frame.cells:
            return frame.cells[variable]
        if variable not in self._bindings.variables:
            return frame.cells.setdefault(variable, Ref(0))
        name = self._bindings.variables[variable]
        held = vars(self._host).get(name)
        return held if isinstance(held, Ref) else _Global(self._host, name)

    def _invoke(self, name: str, arguments: list[Any]) -> Any:
        line = self._position.line
        result = getattr(self._host, self._bindings.routines[name])(*arguments)
        self._position.line = line
        return result

    def _call(self, call: ir.Call, frame: Frame) -> Any:
        builtin, form = call.builtin, call.builtin.form
        if form is Form.SET_ITEM:
            value, key = self._values(call.arguments[::-1], frame)
            return operator.setitem(getattr(self._device, builtin.runtime), key, value)
        values = self._values(call.arguments, frame)
        match form:
            case Form.CONSTANT:
                return builtin.function()
            case Form.OWN_METHOD:
                return getattr(values[0], builtin.runtime)(*values[1:], *builtin.fixed)
            case Form.OWN_ATTRIBUTE:
                return getattr(values[0], builtin.runtime)
            case Form.SET_ATTRIBUTE:
                return setattr(self._device, builtin.runtime, values[0])
            case Form.FUNCTION:
                return builtin.function()(*values)
        found = operator.attrgetter(builtin.runtime)(self._device)
        if form is not Form.METHOD:
            return found[values[0]] if form is Form.ITEM else found
        pairs = list(zip(builtin.parameters_for(len(values)), values, strict=True))
        named = {parameter.name: value for parameter, value in pairs if parameter.named}
        return found(*[value for parameter, value in pairs if not parameter.named], **named)
