"""Lowers the statements that stand alone. `blocks` and `loops` deal with those that nest."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from runtime_lib.ewon.errors import Code as DeviceCode
from runtime_lib.suggestions import did_you_mean
from transpile.analysis.effects import effects
from transpile.diagnostics import Code, SourceError
from transpile.dialects.ewon import assumptions, builtins, syntax
from transpile.dialects.ewon.builtins import COMMANDS
from transpile.dialects.ewon.expressions import Expressions
from transpile.dialects.ewon.late_errors import FailsWhenRun, failure
from transpile.dialects.ewon.loops import LoopEnd, LoopHead
from transpile.dialects.ewon.scope import Scope, type_of
from transpile.dialects.ewon.syntax import Phrase
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import call
from transpile.ir.builtins import Effect
from transpile.ir.nodes import Body, Expr, Literal, Span
from transpile.ir.types import TEXT, VOID


@dataclass(frozen=True)
class ComputedJump(ir.Stmt):
    """Stands until it is known which labels the text could name."""

    target: Expr
    is_call: bool
    OPERANDS = ("target",)


class Statements:
    def __init__(self, scope: Scope, handler: Callable[[Expr, str], Expr]) -> None:
        self.scope, self.report = scope, scope.report
        self.expressions = Expressions(scope, handler)
        self._operators, self._keywords = self.expressions.operators, self.expressions.keywords

    def lower(self, phrase: Phrase) -> Body:
        try:
            return tuple(replace(statement, span=phrase.span) for statement in self._lower(phrase))
        except SourceError as error:
            failed = replace(self.failed(error), span=phrase.span)
        if isinstance(phrase, syntax.ForHead):
            return failed, self._single_pass(phrase.counter, phrase.span)
        return (failed,)

    def condition(self, phrase: syntax.IfHead | syntax.Broken) -> tuple[Body, Expr]:
        """Lower an IF's test, with any statements before it. A faulty one fails and is false."""
        if isinstance(phrase, syntax.Broken):
            return self.lower(phrase), Literal(False)
        try:
            return (), self._operators.truth(self.expressions.value(phrase.condition))
        except SourceError as error:
            return (self.failed(error),), Literal(False)

    def failed(self, error: SourceError) -> ir.Stmt:
        self.report.diagnostics.append(error.diagnostic)
        if isinstance(error, FailsWhenRun):
            self.report.assume(assumptions.LATE_ERRORS, failure(error).span)
        return failure(error)

    def leave_function(self, at: Span) -> ir.Stmt:
        function = self.scope.function
        assert function is not None
        if function.result is VOID:
            return ir.Return(span=at)
        return ir.Return(ir.Var(function.frame.variable(f"${function.name}"), span=at), span=at)

    def _lower(self, phrase: Phrase) -> Body:
        match phrase:
            case syntax.Broken(at, error, "FOR", counter):
                return self.failed(error), self._single_pass(counter or "i%", at)
            case syntax.Broken(_, error):
                return (self.failed(error),)
            case syntax.Assignment(_, target, value):
                return (self._assignment(target, value),)
            case syntax.Apply(_, keyword):
                done = ir.Do(self._keywords.command(phrase))
                return (done, ir.Stop()) if keyword in builtins.ENDS_PROGRAM else (done,)
            case syntax.UserCall():
                return (ir.Do(self.expressions.invoke(phrase)),)
            case syntax.Output():
                return (ir.Do(self._output(phrase)),)
            case syntax.Dim(_, arrays):
                return tuple(map(self._dim, arrays))
            case syntax.Jump(_, keyword, target):
                return (self._jump(keyword == "GOSUB", self.expressions.value(target)),)
            case syntax.ForHead():
                return (self._loop_head(phrase),)
            case syntax.Next(_, counter):
                return (LoopEnd(self.scope.variable(counter) if counter else None),)
            case syntax.Word(at, "RETURN"):
                return (self.leave_function(at) if self.scope.function else ir.GosubReturn(),)
            case syntax.Word(_, "END"):
                return (ir.End(),)
            case syntax.Word(at, "ENDFN"):
                raise FailsWhenRun(DeviceCode.SYNTAX_ERROR, at, "this ENDFN has no FUNCTION")
        raise refuse(Code.BLOCK, phrase.span, "a function cannot begin here")

    def _assignment(self, target: syntax.Name, phrase: Phrase) -> ir.Stmt:
        place, subscript = self.expressions.place(target)
        value = self.expressions.value(phrase)
        if target.name.endswith("@") and not subscript:
            tag = Literal(target.name[:-1], span=target.span)
            return ir.Do(call(builtins.TAG_ASSIGN, tag, self._operators.plain(value)))
        if not isinstance(place, ir.Var | ir.Element):
            raise refuse(
                Code.UNSUPPORTED, target.span, f"{target.name} cannot be assigned this way"
            )
        value = self._operators.stored(place.type, value)
        if subscript is None:
            return ir.Assign(place, value)
        if Effect.CHANGES in effects(place):
            message = (
                "when a part of a string array's row is assigned, the row's index cannot call a "
                "function"
            )
            raise refuse(Code.UNSUPPORTED, target.span, message)
        self.report.assume(assumptions.SLICE_RANGE, target.span)
        if isinstance(subscript, syntax.Extent):
            bounds = self.expressions.bounds(subscript)
            return ir.Assign(place, call(builtins.SPLICE, place, value, *bounds))
        position = self.expressions.integer(subscript)
        return ir.Assign(place, call(builtins.WITH_CHAR, place, value, position))

    def _output(self, phrase: syntax.Output) -> Expr:
        keyword, at = phrase.keyword, phrase.span
        if phrase.loose:
            self.report.add(
                Code.LOOSE_FORM, at, "the items are read as if there were a semicolon between them"
            )
        arguments = [self.expressions.value(part) for part in phrase.where]
        items = [self.expressions.value(part) for part in phrase.items]
        if keyword == "PUT":
            arguments += [*items, Literal(phrase.ends_line)]
        elif items or not phrase.ends_line:
            text = ir.Concat(tuple(map(self._operators.spelled, items)), span=at)
            arguments += [text, Literal("\n" if phrase.ends_line else "")]
        return self._keywords.apply(keyword, COMMANDS[keyword], arguments, at)

    def _dim(self, array: syntax.Name) -> ir.Stmt:
        if not array.subscripts or array.name[-1] in "@!":
            raise refuse(Code.SYNTAX, array.span, "DIM needs a variable and its sizes, as in a(10)")
        variable = self.scope.frame_of(array.name).dimension(array.name, len(array.subscripts))
        if type_of(array.name) is TEXT:
            self.report.assume(assumptions.TEXT_ARRAYS, array.span)
        sizes = map(self.expressions.integer, array.subscripts)
        rows = builtins.SMALL_ARRAYS if len(array.subscripts) <= 3 else builtins.ARRAYS
        return ir.Assign(ir.Var(variable), call(rows[type_of(array.name)], *sizes))

    def _jump(self, is_call: bool, target: Expr) -> ir.Stmt:
        if not (isinstance(target, Literal) and isinstance(target.value, str)):
            self.report.assume(assumptions.FLEXY_FORMS, target.span)
            return ComputedJump(self._operators.text(target), is_call)
        name, scope = target.value.strip(), self.scope
        own, top = (frame.labels.get(name.lower()) for frame in (scope.frame, scope.top))
        if own and not is_call:
            return ir.Goto(own)
        if top and is_call:
            return ir.Gosub(top)
        if top:
            self.report.assume(assumptions.LEAVING_FUNCTIONS, target.span)
            return ir.Transfer(top)
        if any(name.lower() in function.frame.labels for function in scope.functions.values()):
            message = (
                f"the label {name} is inside a function, so only a GOTO in that function can jump "
                "to it"
            )
            raise refuse(Code.UNSUPPORTED, target.span, message)
        hint = did_you_mean(name, [*scope.frame.labels.values(), *scope.top.labels.values()])
        problem = f"there is no label {name}"
        raise FailsWhenRun(DeviceCode.UNDEFINED_LABEL, target.span, problem, hint)

    def _loop_head(self, phrase: syntax.ForHead) -> ir.Stmt:
        if phrase.counter[-1] in "$@!":
            problem = f"the counter {phrase.counter} is not a number variable"
            raise FailsWhenRun(DeviceCode.NOT_A_VARIABLE, phrase.span, problem)
        counter = self.scope.variable(phrase.counter)
        first, last, step = (
            self._operators.stored(
                counter.type, self.expressions.value(bound) if bound else Literal(1)
            )
            for bound in (phrase.first, phrase.last, phrase.step)
        )
        if not all(isinstance(part, Literal) for part in (last, step)):
            self.report.assume(assumptions.FOR_LOOPS, phrase.span)
        return LoopHead(counter, first, last, step)

    def _single_pass(self, name: str, at: Span) -> ir.Stmt:
        """Stands for a FOR that has an error, so that its NEXT is not a second one."""
        counter = self.scope.variable(name if name[-1] not in "$@!" else "i%")
        one = self._operators.stored(counter.type, Literal(1))
        return LoopHead(counter, one, one, one, excused=True, span=at)
