"""Lowers what a program declares: constants, variables, ports and settings."""

import math
from dataclasses import replace

from runtime_lib.dscript import models
from transpile.diagnostics import Code, SourceError
from transpile.dialects.dscript import assumptions, builtins, syntax
from transpile.dialects.dscript.builtins import ARRAY, BUFFER, OTHER, PORT, RUNTIME
from transpile.dialects.dscript.expressions import Expressions
from transpile.dialects.dscript.scope import Symbol
from transpile.dialects.dscript.syntax import Statement, Value, name_of
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import described
from transpile.ir.builtins import Builtin
from transpile.ir.nodes import Body, Expr, Literal, Span, Stmt, Variable
from transpile.ir.program import Declaration
from transpile.ir.types import INT, TEXT, Type
from transpile.limits import at_most

_ROOM = {"EEPROM": 512, "FLASH": 16384}
_RESTS_ON = {"html.password": assumptions.PASSWORD, "setdsxinputs": assumptions.EXTENSIONS}
_KINDS = {
    "n": "a number",
    "t": "text",
    "z": "a time zone",
    "v": "a global integer",
    "a": "an array",
}


def trivia(statement: Statement) -> Stmt:
    at = statement.span
    return ir.Comment(statement.word, span=at) if statement.verb == "comment" else ir.Blank(span=at)


def setting(name: str, *values: Expr, called: str = "") -> Declaration:
    made = ir.Call(builtins.SETTING, (Literal(name), *values))
    return Declaration(Variable(called or name, OTHER), made, in_class=True)


def symbol_of(statement: Statement) -> Symbol:
    """Make the symbol for a declared variable or parameter."""
    name, bits = statement.word, builtins.TYPES[statement.kind][1]
    if not bits:
        return Symbol(Variable(name, BUFFER), dimensions=1)
    if statement.is_array:
        type_ = replace(ARRAY, bounds=builtins.BOUNDS[bits])
        return Symbol(Variable(name, type_), bits, len(statement.values))
    return Symbol(Variable(name, INT, bounds=builtins.BOUNDS[bits]), bits)


class Declarations:
    def __init__(self, expressions: Expressions, model: models.Model) -> None:
        self.made: list[Declaration] = []
        self._expressions, self._scope, self._model = expressions, expressions.scope, model
        self._report = expressions.scope.report
        self._used = dict.fromkeys(_ROOM, 0)
        self._left_over: Body = ()
        self._elements = 0

    def add(self, statement: Statement) -> None:
        comments = self._left_over + tuple(map(trivia, statement.comments))
        lower = {"variable": self._variable, "const": self._constant}.get(
            statement.verb, self._other
        )
        try:
            if error := statement.error:
                self._report.diagnostics.append(error)
            else:
                made, self._left_over = lower(statement), ()
                assert made.initial
                initial = replace(made.initial, span=statement.span)
                self.made.append(replace(made, initial=initial, comments=comments))
                return
        except SourceError as refusal:
            self._scope.note(refusal)
        self._left_over = comments
        first = statement.values[0] if statement.verb == "declare" and statement.values else None
        self._scope.broken.add(first.name if isinstance(first, syntax.Name) else statement.word)

    def local(self, statement: Statement) -> tuple[Symbol, Expr]:
        """Return a local variable's symbol and its initial value."""
        symbol, sizes = symbol_of(statement), self._sizes(statement)[0]
        if builtins.TYPES[statement.kind][0]:
            raise refuse(
                Code.UNSUPPORTED, statement.span, f"a local variable cannot be an {statement.kind}"
            )
        if symbol.variable.type == BUFFER:
            return symbol, ir.Call(builtins.NEW_BUFFER, sizes)
        if not statement.is_array:
            return symbol, Literal(0)
        return symbol, described("Array", RUNTIME, ARRAY, *sizes, **_width(symbol.bits))

    def _enter(self, name: str, at: Span, symbol: Symbol) -> Variable:
        if name in self._scope.globals or name in self._scope.routines:
            raise refuse(Code.DUPLICATE, at, f"{name} is declared twice")
        self._scope.globals[name], symbol.is_global = symbol, True
        return symbol.variable

    def _constant(self, statement: Statement) -> Declaration:
        name, (given,) = statement.word, statement.values
        if isinstance(given, syntax.Constant) and isinstance(given.value, str):
            symbol = Symbol(Variable(name, TEXT), value=given.value)
            return Declaration(
                self._enter(name, statement.span, symbol), Literal(given.value), True
            )
        made, number = self._expressions.constant(given)
        variable = self._enter(name, statement.span, Symbol(Variable(name, INT), value=number))
        self._scope.constants[variable] = number, number
        return Declaration(variable, made, constant=True)

    def _sizes(self, statement: Statement) -> tuple[tuple[Expr, ...], int]:
        """Return the sizes of an array or a string, and its number of elements."""
        sizes = [self._expressions.constant(part) for part in statement.values]
        count, is_string = math.prod(n for _, n in sizes), not builtins.TYPES[statement.kind][1]
        most = builtins.LONGEST_STRING if is_string else builtins.LARGEST_ARRAY
        if (is_string or statement.is_array) and not 1 <= len(sizes) <= (1 if is_string else 4):
            problem = (
                "a string needs exactly one size, as in string s[100]"
                if is_string
                else "an array needs 1 to 4 sizes"
            )
            raise refuse(Code.ARGUMENTS, statement.span, f"{problem}, in [ ]")
        if count > most or any(size < 1 for _, size in sizes):
            raise refuse(Code.ARGUMENTS, statement.span, f"the size must be 1 to {most:,} in all")
        self._elements += count
        at_most(
            self._elements, builtins.MOST_ELEMENTS, "elements in all arrays", statement.span.line
        )
        return tuple(made for made, _ in sizes), count

    def _variable(self, statement: Statement) -> Declaration:
        (memory, bits), name = builtins.TYPES[statement.kind], Literal(statement.word)
        sizes, count = self._sizes(statement)
        variable = self._enter(statement.word, statement.span, symbol_of(statement))
        kept = [ir.Call(builtins.named_value(memory))] if memory else []
        if memory:
            self._take_room(memory, count * max(bits // 8, 1), statement.span)
        if variable.type == ARRAY:
            options = _width(bits) | ({"memory": kept[0]} if kept else {})
            made = described("array", RUNTIME, ARRAY, name, *sizes, **options)
        else:
            maker = f"int{bits}" if bits else "string"
            made = described(maker, RUNTIME, variable.type, name, *sizes, *kept)
        return Declaration(variable, made, in_class=True, wraps=variable.type is INT)

    def _take_room(self, memory: str, size: int, at: Span) -> None:
        before, self._used[memory] = self._used[memory], self._used[memory] + size
        if before <= _ROOM[memory] < before + size:
            problem = (
                f"this goes past the {_ROOM[memory]:,} bytes of {memory.lower()} that a board has"
            )
            self._report.add(Code.DEVICE_TRAP, at, problem)

    def _other(self, statement: Statement) -> Declaration:
        kind, at, given = statement.kind, statement.span, statement.values
        declaring = builtins.DECLARING[kind]
        row, takes, is_named = declaring.row, declaring.takes, declaring.row is not builtins.SETTING
        name = given[0].name if is_named and given and isinstance(given[0], syntax.Name) else ""
        given = given[is_named:]
        if is_named != bool(name) or not len(takes) - declaring.optional <= len(given) <= len(
            takes
        ):
            wanted = [
                parameter.name.replace("_", " ")
                for parameter in row.parameters
                if parameter.name != "name"
            ]
            listed = ", ".join(["a name", *wanted]) if is_named else f"up to {len(takes)} values"
            raise refuse(
                Code.ARGUMENTS, at, f"{kind} takes {listed}".replace("up to 1 values", "one value")
            )
        mode = name_of(given[-1]) if kind == "flexport" else ""
        if mode.lower() in builtins.COUNTER_MODES and not self._scope.find(mode):
            problem = f"what a flexport does in the mode {mode} is not published"
            raise refuse(Code.UNSUPPORTED, given[-1].span, problem)
        values = [self._argument(*pair) for pair in zip(takes, given, strict=False)]
        if kind in _RESTS_ON:
            self._report.assume(_RESTS_ON[kind], at)
        if not is_named:
            return setting(kind, *values)
        symbol = Symbol(Variable(name, row.result))
        if row.result == PORT:
            symbol.reader = self._reader(kind, given[0])
            values.insert(0, Literal(name))
            row = builtins.as_object(row) if self._scope.is_plain else row
        return Declaration(
            self._enter(name, at, symbol), ir.Call(row, tuple(values)), in_class=True
        )

    def _argument(self, letter: str, value: Value) -> Expr:
        symbol = self._scope.find(value.name) if isinstance(value, syntax.Name) else None
        is_variable = symbol is not None and symbol.value is None and not symbol.reader
        made = self._expressions.any(value)
        types: dict[str, tuple[Type, ...]] = {
            "c": (INT,), "n": (INT,), "t": (TEXT, BUFFER), "z": (INT, TEXT, BUFFER),
            "v": (INT,) if is_variable else (), "a": (ARRAY,),
        }  # fmt: skip
        if made.type not in types[letter]:
            raise refuse(
                Code.ARGUMENTS, value.span, f"{_KINDS.get(letter, 'a number')} is needed here"
            )
        if made.type is INT and (letter == "c" or not is_variable):
            return self._expressions.constant(value)[0]
        return made

    def _reader(self, kind: str, given: Value) -> Builtin:
        number = self._expressions.constant(given)[1]
        if not self._model.has(kind, number):
            problem = f"the {self._model.name} has no {kind} {number}"
            self._report.add(Code.UNKNOWN_POINT, given.span, problem)
        if kind == "flexport":
            self._report.assume(assumptions.PORTS, given.span)
        if kind == "digitalport":
            return builtins.LEVEL if number else builtins.FORGET_CHANGES
        return builtins.SIGNED_READING if number > models.SUPPLY else builtins.READING


def _width(bits: int) -> dict[str, Expr]:
    return {} if bits == 32 else {"bits": Literal(bits)}


def with_markup(declaration: Declaration) -> Declaration:
    old = declaration.initial
    assert isinstance(old, ir.Call)
    made = described("string", RUNTIME, BUFFER, *old.arguments, markup=Literal(True))
    return replace(declaration, initial=replace(made, span=old.span))
