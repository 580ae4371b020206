"""Finds loops that measure time by counting their passes, such as `for i = 1 to 1000 next`.

A board runs some 100,000 instructions a second, so on a board such a loop is a delay or a timeout.
In converted Python code takes no time, and a pass of a waiting loop takes one tick (assumption
A301). The timing therefore changes, and the author gets a warning.
"""

from collections.abc import Iterable, Iterator

from transpile.analysis.summaries import Trait
from transpile.diagnostics import Code
from transpile.dialects.dscript import builtins, syntax
from transpile.dialects.dscript.scope import Scope
from transpile.dialects.dscript.syntax import TRIVIA, Statement, Value, name_of, statements
from transpile.ir.builtins import Effect

_LOOP_TESTS = ("do while", "do until", "loop while", "loop until", "while", "until")
_BRANCH_TESTS = ("if", "elseif")
_INERT = (*TRIVIA, "variable", "else", "endif", "next", "do", "loop")
_LEAVING = ("return", "threadsuspend")
_ORDERINGS = {"<", "<=", ">", ">="}
_FEWEST_TIMED_PASSES = 20
"""A shorter loop is more likely a round robin or a retry."""
_QUERIES = {
    name.lower()
    for members in builtins.MEMBERS.values()
    for name, member in members.items()
    if Effect.CHANGES not in member.row.effects
}


class DelayLoops:
    def __init__(self, scope: Scope, tree: list[Statement], shown: set[str]) -> None:
        """`shown` has the names that the web pages use."""
        self._scope = scope
        everything = list(statements(tree))
        self._read = shown | _reads(everything)
        self._read_outside_loop_tests = shown | _reads(
            statement for statement in everything if statement.verb not in _LOOP_TESTS
        )
        self._drives_ports = any(map(self._is_port, _targets(everything)))

    def report(self, body: list[Statement]) -> None:
        """Warns of the outermost such loops of the routine that is being lowered."""
        for statement in body:
            if problem := self._problem(statement):
                self._scope.report.add(Code.NOT_EMULATED, statement.span, problem)
            else:
                for arm in statement.arms():
                    self.report(arm.body)

    def _problem(self, loop: Statement) -> str:
        is_closed = loop.following and loop.following.span != loop.span
        if not (_is_loop(loop) and is_closed) or any(part.error for part in statements([loop])):
            return ""
        is_idle = self._is_idle(loop) and not _is_short(loop)
        if loop.verb != "for" and self._waits(loop):
            problem = (
                "this loop counts its passes to measure time, but after conversion each pass "
                "takes 10 ms"
            )
            return f"{problem}; use threadsleep" if is_idle or self._times_itself(loop) else ""
        return (
            "a delay loop that only counts takes no time after conversion; use threadsleep"
            if is_idle
            else ""
        )

    def _waits(self, loop: Statement) -> bool:
        """Whether a `do` is endless, or tests a port or the board."""
        tests = [part for arm in loop.arms() for test in arm.values for part in test.walk()]
        return not tests or any(
            isinstance(part, syntax.Call) or self._is_port(name_of(part)) for part in tests
        )

    def _is_idle(self, loop: Statement) -> bool:
        """Whether repeating the loop has no effect but to advance its counters."""
        inside = list(statements([loop]))
        loops = list(filter(_is_loop, inside))
        if not all(map(self._counters, loops)):
            return False
        counters = {name for nested in loops for name in self._counters(nested)}
        for_counters = set(_targets(nested for nested in loops if nested.verb == "for"))
        written = set(_targets(inside))
        every_pass = [name for name in _targets(loop.body) if self._is_port(name)]
        if len(every_pass) > len(set(every_pass)):  # It sends a train of pulses.
            return False

        def is_idle(statement: Statement) -> bool:
            verb, values = statement.verb, statement.values
            if verb == "call":
                return self._does_nothing(values[0])
            if not all(map(_only_reads, values)):
                return False
            if verb == "assign":
                return self._is_idle_store(statement, counters, written)
            if verb in _BRANCH_TESTS and _names(values) & for_counters:
                return _is_ordering(values[0]) and _names(values) & written <= counters
            if verb in (*_BRANCH_TESTS, *_LOOP_TESTS, "for"):
                return _names(values) & written <= counters - _used_as_data(values)
            return verb in _INERT or (verb in _LEAVING and not _names(values) & written)

        return all(map(is_idle, inside))

    def _is_idle_store(self, store: Statement, counters: set[str], written: set[str]) -> bool:
        target, value = store.values
        name = name_of(target)
        is_same_each_pass = not store.word and not _names([*target.parts, value]) & written
        if is_same_each_pass or (name in counters and _step(store) is not None):
            return True
        # A global that no statement reads may still be a result that is watched from outside.
        is_scratch = name in self._scope.own or (self._drives_ports and not self._is_port(name))
        return type(target) is syntax.Name and is_scratch and name not in self._read

    def _counters(self, loop: Statement) -> set[str]:
        """Return the variables that count the passes, unlike `angle` in `angle -= 360`."""
        if loop.verb == "for":
            return set(_targets([loop]))
        steps = ((name_of(store.values[0]), _step(store)) for store in _stores(loop.body))
        return {
            name
            for name, step in steps
            if step == 1 or (step and name not in self._read_outside_loop_tests)
        }

    def _does_nothing(self, call: Value) -> bool:
        """Whether a call only works on the function's own variables."""
        function = self._scope.routines.get(call.name) if isinstance(call, syntax.Call) else None
        if not function or not all(map(_only_reads, call.parts)):
            return False
        inside = list(statements(function.body))
        own = {part.word for part in inside if part.verb == "variable"}
        own |= {
            parameter.word
            for parameter in function.parameters
            if builtins.TYPES[parameter.kind][1] and not parameter.is_array
        }
        harmless = (*_INERT, *_BRANCH_TESTS, "assign", "for", "return")
        return set(_targets(inside)) <= own and all(
            part.verb in harmless and all(map(_only_reads, part.values)) for part in inside
        )

    def _times_itself(self, loop: Statement) -> bool:
        """Whether an endless loop that never sleeps acts once in so many passes."""
        inside = list(statements(loop.body))
        is_endless = not any(arm.values for arm in loop.arms())
        if not is_endless or any(part.verb in _LEAVING for part in inside):
            return False
        deciding = [
            part
            for part in inside
            if part.verb in _BRANCH_TESTS or any(map(self._is_port, _targets([part])))
        ]
        tests = [part.values[-1] for part in deciding]
        others = _reads(part for part in inside if part not in deciding)
        timers = self._counters(loop) - others - _used_as_data(tests)
        limits = (part for test in tests if _names([test]) & timers for part in test.walk())
        is_timed = any(self._may_be_large(part) for part in limits if name_of(part) not in timers)
        return is_timed and Trait.YIELDS not in self._scope.effects(loop.body).traits

    def _may_be_large(self, value: Value) -> bool:
        if symbol := self._scope.find(name_of(value)):
            number = symbol.value
        elif isinstance(value, syntax.Constant):
            number = value.value
        else:
            return False
        return number is None or (isinstance(number, int) and number >= _FEWEST_TIMED_PASSES)

    def _is_port(self, name: str) -> bool:
        symbol = self._scope.find(name)
        return bool(symbol and symbol.reader)


def _is_loop(statement: Statement) -> bool:
    return statement.verb.split()[0] in ("for", "do")


def _is_short(loop: Statement) -> bool:
    """Whether it plainly makes only a few passes."""
    match [value for arm in loop.arms() for value in arm.values]:
        case [_, syntax.Constant(_, _, int(first)), syntax.Constant(_, _, int(last))]:
            passes = abs(last - first)
        case [syntax.Chain(_, [_, syntax.Constant(_, _, int(limit))], ["<" | "<="])] if any(
            "while" in arm.verb for arm in loop.arms()
        ):
            passes = limit
        case _:
            return False
    return passes < _FEWEST_TIMED_PASSES and not any(map(_is_loop, statements(loop.body)))


def _names(values: Iterable[Value]) -> set[str]:
    return {name_of(part) for value in values for part in value.walk()} - {""}


def _used_as_data(values: Iterable[Value]) -> set[str]:
    """The names within indices and arguments."""
    parts = (part for value in values for part in value.walk())
    return _names(inner for part in parts if name_of(part) for inner in part.parts)


def _stores(body: Iterable[Statement]) -> Iterator[Statement]:
    return (statement for statement in body if statement.verb == "assign")


def _targets(body: Iterable[Statement]) -> Iterator[str]:
    stores = (statement for statement in body if statement.verb in ("assign", "for"))
    return (name_of(target) for store in stores for target in store.values[:1])


def _reads(body: Iterable[Statement]) -> set[str]:
    """Return the names that are read, other than to compute their own next value."""
    return {
        name for statement in body for name in _names(statement.values) - {*_targets([statement])}
    }


def _only_reads(value: Value) -> bool:
    calls = (part for part in value.walk() if isinstance(part, syntax.Call))
    return all(call.owner and call.name.lower() in _QUERIES for call in calls)


def _is_ordering(test: Value) -> bool:
    """Such as `i < duty`, with nothing worked out on either side."""
    is_plain = not any(side.parts for side in test.parts)
    return isinstance(test, syntax.Chain) and is_plain and set(test.operators) <= _ORDERINGS


def _step(store: Statement) -> int | None:
    """The size of the constant in `n += 1` or `n = n - 1`."""
    target, value = store.values
    match store.word, value:
        case "+" | "-", syntax.Constant(_, _, int(size)) if not target.parts:
            return size
        case "", syntax.Chain(_, [left, syntax.Constant(_, _, int(size))], ["+" | "-"]):
            return size if left == target and not target.parts else None
    return None
