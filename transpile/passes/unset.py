"""Which variables may be read before they are set. A set of variables is the bits of an integer."""

from collections.abc import Iterable
from dataclasses import dataclass

from transpile.ir import nodes as ir
from transpile.ir.build import may_fail
from transpile.ir.nodes import Stmt, Variable
from transpile.ir.program import Routine
from transpile.ir.walk import assigned, expressions, reads
from transpile.passes.calls import Calls
from transpile.passes.flow import Flow

_EVERYTHING = -1


class Bits:
    def __init__(self) -> None:
        self._bits: dict[Variable, int] = {}

    def of(self, variables: Iterable[Variable | None]) -> int:
        found = 0
        for variable in filter(None, variables):
            found |= self._bits.setdefault(variable, 1 << len(self._bits))
        return found

    def holds(self, bits: int, variable: Variable) -> bool:
        return bool(bits & self.of([variable]))


class _Assignments(Flow[int]):
    """The state is what is certainly set. `needs` gathers the reads that it does not cover."""

    def __init__(self, calls: Calls, bits: Bits) -> None:
        super().__init__()
        self.needs = 0
        self._calls, self._bits = calls, bits

    def join(self, one: int, other: int) -> int:
        return one & other

    def step(self, statement: Stmt, state: int) -> int:
        inner = statement.body[0] if isinstance(statement, ir.Guard) else statement
        before, after = self.across_calls(inner, state)
        unset = self._bits.of(reads(inner)) & ~before
        self.needs |= unset
        if inner is not statement and (unset or may_fail(inner)):
            return before
        return after | self._bits.of([assigned(inner)])

    def across_calls(self, statement: Stmt, state: int) -> tuple[int, int]:
        """What is set throughout a statement's operands, and what is set after them."""
        raise NotImplementedError


@dataclass(frozen=True)
class Summary:
    """Of a routine with all that it calls."""

    needs: int = 0
    needs_later: int = 0
    """What the handlers that it registers need, beyond what is set when it registers them."""
    sets: int = _EVERYTHING


class _WithCallees(_Assignments):
    def __init__(self, calls: Calls, bits: Bits, summaries: dict[str, Summary]) -> None:
        super().__init__(calls, bits)
        self.needs_later = 0
        self._summaries = summaries

    def across_calls(self, statement: Stmt, state: int) -> tuple[int, int]:
        for name in self._calls.callees(statement):
            self.needs |= self._summaries[name].needs & ~state
            self.needs_later |= self._summaries[name].needs_later & ~state
        for part in expressions(statement):
            if isinstance(part, ir.Entry):
                handler = self._summaries[part.label]
                self.needs_later |= (handler.needs | handler.needs_later) & ~state
        match statement:
            case ir.Do(ir.Invoke(_, name)):
                return state, state | self._summaries[name].sets
        return state, state


def summarise(calls: Calls, bits: Bits) -> dict[str, Summary]:
    summaries = dict.fromkeys(calls.routines, Summary())
    changed = True
    while changed:
        changed = False
        for name in calls.callees_first:
            routine = calls.routines[name]
            flow, shared = _WithCallees(calls, bits, summaries), ~bits.of(routine.own_variables)
            sets = flow.through(routine.body, bits.of(routine.own_variables))
            sets = _EVERYTHING if sets is None else sets
            summary = Summary(flow.needs, flow.needs_later, sets & shared)
            changed |= summary != summaries[name]
            summaries[name] = summary
    return summaries


class _OwnValues(_Assignments):
    """Here a variable counts as set only while it holds a value that this routine gave it."""

    def across_calls(self, statement: Stmt, state: int) -> tuple[int, int]:
        state &= ~self._bits.of(self._calls.written_by_calls(statement))
        return state, state


class _WithinLoops(_OwnValues):
    def after_loop(self, loop: ir.Loop, state: int) -> int:
        return state & ~self._bits.of([assigned(loop)])


def foreign_reads(routine: Routine, calls: Calls, bits: Bits) -> int:
    """What a routine may read without having set it itself."""
    flow = _OwnValues(calls, bits)
    flow.through(routine.body, 0)
    return flow.needs


def reads_after_loops(routine: Routine, calls: Calls, bits: Bits) -> int:
    """Includes each counter that may be read once its loop is over."""
    flow = _WithinLoops(calls, bits)
    flow.through(routine.body, bits.of(routine.own_variables))
    return flow.needs
