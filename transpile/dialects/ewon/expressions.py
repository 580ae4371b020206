"""Lowers expressions: literals, variables, tags, slices and calls of the program's functions."""

import math
from collections.abc import Callable
from dataclasses import replace

from runtime_lib.ewon.errors import Code as DeviceCode
from runtime_lib.numbers import INT_MAX, INT_MIN
from runtime_lib.suggestions import did_you_mean
from transpile.diagnostics import Code, SourceError
from transpile.dialects.ewon import assumptions, builtins, syntax
from transpile.dialects.ewon.keywords import Keywords
from transpile.dialects.ewon.late_errors import FailsWhenRun
from transpile.dialects.ewon.operators import Operators, real_literal
from transpile.dialects.ewon.scope import Scope, type_of
from transpile.dialects.ewon.syntax import Phrase
from transpile.frontend.reporting import refuse
from transpile.ir.build import call
from transpile.ir.nodes import Boxed, Element, Expr, Invoke, Literal, Reference, Span, Var
from transpile.ir.types import TEXT, VOID


class Expressions:
    def __init__(self, scope: Scope, handler: Callable[[Expr, str], Expr]) -> None:
        self._scope, self._report = scope, scope.report
        self.operators = Operators(scope)
        self.keywords = Keywords(scope, self.operators, self.value, handler)

    def value(self, phrase: Phrase) -> Expr:
        at = phrase.span
        match phrase:
            case syntax.Number(_, digits):
                return self._number(digits, phrase)
            case syntax.Operation(_, "-", [syntax.Number(_, digits)]) if digits == str(-INT_MIN):
                return Literal(INT_MIN, span=at)
            case syntax.String(_, text):
                if len(text) > 255:
                    message = "a string of over 255 characters is reported to crash the device"
                    self._report.add(Code.DEVICE_TRAP, at, message)
                    self._report.assume(assumptions.LONG_LITERALS, at)
                return Literal(text, span=at)
            case syntax.Bracketed(_, inner):
                return self.value(inner)
            case syntax.Name():
                base, subscript = self.place(phrase)
                return self._part_of(base, subscript) if subscript else base
            case syntax.Sliced(_, text, subscript):
                return self._part_of(self.value(text), subscript)
            case syntax.Operation(_, operator, [operand]):
                return self.operators.unary(operator, self.value(operand))
            case syntax.Operation(_, operator, [left, right]):
                self._check_operation(operator, left)
                return self.operators.binary(operator, self.value(left), self.value(right))
            case syntax.Apply():
                return self.keywords.function(phrase)
            case syntax.UserCall(_, name):
                if (invoked := self.invoke(phrase)).type is VOID:
                    raise refuse(Code.ARGUMENTS, at, f"{name} gives no value")
                return invoked
        raise refuse(
            Code.SYNTAX, at, "TO is allowed only in the last index of a string, as in a$(1 TO 3)"
        )

    def integer(self, phrase: Phrase) -> Expr:
        return self.operators.integer(self.value(phrase))

    def invoke(self, phrase: syntax.UserCall) -> Expr:
        function = self._scope.find_function(phrase.name, phrase.span)
        values = [self.value(argument) for argument in phrase.arguments]
        if function.broken:
            return Invoke(function.result, function.routine, span=phrase.span)
        if len(values) != (wanted := len(function.parameters)):
            counted = f"{wanted} argument{'s' if wanted != 1 else ''}"
            problem = f"{function.name} takes {counted}, not {len(values)}"
            raise FailsWhenRun(DeviceCode.INVALID_PARAMETER, phrase.span, problem)
        arguments = []
        for parameter, value in zip(function.parameters, values, strict=True):
            stored = self.operators.stored(parameter.type, value)
            if parameter.by_reference and isinstance(stored, Var | Element):
                stored = Reference(stored, span=value.span)
            elif parameter.by_reference:
                stored = Boxed(parameter.type, stored, span=value.span)
            arguments.append(stored)
        return Invoke(function.result, function.routine, tuple(arguments), span=phrase.span)

    def place(self, phrase: syntax.Name) -> tuple[Expr, Phrase | None]:
        """Lower a name, and return it with the subscript that selects characters of it, if any."""
        name, at, subscripts = phrase.name, phrase.span, phrase.subscripts
        last = subscripts[-1] if subscripts else None
        array, rank = self._scope.array(name)
        is_extent = isinstance(last, syntax.Extent)
        if array and subscripts and not (is_extent and len(subscripts) == 1 and rank > 1):
            sliced = is_extent and type_of(name) is TEXT
            indices = tuple(map(self.integer, subscripts[:-1] if sliced else subscripts))
            return Element(Var(array, span=at), indices, span=at), last if sliced else None
        if len(subscripts) > (name[-1] in "$@!"):
            raise self._no_array(name, at)
        if name.endswith("@"):
            self._scope.check_tag(name[:-1], at)
            return call(builtins.FUNCTIONS["GETIO"], Literal(name[:-1], span=at)), last
        if name.endswith("!"):
            return call(builtins.WEB_FIELD, Literal(name[:-1], span=at)), last
        return Var(self._scope.variable(name), span=at), last

    def bounds(self, extent: syntax.Extent) -> list[Expr]:
        first = self.integer(extent.first) if extent.first else Literal(1)
        return [first, self.integer(extent.last)] if extent.last else [first]

    def _no_array(self, name: str, at: Span) -> SourceError:
        is_function = name.lower() in self._scope.functions
        if is_function or name.lower() in self._scope.indexed:
            hint = f"; a function is called as @{name}" if is_function else ""
            problem = f"no DIM makes {name} an array"
            return FailsWhenRun(DeviceCode.VARIABLE_NOT_FOUND, at, problem, hint)
        # It may be a function of a later firmware, which the device would run.
        message = f"{name} is not a built-in function, and no DIM makes it an array"
        return refuse(Code.UNDEFINED, at, message + did_you_mean(name, builtins.FUNCTIONS))

    def _part_of(self, text: Expr, subscript: Phrase) -> Expr:
        self._report.assume(assumptions.SLICE_RANGE, text.span)
        if isinstance(subscript, syntax.Extent):
            return call(builtins.SUBSTRING, self.operators.text(text), *self.bounds(subscript))
        return call(builtins.CHAR_AT, self.operators.text(text), self.integer(subscript))

    def _number(self, digits: str, phrase: Phrase) -> Expr:
        value = float(digits)
        literal = Literal(0, span=phrase.span)
        if math.isinf(value):
            raise refuse(Code.SYNTAX, phrase.span, "the number is too large")
        if digits.isdigit() and value <= INT_MAX:
            return replace(literal, value=int(value))
        return real_literal(value, literal)

    def _check_operation(self, operator: str, left: Phrase) -> None:
        if operator in ("/", "MOD"):
            reading = assumptions.DIVISION if operator == "/" else assumptions.NUMBERS
            self._report.assume(reading, left.span)
        last = left.arguments[-1:] if isinstance(left, syntax.Apply) else ()
        if operator in ("-", "*", "/") and last and not isinstance(last[0], syntax.Bracketed):
            self._report.assume(assumptions.OPERANDS, left.span)
        if operator == "^" and isinstance(left, syntax.Operation):
            self._report.assume(assumptions.POWER_PRIORITY, left.span)
            message = (
                f"^ has the same priority as {left.operator}, so the left one is evaluated first"
            )
            self._report.add(Code.PRECEDENCE, left.span, message)
