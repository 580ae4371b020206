"""Lowers a whole program, or one piece of text that a program has built at run time."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

from runtime_lib.byte_text import to_text
from runtime_lib.ewon.backup import usr_files
from runtime_lib.ewon.configfile import load_configuration
from runtime_lib.ewon.errors import Code as DeviceCode
from runtime_lib.ewon.plc_addresses import PLC_SERVERS
from runtime_lib.ewon.unconverted import unconverted
from runtime_lib.ewon.web.includes import runs_basic
from runtime_lib.input_files import InputError
from runtime_lib.io.disk import Disk
from transpile.analysis.effects import ever_resumes
from transpile.diagnostics import Code, Severity, SourceError
from transpile.dialects import Lowered, Source
from transpile.dialects.ewon import assumptions, builtins, syntax
from transpile.dialects.ewon.blocks import lower_body
from transpile.dialects.ewon.exposure import (
    RunTimeText,
    expose,
    resolve_computed_jumps,
    variable_key,
)
from transpile.dialects.ewon.late_errors import failure
from transpile.dialects.ewon.lexer import flexy_words_assigned
from transpile.dialects.ewon.named_numbers import label_numbers
from transpile.dialects.ewon.outline import SECTIONS, FunctionText, declare, outline
from transpile.dialects.ewon.parser import parse_line, parse_value
from transpile.dialects.ewon.pitfalls import warn_of_pitfalls
from transpile.dialects.ewon.resume import mark_attempts, may_turn_on
from transpile.dialects.ewon.scope import Function, Scope, blank, starts_blank, type_of
from transpile.dialects.ewon.statements import Statements
from transpile.dialects.ewon.templates import Template, template_of
from transpile.dialects.ewon.unlisted_tags import infer_text_tags
from transpile.frontend.jump_loops import open_entered_loops
from transpile.ir import nodes as ir
from transpile.ir.labels import numbered_label
from transpile.ir.nodes import Body, Expr, Literal, Span
from transpile.ir.program import Declaration, Device, Exposure, Fragment, Program, Routine
from transpile.ir.types import INT, REAL, Array
from transpile.ir.walk import (
    assigned,
    code,
    expressions,
    labels_used,
    passed_by_reference,
    relocated,
    rewrite,
    statements,
)

DEVICE = Device(
    dialect="ewon",
    title="eWON BASIC",
    module=builtins.RUNTIME,
    class_name="Ewon",
    attribute="ewon",
    error_class="BasicError",
    pause=builtins.PAUSE,
    stray_return=ir.Fail(int(DeviceCode.RETURN_WITHOUT_GOSUB), "RETURN without GOSUB", fatal=True),
    turns_on_resuming=may_turn_on,
    optional_entries=("cyclic_section",),
    stored_as={INT: "integer", REAL: "real"},
    twin_types={"IntArray": "ints_t", "RealArray": "reals_t"},
)
_STRING = re.compile(r"\"[^\"\n]*\"|'[^'\n]*'")


def lower(source: Source) -> Lowered:
    return _Lowering(source).lower()


class _Lowering:
    def __init__(self, source: Source) -> None:
        self._source, self._scope = source, Scope(evaluates_text=source.evaluates_text)
        self._report = self._scope.report
        self._statements = Statements(self._scope, self._handler)
        self._handlers: dict[str, tuple[str, Body]] = {}
        self._templates: dict[str, Routine] = {}
        self._strings = Counter(text[1:-1] for text in _STRING.findall(source.text))

    def lower(self) -> Lowered:
        scope, texts = self._scope, self._source.text.split("\n")
        lines = _parsed(texts, scope, is_source=True)
        if not any(line.statements or line.label for line in lines):
            self._report.add(Code.EMPTY, Span(1, 1), "the file holds no statement")
        outside = self._read_device_files()
        found = outline(lines, scope)
        main = (*lower_body(found.main, self._statements), ir.End())
        routines = tuple(map(self._function, found.functions))
        routines += tuple(self._templates.values())
        main, entries = self._entries(main)
        main = (*(statement for _, body in self._handlers.values() for statement in body), *main)
        handlers = frozenset(label for label, _ in self._handlers.values())
        program = Program(self._source.name, tuple(texts), DEVICE, (), main, routines, entries)
        text = RunTimeText(program, scope, outside, self._source)
        program = resolve_computed_jumps(replace(program, handlers=handlers), scope, text)
        program = self._declared(expose(program, scope, text))
        self._check_reads(program)
        warn_of_pitfalls(program, scope)
        if scope.tags is None:
            program = infer_text_tags(program)
        if not self._source.is_plain:
            program = label_numbers(program)
        if self._source.is_plain or ever_resumes(program):
            program = mark_attempts(program)
        return Lowered(program, tuple(self._report.diagnostics))

    def _read_device_files(self) -> str:
        """Load the tag list, and return the text of the pages and settings that run BASIC."""
        places = self._source.folder, self._source.config
        try:
            config, usr = load_configuration(*places), Disk(usr_files(*places))
        except InputError as error:
            self._report.add(Code.BAD_CONFIG, Span(), str(error))
            return ""
        if config.tags is not None:
            self._scope.tags = {tag["Name"].lower(): tag for tag in config.tags}
        if any(tag["ServerName"].strip().upper() in PLC_SERVERS for tag in config.tags or ()):
            self._report.assume(assumptions.PLC_TAGS, Span(1, 1))
        for what in unconverted(config.system, config.communication, config.tags or ()):
            self._report.add(Code.NOT_CONVERTED, Span(), f"not converted: {what}")
        texts = [to_text(usr.read(name)) for name in usr.names]
        for record in (config.system, *(config.tags or ())):
            texts += [value for _, value in record.items()]
        return "\n".join(filter(runs_basic, texts))

    def _function(self, text: FunctionText) -> Routine:
        function = self._scope.function = text.function
        preface = lower_body(text.preface, self._statements)
        body = (*lower_body(text.lines, self._statements), self._statements.leave_function(Span()))
        self._scope.function = None
        if any(variable.by_reference for variable in function.parameters):
            self._report.assume(assumptions.FLEXY_FORMS, function.span)
        parameters, result, at = function.parameters, function.result, function.span
        own = function.frame.variables.get(f"${function.name.lower()}")
        return Routine(
            function.routine, body, parameters, (), result, preface, span=at, result_variable=own
        )

    def _entries(self, main: Body) -> tuple[Body, dict[str, str]]:
        labels = self._scope.top.labels
        entries = {method: labels[key] for method, key in SECTIONS.items() if key in labels}
        real = code(main)
        if cyclic := entries.get("cyclic_section"):
            after = [b for a, b in pairwise(real) if a == ir.Label(cyclic)]
            if after == [ir.End()]:
                del entries["cyclic_section"]
        if "init_section" in entries:
            return main, entries
        # Text that was pasted into the editor has no markers, and runs once from its top.
        start: Body = (ir.Label("init section", span=Span(1, 1)),)
        if cyclic and real[0] == ir.Label(cyclic):
            start += (ir.End(),)
        return start + main, {"init_section": "init section", **entries}

    def _handler(self, text: Expr, trigger: str) -> Expr:
        """Lower a handler's text now if it is known. Else the evaluator runs it."""
        if isinstance(text, Literal):
            return self._literal_handler(text, trigger)
        template = template_of(text) if isinstance(text, ir.Concat) else None
        if (
            self._source.is_plain
            or not template
            or not self._add_template(template, trigger, text.span)
        ):
            return text
        return ir.Entry(self._templates[template.text].name, template.arguments, span=text.span)

    def _add_template(self, template: Template, trigger: str, at: Span) -> bool:
        """Lower a template to a function, unless there is anything to warn of in it."""
        scope, found = self._scope, self._report.diagnostics
        if template.text in self._templates:
            return True
        name = numbered_label(trigger, len(self._templates))
        function, before = Function.declare(name, template.parameters, at), len(found)
        outer, scope.function = scope.function, function
        with self._report.placed_at(at):
            line = parse_line(template.text, at.line, scope.freed_keywords)
            body = (*lower_body([line], self._statements, name), ir.Return())
        scope.function = outer
        if any(finding.severity is not Severity.NOTE for finding in found[before:]):
            del found[before:]
            return False
        scope.functions[name] = function
        body = rewrite(body, lambda statement: [relocated(statement, at)])
        self._templates[template.text] = Routine(
            function.routine, body, function.parameters, span=at
        )
        return True

    def _literal_handler(self, text: Literal, trigger: str) -> Expr:
        """Lower a handler that is given as literal text, to a label of the main body."""
        spelled, at, scope = str(text.value), text.span, self._scope
        line = parse_line(spelled, at.line, scope.freed_keywords)
        match line.statements:
            case [syntax.Jump(_, "GOTO", syntax.String(_, name))] if line.comment is None:
                if label := scope.top.labels.get(name.strip().lower()):
                    return ir.Entry(label, span=at)
        if spelled not in self._handlers:
            name = _handler_name(line) or ("on event" if self._strings[spelled] > 1 else trigger)
            label = numbered_label(name, len(self._handlers))
            self._handlers[spelled] = label, ()
            function, scope.function = scope.function, None
            with self._report.placed_at(at):
                body = lower_body([replace(line, label=None)], self._statements, label)
            scope.function = function
            whole = rewrite(
                (ir.Label(label), *body, ir.End()), lambda statement: [relocated(statement, at)]
            )
            self._handlers[spelled] = label, whole
        return ir.Entry(self._handlers[spelled][0], span=at)

    def _declared(self, program: Program) -> Program:
        """Open the loops that jumps enter, and declare every variable."""
        scope = self._scope
        named = [
            label
            for routine in program.routines
            for statement in statements(routine.body)
            for label in labels_used(statement)
            if not isinstance(statement, ir.Goto)
        ]
        named += program.entries.values()
        named += [
            exposure.target
            for exposure in program.exposures or ()
            if isinstance(exposure.target, str)
        ]
        main, held = open_entered_loops(program.main, named)
        shared = passed_by_reference(program.bodies)
        declared = [
            Declaration(
                variable, blank(variable.type) if starts_blank(key) or variable in shared else None
            )
            for key, variable in scope.top.variables.items()
        ]
        frames = {function.routine: function.frame for function in scope.functions.values()}

        def with_locals(routine: Routine) -> Routine:
            frame = frames[routine.name]
            body, own_held = open_entered_loops(routine.body, ())
            own = (
                variable
                for variable in frame.variables.values()
                if variable not in routine.parameters
            )
            blanks = (Declaration(variable, blank(variable.type)) for variable in own)
            return replace(routine, body=body, locals=(*blanks, *frame.held, *own_held))

        program = replace(program, main=main, globals=(*declared, *scope.top.held, *held))
        return program.map_routines(with_locals)

    def _check_reads(self, program: Program) -> None:
        if program.exposes_all:
            return  # A page may set it.
        if any(
            found.severity is Severity.ERROR or found.code == Code.FAILS_WHEN_RUN.id
            for found in self._report.diagnostics
        ):
            return  # The statement that sets a variable may be the one with the error.
        everything = [statement for body in program.bodies for statement in statements(body)]
        known = {assigned(statement) for statement in everything} | passed_by_reference(
            program.bodies
        )
        known |= {variable for routine in program.routines for variable in routine.parameters}
        arrays = {own.name.lower() for own in known if own and isinstance(own.type, Array)}
        for statement in everything:
            for part in () if isinstance(statement, ir.Return) else expressions(statement):
                if isinstance(part, ir.Var) and part.variable not in known:
                    known.add(part.variable)
                    if (name := part.variable.name).lower() in arrays:
                        problem = f"without an index, {name} is not the array, and nothing sets it"
                        self._report.add(Code.NO_INDEX, part.span, problem)
                    else:
                        self._report.add(Code.NEVER_SET, part.span, f"nothing sets {name}")
                    self._report.assume(assumptions.UNSET, part.span)


def _parsed(texts: list[str], scope: Scope, *, is_source: bool = False) -> list[syntax.Line]:
    scope.freed_keywords.update(*map(flexy_words_assigned, texts))
    return [
        parse_line(text, number, scope.freed_keywords, is_source=is_source)
        for number, text in enumerate(texts, 1)
    ]


def _handler_name(line: syntax.Line) -> str:
    match line.statements[:1]:
        case [syntax.UserCall(_, name) | syntax.Jump(_, _, syntax.String(_, name))]:
            return f"call {name}"
        case [syntax.Assignment(_, target)]:
            return f"set {target.name}"
        case [syntax.Apply(_, keyword) | syntax.Output(_, keyword)]:
            return f"do {keyword}"
    return ""


def lower_text(text: str, keys: Collection[str], is_value: bool) -> Fragment:
    scope = _scope_of(keys)
    lowering = Statements(scope, lambda handler, _: handler)
    if is_value:
        try:
            value = lowering.expressions.value(parse_value(text, 1, scope.freed_keywords))
            body: Body = (ir.Return(lowering.expressions.operators.plain(value)),)
        except SourceError as error:
            body = (replace(failure(error), fatal=True),)
    else:
        lines = _parsed(re.split(r"\r?\n", text), scope)
        # The text is a function of its own, so that its labels are not the program's.
        scope.function = Function("text", Span())
        scope.function.frame.variables = scope.top.variables
        scope.function.frame.ranks = scope.top.ranks
        body = lower_body(declare(lines, scope, set()), lowering)
        body, _ = open_entered_loops(body, ())
    program = mark_attempts(resolve_computed_jumps(Program("", (), DEVICE, main=body), scope, None))
    variables = {
        variable_key(scope.top, key): variable for key, variable in scope.top.variables.items()
    }
    blanks = [
        Declaration(variable, blank(variable.type))
        for key, variable in variables.items()
        if starts_blank(key)
    ]
    uses = [Exposure(key, variable) for key, variable in variables.items()]
    uses += [Exposure(function.key, function.routine) for function in scope.functions.values()]
    for key, label in scope.top.labels.items():
        uses += [Exposure(f"goto {key}", label, starts_work=True), Exposure(f"gosub {key}", label)]
    return Fragment(program.main, tuple(blanks), tuple(uses), int(DeviceCode.OPERATION_FAILED))


def _scope_of(keys: Collection[str]) -> Scope:
    scope = Scope()
    for key in keys:
        name, bracket, inside = key.removesuffix(")").partition("(")
        if key.startswith("@"):
            parameters = tuple(filter(None, inside.split(",")))
            function = scope.functions[name[1:]] = Function.declare(name[1:], parameters, Span())
            function.result = type_of(name)
        elif " " in key:
            scope.top.labels[key.split()[1]] = key.split()[1] + " "
        else:
            scope.freed_keywords.add(name.upper())
            if bracket:
                scope.top.dimension(name, len(inside) + 1)
    return scope
