"""Lowers the statements of a routine, an iterator or a telegram's line."""

from dataclasses import replace
from functools import partial

from runtime_lib.suggestions import did_you_mean
from runtime_lib.wmpro.bank_layout import KNOWN
from runtime_lib.wmpro.commands import CHANNEL_FIELDS
from transpile.diagnostics import Code
from transpile.dialects.wmpro import assumptions, builtins, syntax
from transpile.dialects.wmpro.builtins import COMMANDS
from transpile.dialects.wmpro.expressions import Expressions, unrounded
from transpile.dialects.wmpro.scope import RoutinePart, TypePart, failure
from transpile.dialects.wmpro.syntax import Block, Statement, Value
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import call
from transpile.ir.nodes import Body, Expr, Literal, Span, Stmt, Variable

_ARGUMENTS = {"ACKNOWLEDGE": 0, "UPDATE": 0, "PRINT": 2, "PUTPAR": 5}


class Statements:
    def __init__(self, expressions: Expressions) -> None:
        self._expressions, self._scope = expressions, expressions.scope
        self._part, self._report = expressions.part, expressions.scope.report
        self.written: set[Variable] = set()

    def block(self, block: Block) -> Body:
        return tuple(
            self._statement(item) if isinstance(item, Statement) else item for item in block
        )

    def _statement(self, statement: Statement) -> Stmt:
        at = statement.span
        if statement.error:
            self.block(statement.body + statement.otherwise)  # For the errors in them.
            return failure(statement.error, at)
        if statement.verb == "IF":
            test = self._scope.attempt(partial(self._expressions.truth, statement.values[0]), at)
            arms = self.block(statement.body), self.block(statement.otherwise)
            return test if isinstance(test, ir.Fail) else ir.If(test, *arms, span=at)
        return replace(self._scope.attempt(partial(self._simple, statement), at), span=at)

    def _simple(self, statement: Statement) -> Stmt:
        verb, values, at = statement.verb, statement.values, statement.span
        if verb in (":=", "<-"):
            return self._assignment(verb, *values)
        if isinstance(self._part, TypePart) and verb != "PRINT":
            raise refuse(Code.ARGUMENTS, at, f"a telegram cannot use {verb}")
        if len(values) != (wanted := _ARGUMENTS.get(verb, 1)):
            words = f"{wanted} argument{'s' if wanted != 1 else ''}"
            raise refuse(Code.ARGUMENTS, at, f"{verb} takes {words}, not {len(values)}")
        if verb in ("PUTPAR", "UPDATE"):
            self._needs_procedure(verb, at)
        if on_object := builtins.OBJECT_COMMANDS.get(verb):
            return ir.Do(call(on_object.row, self._expressions.handle(values[0], on_object.kind)))
        if verb == "CALL":
            return ir.Do(self._call(values[0]))
        return ir.Do(call(COMMANDS[verb], *self._arguments(verb, values, at)))

    def _needs_procedure(self, what: str, at: Span) -> None:
        if not (isinstance(self._part, RoutinePart) and self._part.is_procedure):
            self._report.add(Code.LOOSE_FORM, at, f"the device takes {what} only in a PROCEDURE")

    def _assignment(self, sign: str, target: Value, given: Value) -> Stmt:
        expressions, at = self._expressions, target.span
        if isinstance(target, syntax.Dotted):
            return self._setting(target, given)
        if isinstance(target, syntax.Name) and (held := expressions.variable(target.name)):
            if isinstance(self._part, TypePart) and target.name in self._part.settings:
                raise refuse(
                    Code.ARGUMENTS, at, f"a telegram cannot set the parameter {target.name}"
                )
            if sign == "<-":
                self._report.add(Code.LOOSE_FORM, at, f"the variable {target.name} is set with <-")
            if isinstance(held, ir.Var):
                self.written.add(held.variable)
            return ir.Assign(held, expressions.number(given))
        if isinstance(target, syntax.Name) and not self._scope.find(target.name):
            if target.name not in (*builtins.OF_ITERATOR, *builtins.VALUES):
                raise expressions.unknown(target.name, at)
            raise refuse(Code.ARGUMENTS, at, f"{target.name} cannot be set")
        channel = expressions.alias(target, "CHANNEL")
        if sign == ":=":
            self._report.add(Code.LOOSE_FORM, at, "a channel is fed with :=, not with <-")
        return ir.Assign(ir.Var(channel), unrounded(expressions.number(given)))

    def _setting(self, target: syntax.Dotted, given: Value) -> Stmt:
        channel = self._expressions.handle(target.owner, "CHANNEL")
        if (name := target.name.replace("_", "")) not in CHANNEL_FIELDS:
            problem = f"{target.name} is none of {', '.join(CHANNEL_FIELDS)}"
            raise refuse(Code.UNDEFINED, target.span, problem)
        self._needs_procedure(f"a change of {name}", target.span)
        value = self._expressions.number(given)
        return ir.Do(call(builtins.SET_CHANNEL, channel, Literal(name), value))

    def _call(self, target: Value) -> Expr:
        at = target.span
        if isinstance(target, syntax.Dotted):
            group = self._expressions.group(target.owner)
            if target.name not in group.iterators:
                near = did_you_mean(target.name, group.iterators)
                raise refuse(Code.UNDEFINED, at, f"the group has no iterator {target.name}{near}")
            return call(builtins.ITERATE, group.member(f"@{target.name}"))
        name = target.name if isinstance(target, syntax.Name) else ""
        if name and not self._scope.find(name):
            raise self._scope.unknown(name, at)
        if not isinstance(callee := self._scope.find(name), RoutinePart):
            raise refuse(Code.ARGUMENTS, at, "CALL takes a routine, or Group.Iterator")
        if callee.is_procedure:
            self._needs_procedure("a CALL of a PROCEDURE", at)
        return call(COMMANDS["CALL"], callee.itself)

    def _arguments(self, verb: str, values: tuple[Value, ...], at: Span) -> tuple[Expr, ...]:
        number = self._expressions.number
        match verb, values:
            case "PRINT", [syntax.Constant(_, str(text)), value]:
                self._report.assume(assumptions.PRINTING, at)
                return Literal(text), number(value)
            case "PRINT", _:
                raise refuse(Code.ARGUMENTS, at, "PRINT takes a string and then a number")
            case "PUTPAR", [first, *address, value]:
                self._report.assume(assumptions.BANK, at)
                if isinstance(first, syntax.Constant) and first.value not in KNOWN:
                    problem = f"the parameter {first.value} is not emulated, so this has no effect"
                    self._report.add(Code.NOT_EMULATED, at, problem)
                given = value.value if isinstance(value, syntax.Constant) else None
                last = Literal(given) if isinstance(given, str) else number(value)
                return *map(number, (first, *address)), last
            case "LOGENTRY", [entry]:
                return (self._scope.object(entry, "LOGENTRY").literal,)
            case "SEND" | "SILENCE", [telegram]:
                return self._telegram(verb, telegram)
            case "UPDATE", _:
                self._report.assume(assumptions.SCAN, at)
        return ()

    def _telegram(self, verb: str, telegram: Value) -> tuple[Expr, ...]:
        visit, at = self._expressions.visit, telegram.span
        if not (visit and visit.place):
            raise refuse(Code.ARGUMENTS, at, f"only an iterator can use {verb}")
        if not (isinstance(telegram, syntax.Name) and telegram.name in visit.members.telegrams):
            known = ", ".join(visit.members.telegrams) or "none"
            raise refuse(Code.UNDEFINED, at, f"{verb} takes a telegram; the type has {known}")
        self._report.assume(assumptions.BUS, at)
        return visit.place, Literal(telegram.name)
