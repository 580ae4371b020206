"""The outline of a file: its sections, functions, labels and arrays, found before lowering."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace

from transpile.diagnostics import Code
from transpile.dialects.ewon import syntax
from transpile.dialects.ewon.scope import Frame, Function, Scope, type_of
from transpile.dialects.ewon.syntax import Line, Phrase
from transpile.frontend.reporting import refuse
from transpile.ir.nodes import Span

SECTIONS = {"init_section": "ewon_init_section", "cyclic_section": "ewon_cyclic_section"}

_MARKER = re.compile(
    r"\s*---\s*ewon\s+(?:user\s*\(\w+\)|(start|end)\s+section\s*:\s*(.*?))\s*", re.IGNORECASE
)


@dataclass
class FunctionText:
    function: Function
    preface: list[Line]
    lines: list[Line] = field(default_factory=list)


@dataclass
class Outline:
    main: list[Line] = field(default_factory=list)
    functions: list[FunctionText] = field(default_factory=list)


def outline(lines: list[Line], scope: Scope) -> Outline:
    """Split the lines into the main body and functions, and declare their labels and arrays."""
    found = _split(_without_markers(lines), scope)
    taken: set[str] = set()
    found.main = declare(found.main, scope, taken)
    valued = {
        part.name.lower().rstrip("$%")
        for line in lines
        for statement in line.statements
        for part in _parts(statement)
        if isinstance(part, syntax.UserCall) and part is not statement
    }
    for text in found.functions:
        function = scope.function = text.function
        text.lines = declare(text.lines, scope, taken)
        names = (
            part for line in text.lines for phrase in line.statements for part in _parts(phrase)
        )
        own = f"${function.name.lower()}"
        if own.strip("$%") in valued or any(
            isinstance(phrase, syntax.Name) and phrase.name.lower() == own for phrase in names
        ):
            function.result = type_of(function.name)
    scope.function = None
    return found


def declare(lines: list[Line], scope: Scope, taken: set[str]) -> list[Line]:
    """Declare a body's labels and arrays. Gives its lines without any label that stands twice."""
    result = []
    for line in lines:
        for phrase in line.statements:
            for array in phrase.arrays if isinstance(phrase, syntax.Dim) else ():
                if array.subscripts:
                    scope.frame_of(array.name).dimension(array.name, len(array.subscripts))
            if isinstance(phrase, syntax.Assignment) and phrase.target.subscripts:
                scope.indexed.add(phrase.target.name.lower())
        if line.label and line.label.name.lower() in scope.frame.labels:
            message = f"the label {line.label.name} is defined twice"
            scope.report.add(Code.DUPLICATE, line.label.span, message)
            line = replace(line, label=None)
        elif line.label:
            _add_label(scope.frame, line.label.name, taken)
        result.append(line)
    return result


def _add_label(frame: Frame, name: str, taken: set[str]) -> None:
    """Two functions may use the same label, but the IR's labels differ throughout a program."""
    unique = name
    while unique in taken:
        unique += "'"
    taken.add(unique)
    frame.labels[name.lower()] = unique


def _parts(phrase: Phrase) -> Iterator[Phrase]:
    pending: list[object] = [phrase]
    while pending:
        part = pending.pop()
        if isinstance(part, tuple):
            pending += part
        elif isinstance(part, Phrase):
            yield part
            pending += [getattr(part, member.name) for member in fields(part)]


def _without_markers(lines: list[Line]) -> list[Line]:
    """Drop the editor's own comments, but keep what they say: names, starts and ends."""
    labels = {line.label.name.lower() for line in lines if line.label}
    result = []
    for line in lines:
        marker = _MARKER.fullmatch(line.comment or "")
        if not marker or line.statements or line.label:
            result.append(line)
            continue
        at, bare = Span(line.number, 1), replace(line, comment=None, comment_is_rem=False)
        edge, title = (marker[1] or "").lower(), marker[2] or ""
        label = SECTIONS.get(title.lower().replace(" ", "_"))
        if edge == "end":
            result.append(replace(bare, statements=(syntax.Word(at, "END"),)))
        elif label and label not in labels:
            labels.add(label)
            result.append(replace(bare, label=syntax.Name(at, label)))
        elif edge and not label:
            result.append(replace(line, comment=f" Section: {title}"))
    return result


def _split(lines: list[Line], scope: Scope) -> Outline:
    found = Outline()
    current: FunctionText | None = None

    def add(line: Line) -> None:
        (current.lines if current else found.main).append(line)

    def unclosed(text: FunctionText) -> None:
        scope.report.add(Code.BLOCK, text.function.span, f"{text.function.name} has no ENDFN")

    for line in lines:
        rest, start = line, 0
        for position, phrase in enumerate(line.statements):
            ends = isinstance(phrase, syntax.Word) and phrase.keyword == "ENDFN" and current
            if not (ends or (begun := _begins_function(phrase, scope))):
                continue
            if before := line.statements[start:position] or rest.label:
                add(Line(line.number, rest.label, line.statements[start:position], None, False))
            start = position + 1
            rest = replace(line, label=None, statements=line.statements[start:])
            if ends and rest.comment is not None and not rest.statements:
                add(rest)
                rest = replace(rest, comment=None)
            if current and not ends:
                unclosed(current)
            current = None
            if not ends and begun:
                current = FunctionText(begun, [] if before else _take_preface(found.main))
                found.functions.append(current)
                if isinstance(phrase, syntax.Broken):
                    add(Line(line.number, None, (replace(phrase, opens=""),), None, False))
        if rest is line or rest.statements or rest.comment is not None:
            add(rest)
    if current:
        unclosed(current)
    return found


def _begins_function(phrase: Phrase, scope: Scope) -> Function | None:
    match phrase:
        case syntax.FunctionHead(at, name, parameters):
            function = Function.declare(name, parameters, at)
            if len(function.frame.variables) < len(parameters):
                scope.report.add(Code.DUPLICATE, at, f"two parameters of {name} share a name")
        case syntax.Broken(at, _, "FUNCTION", name):
            function = Function(name or f"line {at.line}", at, broken=True)
        case _:
            return None
    if function.name.lower() in scope.functions:
        error = refuse(Code.DUPLICATE, at, f"the function {function.name} is defined twice")
        scope.report.diagnostics.append(error.diagnostic)
        stem = function.name.rstrip("$%")
        function.name = f"{stem} {at.line}{function.name[len(stem) :]}"
    scope.functions[function.name.lower()] = function
    return function


def _take_preface(main: list[Line]) -> list[Line]:
    """Remove and give the comments that stand above a function."""
    start = len(main)
    while start and not (main[start - 1].statements or main[start - 1].label):
        start -= 1
    preface, main[start:] = main[start:], []
    return preface
