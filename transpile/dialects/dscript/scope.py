"""dScript's symbol tables, and summaries of the variables that a piece of code may write."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from runtime_lib.suggestions import did_you_mean
from transpile.analysis.summaries import CallSummaries, EffectSummary, Trait
from transpile.analysis.value_ranges import Range
from transpile.diagnostics import Code, SourceError
from transpile.dialects.dscript import builtins
from transpile.dialects.dscript.arithmetic import Arithmetic
from transpile.dialects.dscript.syntax import Call, Element, Name, Statement, name_of, statements
from transpile.frontend.reporting import Report, refuse
from transpile.ir.builtins import Builtin, Effect
from transpile.ir.nodes import Span, Variable
from transpile.ir.program import Declaration
from transpile.ir.types import Type

_ALL_MEMBERS = [pair for table in builtins.MEMBERS.values() for pair in table.items()]
_SETS_ARGUMENT = {
    (name.lower(), position)
    for name, member in _ALL_MEMBERS
    for position, letter in enumerate(member.takes)
    if letter in "iog"
}
_YIELDING = {name.lower() for name, member in _ALL_MEMBERS if Effect.YIELDS in member.row.effects}


class AlreadyReported(SourceError):
    """A statement uses a name whose declaration has an error."""


@dataclass(eq=False)
class Symbol:
    variable: Variable
    bits: int = 0
    """Of an integer, or of an array's elements."""
    dimensions: int = 0
    """Of an array. 0 for a parameter that does not say."""
    value: int | str | None = None
    """Of a constant."""
    reader: Builtin | None = None
    """Of a port."""
    is_global: bool = False
    is_parameter: bool = False


Summary = EffectSummary[str, str]


class Scope:
    def __init__(self, report: Report, *, is_plain: bool) -> None:
        self.report, self.is_plain = report, is_plain
        self.globals: dict[str, Symbol] = {}
        self.routines: dict[str, Statement] = {}
        self.own: dict[str, Symbol] = {}
        """Of the routine being lowered."""
        self.temporaries: list[Declaration] = []
        self.constants: dict[Variable, Range] = {}
        self.arithmetic = Arithmetic(self.constants, is_plain=is_plain)
        self.broken: set[str] = set()
        self._summaries = CallSummaries(self._of_routine)

    def find(self, name: str) -> Symbol | None:
        return self.own.get(name) or self.globals.get(name)

    def undefined(
        self, name: str, at: Span, what: str = "", known: Iterable[str] = ()
    ) -> SourceError:
        if name in self.broken:
            return AlreadyReported(Code.UNDEFINED, at.line, at.column, f"{name} is not declared")
        hint = did_you_mean(name, known or (*self.globals, *self.own))
        problem = f"there is no {what} {name}" if what else f"{name} is not declared"
        return refuse(Code.UNDEFINED, at, problem + hint)

    def note(self, error: SourceError) -> None:
        if not isinstance(error, AlreadyReported):
            self.report.diagnostics.append(error.diagnostic)

    def temporary(self, name: str, type_: Type) -> Variable:
        count = sum(declared.variable.name.split()[0] == name for declared in self.temporaries)
        made = Variable(f"{name} {count + 1}" if count else name, type_)
        self.temporaries.append(Declaration(made))
        return made

    def effects(self, body: Iterable[Statement]) -> Summary:
        """Summarise code of the routine that is being lowered, with all that it calls."""
        own = self._direct(body)
        called = Summary().include(map(self._summaries.of_call, own.calls))
        return own.include([_without_locals(called, set(self.own))])

    def count_writes(self, name: str, loop: Statement) -> int:
        """How many statements of a loop may assign a variable."""
        alone = (replace(inner, body=[], following=None) for inner in statements([loop]))
        return sum(name in self.effects([statement]).writes for statement in alone)

    def depends_on_order(self, statement: Statement) -> bool:
        """Whether it calls a function that writes a variable which it also reads elsewhere."""
        parts = [part for value in statement.values for part in value.walk()]
        if statement.verb == "for" or (statement.verb == "assign" and not statement.word):
            del parts[:1]  # The target, which is only written.
        for call in parts:
            if isinstance(call, Call) and not call.owner and call.name in self.routines:
                summary = self.effects([Statement(call.span, "call", (call,))])
                inside = set(map(id, call.walk()))
                outside = (part for part in parts if id(part) not in inside)
                if {name_of(part) for part in outside} & (summary.writes | summary.stores):
                    return True
        return False

    def _of_routine(self, name: str) -> Summary:
        routine = self.routines[name]
        declared = (*routine.parameters, *statements(routine.body))
        own = {local.word for local in declared if local.verb == "variable"}
        return _without_locals(self._direct(routine.body), own)

    def _direct(self, body: Iterable[Statement]) -> Summary:
        summary = Summary()
        for statement in statements(body):
            targets = list(statement.values[:1] if statement.verb in ("assign", "for") else ())
            if statement.verb.split()[0] in ("do", "threadsleep", "threadstart"):
                summary.traits |= Trait.YIELDS
            parts = (part for value in statement.values for part in value.walk())
            for call in (part for part in parts if isinstance(part, Call)):
                name = builtins.SLIPS.get(call.name.lower(), call.name.lower())
                targets += [
                    part for n, part in enumerate(call.parts) if (name, n) in _SETS_ARGUMENT
                ]
                if name in _YIELDING:
                    summary.traits |= Trait.YIELDS
                if not call.owner and call.name in self.routines:
                    summary.calls.add(call.name)
            for target in targets:
                if isinstance(target, Name):
                    (summary.stores if isinstance(target, Element) else summary.writes).add(
                        target.name
                    )
        return summary


def _without_locals(summary: Summary, names: set[str]) -> Summary:
    return replace(summary, writes=summary.writes - names, stores=summary.stores - names)
