"""Resolve each name to a variable, a constant, a routine or a built-in, and check its use."""

from runtime_lib.numbers import INT_MAX
from runtime_lib.suggestions import did_you_mean
from transpile.diagnostics import Code, SourceError
from transpile.dialects.dxm import assumptions, builtins
from transpile.dialects.dxm.builtins import COMMANDS, FUNCTIONS
from transpile.dialects.dxm.outline import label_key
from transpile.dialects.dxm.parser import desktop_only
from transpile.dialects.dxm.scopes import Scope, ScriptScope
from transpile.dialects.dxm.syntax import (
    JUMPS,
    LOOP_ENDS,
    LOOP_HEADS,
    Call,
    Constant,
    Operation,
    Place,
    Routine,
    Script,
    Statement,
    Symbol,
    Value,
)
from transpile.frontend.reporting import Report, refuse
from transpile.ir.builtins import Builtin
from transpile.ir.nodes import Span

_OPERATORS = (*"+-*/\\%^&=<>", "<=", "<>", ">=", "AND", "OR", "XOR", "NOT", "LIKE", "BYVAL")
_PRAGMAS = ("DefaultLocal", "DefaultGlobal", "DeclareVars", "AutoVars")


def resolve(main: Routine, functions: list[Routine], report: Report) -> Script:
    return _Resolver(main, functions, report).resolve()


class _Resolver:
    def __init__(self, main: Routine, functions: list[Routine], report: Report) -> None:
        self._script, self._report = Script(main, functions, [], []), report
        self._names = ScriptScope()
        self._seen_routines: set[str] = set()
        """Those that have been defined or called so far."""
        self._functions: dict[str, Routine] = {}
        for function in functions:
            if self._functions.setdefault(function.name.lower(), function) is not function:
                report.add(Code.DUPLICATE, function.span, f"{function.name} is defined twice")
                function.name += f" {function.span.line}"
        self._assigned = {
            place.name.upper()
            for routine in self._script.routines
            for statement in routine.statements
            for place in statement.places
        }

    def resolve(self) -> Script:
        self._routine(self._script.main)
        self._script.globals = list(self._names.variables.values())
        return self._script

    def _routine(self, routine: Routine) -> None:
        statements, scope = routine.statements, Scope(routine, self._names)
        for position, statement in enumerate(statements):
            try:
                if statement.verb == "DEFINE" and statement.partner >= 0:
                    function = self._script.functions[statement.partner]
                    self._seen_routines.add(function.name.lower())
                    self._routine(function)
                elif statement.verb in ("CONST", "GLOBAL CONST"):
                    self._constant(statements, position, scope)
                elif statement.verb in ("LOCAL", "GLOBAL", "VAR", "DECLARE OPTION"):
                    self._declare(statement, scope)
                elif statement.verb == "NEXT":
                    head = statements[statement.partner]
                    statement.values, statement.places = head.values[1:], head.places
                else:
                    self._statement(statement, scope)
            except SourceError as error:
                statement.values, statement.places, statement.error = (), (), error.diagnostic
                if statement.verb not in ("IF", "FOR", *LOOP_HEADS, *LOOP_ENDS):
                    statement.verb = "BROKEN"

    def _constant(self, statements: list[Statement], position: int, scope: Scope) -> None:
        statement = statements[position]
        symbol = Symbol(statement.word, constant=Constant(statement.span, (), 0))
        scope.declare_constant(statement.word, symbol, is_global=statement.verb != "CONST")
        match statement.values[0]:
            case Operation(
                _, [Constant(_, _, int(size) | float(size)) as value], "-" | "+" as sign
            ):
                value.value = -size if sign == "-" else size
                if sign == "-" and isinstance(size, float):
                    message = "desktop ScriptBasic loses the sign of a real CONST; here it is kept"
                    self._report.add(Code.DEVICE_TRAP, value.span, message)
                    self._report.assume(assumptions.DEFECTS, value.span)
            case Constant() as value:
                pass
            case other:
                self._script.constants.append((symbol, []))
                raise refuse(Code.SYNTAX, other.span, "CONST takes only a number or a string")
        self._literal(value)
        symbol.constant, start = value, position
        while start and statements[start - 1].verb == "COMMENT":
            start -= 1
        spaced = start > 0 and statements[start - 1].verb == "BLANK"
        self._script.constants.append((symbol, statements[start - spaced : position]))
        statements[start : position + 1] = [
            Statement(statement.span, "DEFINE") for _ in range(start, position + 1)
        ]

    def _declare(self, statement: Statement, scope: Scope) -> None:
        verb, word, places = statement.verb, statement.word, statement.places
        statement.verb, statement.word, statement.places = "DEFINE", "", ()
        if verb == "VAR":
            scope.declare_constant(word, None, is_global=False)
        elif verb == "DECLARE OPTION" and word not in _PRAGMAS:
            message = f"there is no DECLARE OPTION {word}{did_you_mean(word, _PRAGMAS)}"
            raise refuse(Code.SYNTAX, statement.span, message)
        elif word in ("DefaultLocal", "DefaultGlobal"):
            self._names.defaults_to_local = word == "DefaultLocal"
        for place in places:
            if place.parts:
                raise refuse(Code.SYNTAX, place.span, f"{verb} takes only names, without an index")
            (scope.declare_local if verb == "LOCAL" else scope.declare_global)(place.qualified)

    def _statement(self, statement: Statement, scope: Scope) -> None:
        verb, at, labels = statement.verb, statement.span, scope.routine.labels
        if verb in JUMPS and statement.word and label_key(statement.word) not in labels:
            hint = did_you_mean(statement.word, labels)
            raise refuse(Code.UNDEFINED, at, f"this routine has no label {statement.word}{hint}")
        if verb == "ON ERROR RESUME":
            self._report.assume(assumptions.DEFECTS, at)
        if verb == "OPTION" and statement.word.lower() != "raisematherror":
            raise desktop_only(f"OPTION {statement.word}", at)
        if verb in COMMANDS:
            _check_count(verb, COMMANDS[verb], len(statement.values), at)
        if len(statement.places) != {"SWAP": 2, "SPLITA": 1}.get(verb, len(statement.places)):
            raise refuse(Code.ARGUMENTS, at, f"{verb} is given {len(statement.places)} variables")
        statement.values = tuple(self._value(value, scope) for value in statement.values)
        if verb == "LET" and self._assigns_routine(statement, scope.routine):
            return
        for place in statement.places:
            place.parts = tuple(self._value(part, scope) for part in place.parts)
            if self._place(place, scope, is_assigned=True) is not place or place.symbol.constant:
                raise refuse(Code.ARGUMENTS, place.span, f"{place.name} cannot be assigned")

    def _assigns_routine(self, statement: Statement, routine: Routine) -> bool:
        """Resolve an assignment to a routine's name. False if it sets a variable after all."""
        (place,), at = statement.places, statement.span
        name = place.qualified.lower()
        is_own = routine.result is not None and name == routine.name.lower().split()[0]
        if place.parts or not (is_own or (statement.word and name in self._seen_routines)):
            return False
        if statement.has_let:
            if is_own:
                message = f"with LET, this sets a variable {place.name}, not the function's result"
                self._report.add(Code.DEVICE_TRAP, at, message)
            return False
        if statement.word:  # scriba reads `f += 1` as a call of f, with the argument `+= 1`.
            failure = self._unimplemented(f"{statement.word}= on a routine's name", at)
            statement.verb, statement.places, statement.values = "CALL", (), (failure,)
        elif routine.result:
            place.symbol = routine.result
        return True

    def _value(self, value: Value, scope: Scope) -> Value:
        value.parts = tuple(self._value(part, scope) for part in value.parts)
        match value:
            case Constant():
                self._literal(value)
            case Place():
                return self._place(value, scope)
            case Call():
                return self._call(value)
            case Operation(at, [], operator):
                message = f"{operator} has no operand. It compiles, but is error 88 when it runs"
                self._report.add(Code.FAILS_WHEN_RUN, at, message)
                return Call(at, (), builtins.NO_OPERAND)
            case Operation(operator=operator) if operator not in _OPERATORS:
                return self._unimplemented(f"the operator {operator}", value.span)
        return value

    def _literal(self, literal: Constant) -> None:
        if isinstance(literal.value, float) and not (literal.value * 1024).is_integer():
            self._report.assume(assumptions.REAL_LITERALS, literal.span)
        if isinstance(literal.value, int) and abs(literal.value) > INT_MAX + (literal.value < 0):
            message = (
                f"{literal.value} does not fit 32 bits, so it becomes the nearest number that does"
            )
            self._report.add(Code.DEVICE_TRAP, literal.span, message)
            self._report.assume(assumptions.OVERSIZED, literal.span)
            literal.value = INT_MAX if literal.value > 0 else -INT_MAX - 1

    def _place(self, place: Place, scope: Scope, *, is_assigned: bool = False) -> Value:
        word, at = place.name.upper(), place.span
        if constant := scope.constant(place, is_assigned=is_assigned):
            if place.parts:
                raise refuse(Code.ARGUMENTS, at, f"the constant {place.name} is not an array")
            if scope.is_local(place) and not is_assigned:
                message = f"this reads the constant {place.name}, not the local of that name"
                self._report.add(Code.DEVICE_TRAP, at, message)
            place.symbol = constant
            return place
        if not (scope.is_local(place) or place.parts):
            if word in builtins.WITHOUT_BRACKETS:
                return self._builtin(Call(at, (), word))
            if word in builtins.NUMBERS:
                return Constant(at, (), builtins.NUMBERS[word])
            if word in builtins.DESKTOP_FUNCTIONS and word not in self._assigned:
                raise desktop_only(word, at)
        place.symbol = scope.variable(place)
        return place

    def _call(self, call: Call) -> Value:
        if routine := self._functions.get(call.qualified.lower()):
            self._seen_routines.add(call.qualified.lower())
            call.routine = routine
            return call
        return self._builtin(call)

    def _builtin(self, call: Call) -> Value:
        name, at = builtins.canonical(call.name), call.span
        if name in builtins.UNIMPLEMENTED:
            return self._unimplemented(name, at)
        if name in (*builtins.DESKTOP_FUNCTIONS, *builtins.DESKTOP_STATEMENTS):
            raise desktop_only(name, at)
        if name in builtins.FOREIGN_STATEMENTS:
            raise refuse(Code.SYNTAX, at, f"ScriptBasic has no such {name} statement")
        if name in builtins.NUMBERS:
            return Constant(at, (), builtins.NUMBERS[name])
        if name in FUNCTIONS:
            _check_count(name, FUNCTIONS[name].row, len(call.parts), at)
        elif name not in builtins.TRUTH_VALUES:
            hint = did_you_mean(
                call.name, [*FUNCTIONS, *(routine.name for routine in self._functions.values())]
            )
            if call.name.upper() in self._assigned:
                hint = "; an array's index goes in square brackets"
            raise refuse(Code.UNDEFINED, at, f"there is no function {call.name}{hint}")
        for assumption in assumptions.BEHIND_FUNCTION.get(name, ()):
            self._report.assume(assumption, at)
        if name in ("UCASE", "LCASE") and isinstance(call.parts[0], Place):
            self._report.assume(assumptions.CASE_CHANGE, at)
        call.name = name
        return call

    def _unimplemented(self, what: str, at: Span) -> Value:
        self._report.add(Code.FAILS_WHEN_RUN, at, f"{what} compiles, but is error 28 when it runs")
        return Call(at, (Constant(at, (), what),), builtins.MISSING)


def _check_count(name: str, row: Builtin, count: int, at: Span) -> None:
    if not row.fewest <= count == len(row.parameters_for(count)):
        names = [
            parameter.name + (" (optional)" if parameter.optional else "")
            for parameter in row.parameters
        ]
        takes = ", ".join(names) or "no arguments"
        raise refuse(Code.ARGUMENTS, at, f"{name} takes {takes}, but is given {count}")
