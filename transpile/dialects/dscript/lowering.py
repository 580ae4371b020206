"""Lowers a whole program: its declarations first, and then each thread and function."""

from dataclasses import replace

from runtime_lib.dscript.errors import NOT_CONVERTED
from runtime_lib.dscript.models import DEFAULT_MODEL, MODELS, Model
from transpile.diagnostics import Code, Severity, SourceError
from transpile.dialects import Lowered, Source
from transpile.dialects.dscript import assumptions, builtins, pages, syntax
from transpile.dialects.dscript.calls import result_type
from transpile.dialects.dscript.declarations import (
    Declarations,
    setting,
    symbol_of,
    trivia,
    with_markup,
)
from transpile.dialects.dscript.delay_loops import DelayLoops
from transpile.dialects.dscript.expressions import Expressions
from transpile.dialects.dscript.outline import outline
from transpile.dialects.dscript.parser import parse
from transpile.dialects.dscript.scope import Scope
from transpile.dialects.dscript.sources import Gathered, for_module, gather, version_2_line
from transpile.dialects.dscript.statements import Statements
from transpile.dialects.dscript.syntax import ROUTINES, Statement, statements
from transpile.frontend.reporting import Report, refuse
from transpile.ir import nodes as ir
from transpile.ir.build import described
from transpile.ir.nodes import Expr, Literal, Span, Variable
from transpile.ir.program import Declaration, Device, Program, Routine
from transpile.ir.types import ANY, INT
from transpile.limits import TooComplex

DEVICE = Device(
    dialect="dscript",
    title="dScript",
    module=builtins.RUNTIME,
    class_name="Board",
    attribute="board",
    error_class="BoardError",
    pause=builtins.PAUSE,
    stray_return=ir.Fail(NOT_CONVERTED, "dScript has no GOSUB", fatal=True),
    share=builtins.SHARE,
    stored_as={INT: "integer"},
    twin_types={"Buffer": "bytes_t", "Array": "words_t"},
)


def lower(source: Source) -> Lowered:
    report = Report()
    gathered = gather(source, report)
    program = Program(source.name, gathered.lines, DEVICE, files=gathered.files)
    model = MODELS[source.module.lower()] if source.module else DEFAULT_MODEL
    lines = for_module(gathered.lines, model.name, report)
    if line := version_2_line(lines):
        report.add(Code.OLD_VERSION, Span(line, 1), "this is dScript version 2, not version 3 or 4")
    elif gathered.lines:
        if not source.module:
            report.add(
                Code.DEFAULT_MODULE, Span(), f"the program is assumed to be for a {model.name}"
            )
        if not model.is_in_manual:
            report.assume(assumptions.LATER_BOARDS, Span(1, 1))
        try:
            program = _Lowerer(model, Scope(report, is_plain=source.is_plain)).lower(
                program, outline(parse(lines), report), gathered
            )
        except TooComplex as error:  # Only here is it known which file has that line.
            report.add(Code.TOO_COMPLEX, Span(error.line, 1), str(error))
    return Lowered(program, tuple(report.diagnostics))


class _Lowerer:
    def __init__(self, model: Model, scope: Scope) -> None:
        self._model, self._report, self._scope = model, scope.report, scope
        self._expressions = Expressions(self._scope)
        self._declarations = Declarations(self._expressions, model)
        self._lasting: list[Declaration] = []
        """The locals of threads, which keep their values from one run to the next."""

    def lower(self, program: Program, tree: list[Statement], gathered: Gathered) -> Program:
        heads = self._find_routines(tree)
        for statement in tree:
            inside = (
                inner for inner in statements(statement.body) if inner.verb in ("const", "declare")
            )
            for declaration in inside if statement.verb in ROUTINES else [statement]:
                self._declarations.add(declaration)
        calls = (part for s in statements(heads) for v in s.values for part in v.walk())
        counts = any(
            isinstance(part, syntax.Call) and part.name.lower() == "despatchcounter"
            for part in calls
        )
        shown = pages.names_in(gathered.pages) if gathered.pages else set()
        if shown:
            self._report.assume(assumptions.COMMANDS, Span(1, 1))
            self._report.assume(assumptions.PAGES, Span(1, 1))
        delays = DelayLoops(self._scope, tree, shown)
        routines = tuple(self._routine(head, counts, delays) for head in heads)
        declared = self._declarations.made
        if gathered.pages:
            marked = pages.markup_strings([routine.body for routine in routines])
            declared = [
                with_markup(declaration) if declaration.variable in marked else declaration
                for declaration in declared
            ]
            declared += self._page_constants(shown)
        opening = [setting("module", Literal(self._model.name), called="board model")]
        if gathered.web:
            opening.append(setting("web", Literal(gathered.web), called="web folder"))
        everything = (*opening, *declared, *self._lasting)
        return replace(program, globals=everything, routines=routines, entries={"main": "@main"})

    def _find_routines(self, tree: list[Statement]) -> list[Statement]:
        routines = self._scope.routines
        heads = [statement for statement in tree if statement.verb in ROUTINES]
        for head in heads:
            if head.word in routines:
                self._report.add(Code.DUPLICATE, head.span, f"{head.word} is defined twice")
            if head.error and head.verb == "function":
                self._scope.broken.add(head.word)
            if head.word in (*routines, *self._scope.broken, ""):
                head.word = f"{head.word} at line {head.span.line}"
            routines[head.word] = head
        main = routines.get("main")
        if not main:
            is_empty = not tree and not any(
                found.severity is Severity.ERROR for found in self._report.diagnostics
            )
            code = Code.EMPTY if is_empty else Code.UNDEFINED
            problem = (
                "the file holds no statement" if is_empty else "there is no thread main(const)"
            )
            error = refuse(code, Span(1, 1), problem).diagnostic
            heads.append(Statement(Span(1, 1), "thread", (), "main", "const", error=error))
        elif not main.error and (main.verb, main.kind, main.parameters) != ("thread", "const", ()):
            problem = "main must be declared as thread main(const)"
            main.error = refuse(Code.ARGUMENTS, main.span, problem).diagnostic
            main.verb, main.kind, main.parameters = "thread", "const", ()
        return heads

    def _page_constants(self, names: set[str]) -> list[Declaration]:
        return [
            Declaration(
                Variable(name, builtins.OTHER),
                ir.Call(builtins.CONSTANT, (Literal(name), ir.Var(symbol.variable))),
                in_class=True,
            )
            for name, symbol in self._scope.globals.items()
            if name in names and symbol.value is not None
        ]

    def _routine(self, head: Statement, counts: bool, delays: DelayLoops) -> Routine:
        scope = self._scope
        scope.own, scope.temporaries = {}, []
        decorator = self._trigger(head) if head.verb == "thread" else None
        parameters = tuple(map(self._parameter, head.parameters))
        # Each branch of an if may declare the same local.
        declared: dict[object, Statement] = {}
        for local in (part for part in statements(head.body) if part.verb == "variable"):
            declared.setdefault((local.word, local.kind, local.is_array, local.values), local)
        own = [made for local in declared.values() for made in self._local(local)]
        scope.broken.update(
            statement.word for statement in statements(head.body) if statement.verb == "broken"
        )
        body = Statements(self._expressions, head, counts=counts).routine()
        delays.report(head.body)
        if head.verb == "thread":
            self._lasting += (replace(local, owner=head.word) for local in own)
            own = []
        return Routine(
            f"@{head.word}",
            body,
            parameters,
            (*own, *scope.temporaries),
            result_type(head),
            tuple(map(trivia, head.comments)),
            span=head.span,
            decorator=decorator,
        )

    def _parameter(self, given: Statement) -> Variable:
        symbol = symbol_of(given)
        symbol.is_parameter = True
        if symbol.variable.type == builtins.ARRAY:  # It may be given an array of any width.
            symbol.variable = Variable(given.word, builtins.ARRAY)
        if self._scope.own.setdefault(given.word, symbol) is not symbol:
            self._report.add(Code.DUPLICATE, given.span, f"{given.word} is declared twice")
        return symbol.variable

    def _local(self, statement: Statement) -> list[Declaration]:
        """Declare a local. Its scope is the whole routine, wherever the declaration stands."""
        try:
            symbol, initial = self._declarations.local(statement)
        except SourceError as error:
            self._scope.note(error)
            self._scope.broken.add(statement.word)
            return []
        known = self._scope.own.setdefault(statement.word, symbol)
        if known is symbol:
            return [Declaration(symbol.variable, initial)]
        self._report.add(Code.DUPLICATE, statement.span, f"{statement.word} is declared twice")
        return []

    def _trigger(self, head: Statement) -> Expr:
        try:
            options = {} if head.error else self._trigger_options(head)
        except SourceError as error:
            self._scope.note(error)
            options = {}
        return described("thread", builtins.RUNTIME, ANY, **options)

    def _trigger_options(self, head: Statement) -> dict[str, Expr]:
        if not head.values:
            return {"tcpip": Literal(True)} if head.kind == "tcpip" else {}
        (given,) = head.values
        if head.kind == "value" and type(given) is syntax.Name:
            symbol = self._expressions.symbol(given)
            if symbol.value is None and symbol.variable.type in (INT, builtins.PORT):
                return {"when": ir.Var(symbol.variable)}
        made, number = self._expressions.constant(given)
        kind = "flexport" if self._model.is_flexible and number < 9 else "digitalport"
        if head.kind != "value" and not self._model.has(kind, number):
            problem = f"the {self._model.name} has no input {number}"
            self._report.add(Code.UNKNOWN_POINT, given.span, problem)
        return {"every_ms" if head.kind == "value" else head.kind: made}
