"""A whole module: its constants, one class that holds the program's state, and its main line."""

import ast
from dataclasses import dataclass

import libcst as cst

from targets.python.expressions import Expressions, called, constant, dotted
from targets.python.imports import Imports
from targets.python.statements import LINE_LENGTH, Statements, beside, spacing, without_last_blank
from targets.python.text import escaped
from transpile.ir.nodes import Assign, Stmt, Variable
from transpile.ir.program import Declaration, Program, Routine
from transpile.ir.types import ANY, NUMBER
from transpile.ir.walk import assigned, looks_dynamic, statements


class TooDeep(Exception):
    """Python's own limits on nesting refuse the program, at this line of the source."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


@dataclass(frozen=True)
class Emitted:
    code: str
    class_name: str
    source_lines: tuple[int, ...]
    """For each statement within a method, in order."""

    def formatted(self) -> str:
        # Slow to load, and only `convert` needs it.
        from black import format_str
        from black.mode import Mode, TargetVersion

        style = Mode({TargetVersion.PY311}, line_length=LINE_LENGTH)
        return format_str(self.code, mode=style)

    def line_map(self) -> dict[int, int]:
        """From lines of `code` to lines of the source."""
        found: dict[int, int] = {}
        for statement, line in zip(_in_methods(self.code), self.source_lines, strict=True):
            covered = range(statement.lineno, (statement.end_lineno or 0) + 1)
            found.update(dict.fromkeys(covered, line) if line else {})
        return found


def _in_methods(code: str) -> list[ast.stmt]:
    methods = (it for it in ast.walk(ast.parse(code)) if isinstance(it, ast.FunctionDef))
    inside = (it for method in methods for top in method.body for it in ast.walk(top))
    return sorted((it for it in inside if isinstance(it, ast.stmt)), key=lambda it: it.lineno)


def emit(program: Program) -> Emitted:
    """Takes a program that has been through the passes. The code is not yet formatted."""
    builder = _Builder(program)
    draft = builder.module().code
    lines = tuple(builder.statements.lines)
    try:
        compile(draft, program.source, "exec", dont_inherit=True)
    except (SyntaxError, MemoryError) as error:
        problem = str(getattr(error, "msg", "too many nested blocks"))
        if "too many" not in problem and "too complex" not in problem:
            raise
        raise TooDeep(builder.deepest_line(), problem) from None
    return Emitted(draft, builder.class_name, lines)


def _line(statement: cst.BaseSmallStatement) -> cst.SimpleStatementLine:
    return cst.SimpleStatementLine([statement])


def _assign(target: cst.Name | cst.Attribute, value: cst.BaseExpression) -> cst.Assign:
    return cst.Assign([cst.AssignTarget(target)], value)


class _Builder:
    def __init__(self, program: Program) -> None:
        assert program.names is not None
        self._program, self._names, self._imports = (
            program,
            program.names,
            Imports(program.device.module),
        )
        self._expressions = Expressions(program, self._imports)
        self.statements = Statements(self._expressions, program.device)
        self.class_name = program.names.class_name

    def module(self) -> cst.Module:
        program, device = self._program, self._program.device
        methods = [self._method(routine) for routine in program.routines]
        lines, self.statements.lines = self.statements.lines, []
        described = [self._shared(it) for it in program.globals if it.in_class]
        members = [
            *described,
            *self._annotations(),
            self._constructor(),
            *methods,
            *self._evaluator(),
        ]
        self.statements.lines += lines
        constants = [self._shared(it) for it in program.globals if it.constant]
        if constants:
            gap = [cst.EmptyLine(), *(it for it in constants[0].leading_lines if it.comment)]
            constants[0] = constants[0].with_changes(leading_lines=gap)
        title = escaped(f"Converted from {program.source} ({device.title}).")
        start = f'if __name__ == "__main__":\n    {device.class_name}.main({self.class_name})\n'
        return cst.Module(
            [
                _line(cst.Expr(cst.SimpleString(f'"""{title}"""'))),
                *self._imports.statements(),
                *constants,
                cst.ClassDef(cst.Name(self.class_name), cst.IndentedBlock(members)),
                cst.parse_statement(start),
            ]
        )

    def deepest_line(self) -> int:
        pending = [(0, it) for routine in self._program.routines for it in routine.body]
        for depth, statement in pending:
            pending += [(depth + 1, it) for body in statement.bodies for it in body]
        return max((depth, it.span.line) for depth, it in pending if it.span.line)[1]

    def _shared(self, declaration: Declaration) -> cst.SimpleStatementLine:
        """A constant of the module, or a line of the class's own body."""
        value = declaration.initial
        assert value is not None
        name = cst.Name(self._names.members[declaration.variable])
        made = _assign(name, self._expressions.in_class(value))
        above, end = beside(list(declaration.comments), value.span.line, made, 1)
        return cst.SimpleStatementLine([made], spacing(above), end)

    def _annotations(self) -> list[cst.SimpleStatementLine]:
        """Reading one of these before it is set is an error, as on the device."""
        return [
            _line(
                cst.AnnAssign(
                    cst.Name(self._names.members[it.variable]),
                    self._imports.annotation(it.variable.type),
                )
            )
            for it in self._program.globals
            if it.initial is None
        ]

    def _first_value(self, declaration: Declaration) -> cst.BaseExpression:
        assert declaration.initial is not None
        value = self._expressions.emit(declaration.initial)
        if self._expressions.is_boxed(declaration.variable):
            return called(self._imports.name("runtime_lib", "Ref"), value)
        return value

    def _constructor(self) -> cst.FunctionDef:
        device, expressions = self._program.device, self._expressions
        made: list[cst.BaseSmallStatement] = [
            _assign(dotted(expressions.device), cst.Name(device.attribute))
        ]
        made += [
            _assign(dotted(f"self.{part}"), dotted(f"{device.attribute}.{part}"))
            for part in expressions.parts
        ]
        for it in self._program.globals:
            if it.initial and not (it.constant or it.in_class):
                kind = self._imports.annotation(
                    it.variable.type, boxed=expressions.is_boxed(it.variable)
                )
                made.append(
                    cst.AnnAssign(expressions.holder(it.variable), kind, self._first_value(it))
                )
        controller = cst.Annotation(self._imports.name(device.module, device.class_name))
        parameters = [
            cst.Param(cst.Name("self")),
            cst.Param(cst.Name(device.attribute), controller),
        ]
        body = self.statements.block((), 2, [_line(it) for it in made])
        returns = cst.Annotation(cst.Name("None"))
        return cst.FunctionDef(
            cst.Name("__init__"), cst.Parameters(parameters), body, returns=returns
        )

    def _method(self, routine: Routine) -> cst.FunctionDef:
        expressions, annotation = self._expressions, self._imports.annotation
        expressions.locals = names = self._names.locals[routine.name]
        parameters = [
            cst.Param(cst.Name(names[it]), annotation(it.type, boxed=it.by_reference))
            for it in routine.parameters
        ]
        opening = self._opening(routine)
        above = without_last_blank(spacing(routine.preface, at_start=True))
        decorators = [routine.decorator] if routine.decorator else []
        return cst.FunctionDef(
            cst.Name(self._names.members[routine.name]),
            cst.Parameters([cst.Param(cst.Name("self")), *parameters]),
            self.statements.block(routine.body, 2, opening),
            [cst.Decorator(expressions.in_class(it)) for it in decorators],
            returns=annotation(routine.result),
            leading_lines=[cst.EmptyLine(indent=False), *above],
        )

    def _opening(self, routine: Routine) -> list[cst.SimpleStatementLine]:
        """The locals' first values. A type is stated where the first value would not tell it."""
        expressions = self._expressions
        first: dict[Variable | None, Stmt] = {}
        for statement in statements(routine.body):
            first.setdefault(assigned(statement), statement)
        lines: list[cst.BaseSmallStatement] = []
        self.statements.annotated = set()
        for local in routine.locals:
            variable, setting = local.variable, first.get(local.variable)
            value = local.initial or (setting.value if isinstance(setting, Assign) else None)
            is_unclear = variable.type in (NUMBER, ANY) or bool(value and looks_dynamic(value))
            holder, boxed = expressions.holder(variable), expressions.is_boxed(variable)
            if local.initial and is_unclear:
                kind = self._imports.annotation(variable.type, boxed=boxed)
                lines.append(cst.AnnAssign(holder, kind, self._first_value(local)))
            elif local.initial:
                lines.append(_assign(holder, self._first_value(local)))
            elif is_unclear and value:
                self.statements.annotated.add(variable)
            elif is_unclear and any(
                isinstance(it, Assign) and assigned(it) is variable
                for it in statements(routine.body)
            ):
                lines.append(cst.AnnAssign(holder, self._imports.annotation(variable.type)))
        return list(map(_line, lines))

    def _evaluator(self) -> list[cst.SimpleStatementLine]:
        if self._program.exposures is None:
            return []
        table = [
            cst.DictElement(
                constant(it.key),
                constant(self._names.members[it.target]) if it.target else cst.Name("None"),
            )
            for it in self._program.exposures
        ]
        evaluator = self._imports.name("scriptlift", "Evaluator")
        made = called(evaluator, constant(self._program.device.dialect), cst.Dict(table))
        remark = cst.Comment(
            "# The names that text built at run time may use, and their attributes."
        )
        above = [cst.EmptyLine(indent=False), cst.EmptyLine(comment=remark)]
        return [cst.SimpleStatementLine([_assign(cst.Name("evaluator"), made)], above)]
