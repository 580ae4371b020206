"""Chooses Python names: the author's own in snake_case, kept apart from each other and Python's."""

import keyword
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePath

from transpile.ir import nodes as ir
from transpile.ir.nodes import Variable
from transpile.ir.program import Names, Program, Routine
from transpile.ir.types import Array
from transpile.ir.walk import all_expressions, assigned, bound, reads, statements

_TYPES = ("int", "float", "str", "bool", "format")
_CLASSES = ("Ref", "GoTo", "EndRequest", "Evaluator", "Value")
_EASILY_MISREAD = ("l", "I", "O")


def snake_case(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall(r"[A-Z]{2,}s\b|(?:[A-Z]+(?![a-z])\d*)+|[A-Z]?[a-z\d]+", plain)
    return "_".join(words).lower()


def identifier(name: str, kind: str) -> str:
    """`kind` goes in front of a name that could not stand alone."""
    words = snake_case(name)
    return words if words[:1].isalpha() else f"{kind}_{words}".rstrip("_")


class _Namespace:
    def __init__(self, reserved: Iterable[str]) -> None:
        self._reserved = {*keyword.kwlist, *_EASILY_MISREAD, *reserved}
        self._taken: set[str] = set()

    def take(self, wanted: str, distinction: str) -> str:
        spaced = f"{wanted}_" if wanted in self._reserved else wanted
        longer = f"{wanted}_{distinction}"
        options = (spaced, longer, *(f"{longer}_{n}" for n in range(2, 3 + len(self._taken))))
        name = next(it for it in options if it not in self._taken and it not in self._reserved)
        self._taken.add(name)
        return name


def choose_names(program: Program) -> Program:
    declared = (*program.globals, *(it for routine in program.routines for it in routine.locals))
    decorators = [it.decorator for it in program.routines if it.decorator]
    values = (*(it.initial for it in declared if it.initial), *decorators)
    bodies = (*program.bodies, tuple(map(ir.Do, values)))
    rows = {
        it.builtin for body in bodies for it in all_expressions(body) if isinstance(it, ir.Call)
    }
    functions = {name for row in rows if row.module for name in (row.module, row.runtime)}
    parts = {row.part for row in rows if row.part}
    device = program.device
    reserved = {"self", "evaluator", device.attribute, *parts, *program.entries, *_TYPES}
    # What the class's own body calls must not be hidden by a member.
    opening = (it.initial for it in program.globals if it.in_class and it.initial)
    described = all_expressions(map(ir.Do, (*opening, *decorators)))
    reserved.update(it.builtin.runtime for it in described if isinstance(it, ir.Call))
    members = _Namespace(reserved)
    constants = _Namespace(functions)
    names: dict[Variable | str, str] = {label: name for name, label in program.entries.items()}
    variables = {it.variable: it.constant for it in program.globals}
    for point in (it.variable for it in program.globals if it.in_class):
        names[point] = members.take(identifier(point.name, "value"), _kind(point))
        del variables[point]
    for routine in program.routines:
        if routine.name not in names:
            names[routine.name] = members.take(_method_name(routine), "routine")
    for variable in sorted(variables, key=_plainest_first):
        wanted, kind = identifier(variable.name, "value"), _kind(variable)
        if variables[variable]:
            names[variable] = constants.take(wanted.upper(), kind.upper())
        else:
            names[variable] = members.take(wanted, kind)
    own = {it.name: _local_names(it, ("self", *functions, *_TYPES)) for it in program.routines}
    types = [it.variable.type for it in declared]
    types += [it.type for routine in program.routines for it in routine.parameters]
    classes = (it.name for it in types if isinstance(it, Array))
    imported = (
        *_CLASSES,
        *classes,
        device.class_name,
        device.error_class,
        *functions,
        *names.values(),
    )
    return replace(program, names=Names(_class_name(program.source, imported), names, own))


def _kind(variable: Variable) -> str:
    if isinstance(variable.type, Array):
        return snake_case(variable.type.name).rpartition("_")[2]
    return variable.type.value


def _plainest_first(variable: Variable) -> bool:
    """Of `x`, `x%` and `x$`, the one without a suffix keeps the name."""
    return isinstance(variable.type, Array) or not variable.name[-1].isalnum()


def _method_name(routine: Routine) -> str:
    """Labels that were made up end in a serial number, which says nothing to a reader."""
    name = re.sub(r"(part|loop|after|endif) \d+( \w+)?", f"line {routine.span.line}", routine.name)
    if not name.startswith("line "):
        name = re.sub(r" \d+$", "", name)
    return identifier(name, "label")


def _local_names(routine: Routine, reserved: Iterable[str]) -> dict[Variable, str]:
    space = _Namespace(reserved)
    read = {variable for it in statements(routine.body) for variable in reads(it)}
    read.update(it.initial.variable for it in routine.locals if isinstance(it.initial, ir.Var))
    written = {assigned(it) for it in statements(routine.body)}
    read.update(it for it in routine.parameters if it.by_reference)
    names = {}
    own = sorted((it.variable for it in routine.locals), key=_plainest_first)
    own += bound(routine.body)
    for variable in (*routine.parameters, *own):
        wanted = identifier(variable.name, "value")
        if routine.gives_value and variable.name[1:].lower() == routine.name[1:].lower():
            wanted = "result"
        if variable not in read and (variable in written or variable not in routine.parameters):
            wanted = f"_{wanted}"
        names[variable] = "_" if variable.name == "_" else space.take(wanted, _kind(variable))
    return names


def _class_name(source: str, taken: Iterable[str]) -> str:
    words = identifier(PurePath(source).name.partition(".")[0], "script").split("_")
    name = "".join(word.capitalize() for word in words)
    clashes = name in taken or keyword.iskeyword(name) or name in _EASILY_MISREAD
    return f"{name}Script" if clashes else name
