"""Lowers a whole file: a class for each routine, type and group, and one that runs them."""

from dataclasses import replace
from functools import partial
from typing import TypeVar

from transpile.diagnostics import Code
from transpile.dialects import Lowered, Source
from transpile.dialects.wmpro import assumptions, startup, syntax
from transpile.dialects.wmpro.builtins import COMMANDS, DEVICE
from transpile.dialects.wmpro.expressions import literal
from transpile.dialects.wmpro.lexer import Tokens
from transpile.dialects.wmpro.outline import Outline
from transpile.dialects.wmpro.parser import parse
from transpile.dialects.wmpro.reader import Reader
from transpile.dialects.wmpro.routines import lower_group, lower_routine
from transpile.dialects.wmpro.scope import (
    Constant,
    GroupPart,
    Object,
    Part,
    RoutinePart,
    Scope,
    Symbol,
    TypePart,
    Unusable,
    failure,
)
from transpile.dialects.wmpro.settings_check import check_settings
from transpile.dialects.wmpro.syntax import APPLICATION_SCRIPT, Script
from transpile.dialects.wmpro.telegrams import describe_type, lower_type
from transpile.frontend.reporting import Report, refuse
from transpile.ir import nodes as ir
from transpile.ir.build import call
from transpile.ir.nodes import Literal, Span, Stmt, Variable
from transpile.ir.program import Declaration, Program, Routine
from transpile.ir.types import NUMBER
from transpile.ir.walk import code

P = TypeVar("P", bound=Part)


def lower(source: Source) -> Lowered:
    report, lines = Report(), tuple(source.text.split("\n"))
    tokens = Tokens(lines)
    outline = Outline(Reader(tokens, report))
    scripts = list(outline.scripts(parse(tokens, report)))
    if scripts:
        _note_punctuation(scripts, report)
        report.assume(assumptions.SCAN, scripts[0].span)
    else:
        report.add(Code.EMPTY, Span(1, 1), "the file holds no statement")
    program = Program(source.name, lines, DEVICE, preface=tuple(outline.remarks))
    program = _Lowerer(report).lower(program, scripts)
    check_settings(source, scripts, program, report)
    return Lowered(program, tuple(report.diagnostics))


def _note_punctuation(scripts: list[Script], report: Report) -> None:
    """Note the assumption at the first construct that the vendor's public drivers do not show."""
    for element in (element for script in scripts for element in script.elements):
        if not (isinstance(element, syntax.DeviceType) and element.bus == "GFBI"):
            report.assume(assumptions.PUNCTUATION, element.span)
            return


class _Lowerer:
    def __init__(self, report: Report) -> None:
        self._report, self._scope = report, Scope(report)
        self._parts: dict[str, Part] = {}
        self._constants: list[Declaration] = []
        self._starting: list[Stmt] = []
        self._running: list[tuple[str, int, Stmt]] = []
        """Each call of a routine, with its entry and its script's number."""
        self._defined: set[str] = set()
        """In the script in hand."""

    def lower(self, program: Program, scripts: list[Script]) -> Program:
        self._scope.later = {declared.name for script in scripts for declared in script.elements}
        last = {script.number: script for script in scripts if script.is_wrapped}
        for script in scripts:
            if not script.is_wrapped or script is last[script.number]:
                self._script(script)
            else:
                self._replaced(script, last[script.number])
        calls = sorted(self._running, key=lambda entry: entry[1])
        bodies = {"define": self._starting} | {
            name: [made for entry, _, made in calls if entry == name] for name in ("boot", "scan")
        }
        used = {name: tuple(body) for name, body in bodies.items() if body or name == "scan"}
        return replace(
            program,
            globals=tuple(self._constants),
            routines=tuple(Routine(*pair) for pair in used.items()),
            entries={name: name for name in used},
            parts=tuple(self._finished(part, program) for part in self._parts.values()),
        )

    def _finished(self, part: Part, whole: Program) -> Program:
        return replace(
            whole,
            source=part.name,
            base=part.base,
            preface=part.preface,
            globals=(*self._constants, *part.declarations),
            routines=tuple(part.routines),
            entries=part.entries,
        )

    def _replaced(self, script: Script, later: Script) -> None:
        """Its classes are made, but nothing uses them."""
        problem = f"the script of the same number at line {later.span.line} replaces this one"
        self._report.add(Code.UNREACHABLE, script.span, problem)
        scope = self._scope
        kept = dict(scope.shared), dict(scope.types), list(self._starting), list(self._running)
        self._script(script)
        scope.shared, scope.types, self._starting, self._running = kept

    def _script(self, script: Script) -> None:
        self._defined = set()
        for element in script.elements:
            self._scope.own = {}
            made = self._scope.attempt(partial(self._element, element, script), element.span)
            if isinstance(made, ir.Fail):
                self._scope.shared.setdefault(element.name, Unusable(element.name))
                made = [*element.comments, made]
            self._starting += made

    def _element(self, given: syntax.Declared, script: Script) -> list[Stmt]:
        """Lower one top-level element, and return the statements that set it up at each start."""
        at, scope = given.span, self._scope
        match given:
            case syntax.Routine():
                self._routine(given, script)
                return []
            case syntax.DeviceType():
                return [self._device_type(given)]
            case syntax.Group():
                return [self._group(given)]
            case syntax.Define(target=syntax.Constant(value=int(number) | float(number))):
                variable = Variable(given.name, NUMBER)
                self._define(given, Constant(variable))
                comments = tuple(given.comments)
                self._constants.append(Declaration(variable, literal(number, at), True, comments))
                return []
            case syntax.Define(target=syntax.Indexed(_, kind, number)):
                self._define(given, target := Object(kind, int(number), given.name))
                return [*given.comments, *startup.define(given, target, scope)]
            case syntax.Device():
                kind_of = self._type(given.type_id, "GFBI", at)
                return [*given.comments, startup.add_device(given, kind_of, scope)]
            case syntax.Automatic():
                self._type(given.type_id, "AEACOM", at)
                numbers = (Literal(number) for number in (given.first, given.last, given.type_id))
                return [*given.comments, startup.order("hand_out_devices", at, *numbers)]
            case syntax.Aeacom():
                return [*given.comments, startup.configure_aeacom(given, scope)]
        assert isinstance(given, syntax.Broken)
        scope.shared[given.name] = Unusable(given.name)
        if given.type_id:
            scope.types[given.type_id] = Unusable(given.name)
        return [*given.comments, failure(given.error, at)]

    def _define(self, given: syntax.Declared, symbol: Symbol) -> None:
        if given.name in self._defined:
            self._report.add(Code.DUPLICATE, given.span, f"{given.name} is defined twice")
        else:
            self._defined.add(given.name)
            self._scope.shared[given.name] = symbol

    def _part(self, kind: type[P], name: str, base: str, comments: syntax.Trivia) -> P:
        while name in self._parts:
            name += " "
        part = self._parts[name] = kind(name, base, tuple(comments))
        return part

    def _routine(self, given: syntax.Routine, script: Script) -> None:
        written = (*given.comments, *given.names, *given.body)
        if given.role and all(isinstance(statement, ir.Blank) for statement in written):
            return  # The grammar asks for all four, needed or not.
        part = self._part(RoutinePart, given.name, "Routine", given.comments)
        part.is_procedure = given.kind == "PROCEDURE"
        lower_routine(given, part, self._scope)
        if not (given.role and given.name in self._defined):
            self._define(given, part)
        runs_itself = script.number != APPLICATION_SCRIPT and not part.is_procedure
        if runs_itself or given.role in ("BOOT", "APPLICATION"):
            made = ir.Do(call(COMMANDS["CALL"], part.itself), span=given.span)
            self._running.append(("boot" if given.role == "BOOT" else "scan", script.number, made))
        elif given.role and code(part.routines[0].body):
            self._report.add(Code.UNREACHABLE, given.span, f"the device never runs {given.role}")

    def _device_type(self, given: syntax.DeviceType) -> Stmt:
        if given.type_id in self._scope.types:
            raise refuse(Code.DUPLICATE, given.span, f"the TYPEID {given.type_id} is defined twice")
        if given.bus == "WMSHARE":
            self._report.assume(assumptions.WMSHARE, given.span)
        part = self._part(TypePart, given.name, "DeviceType", given.comments)
        part.bus, self._scope.types[given.type_id] = given.bus, part
        lower_type(given, part, self._scope)
        return startup.order("add_type", given.span, part.itself)

    def _type(self, type_id: int, bus: str, at: Span) -> TypePart:
        """AeACom types come with the vendor's application script, so a file may lack them."""
        types = self._scope.types
        if type_id not in types and bus == "AEACOM":
            problem = (
                f"the AeACom type {type_id} is not in this file; it gets the names that are used"
            )
            self._report.add(Code.NOT_EMULATED, at, problem)
            part = types[type_id] = self._part(TypePart, f"Type {type_id}", "DeviceType", [])
            part.bus, part.is_open = bus, True
            describe_type(part, f"AeACom type {type_id}", type_id)
            self._starting.append(startup.order("add_type", at, part.itself))
        if type_id not in types:
            problem = f"no DEVICETYPE above has the TYPEID {type_id}; copy it in from its own file"
            raise refuse(Code.UNDEFINED, at, problem)
        if isinstance(found := types[type_id], Unusable):
            raise found
        return found

    def _group(self, given: syntax.Group) -> Stmt:
        members = self._type(given.type_id, given.bus, given.span)
        if members.bus != given.bus:
            problem = f"the type {given.type_id} belongs to a different bus than the group names"
            self._report.add(Code.LOOSE_FORM, given.span, problem)
        part = self._part(GroupPart, given.name, "Group", given.comments)
        part.members = members
        self._define(given, part)
        lower_group(given, part, self._scope)
        return startup.order("add_group", given.span, part.itself)
