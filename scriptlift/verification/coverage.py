"""Measure line and branch coverage in the interpreter, and record each comparison's operands."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from runtime_lib.kernel.points import Value
from targets.interpreter.expressions import Frame, Position
from targets.interpreter.steps import Skip, Step, Steps
from transpile.ir import nodes as ir
from transpile.ir.program import Program
from transpile.ir.walk import statements

Arm = tuple[int, int, Any]
"""The line and column of an IF or SELECT, and one of its ways. A plain lowering has the same."""
Site = tuple[int, int, int]
"""A comparison's or a SELECT's line, its number in the program, and the number of a case."""
Pair = tuple[Value, Value]

_MOST_PAIRS = 64
_ENDINGS = (ir.End, ir.Return, ir.GosubReturn, ir.Goto, ir.Transfer)


class Exhausted(BaseException):
    """A trial has used up its share of work."""


@dataclass
class Coverage:
    lines: set[int] = field(default_factory=set)
    arms: dict[Arm, None] = field(default_factory=dict)

    @classmethod
    def possible(cls, program: Program) -> "Coverage":
        made = cls()
        for step in (step for body in program.all_bodies for step in _counted(Steps(body))):
            made.lines.add(step.statement.span.line)
            made.arms |= dict.fromkeys(_arms(step).values())
        return made

    def by_line(self, reached: "Coverage") -> dict[int, str]:
        """For each line: missed, ran, or half if a choice there has not gone every way."""
        half = {arm[0] for arm in self.arms if arm not in reached.arms}
        return {
            line: "missed" if line not in reached.lines else "half" if line in half else "ran"
            for line in sorted(self.lines)
        }

    def add(self, other: "Coverage") -> None:
        self.lines |= other.lines
        self.arms |= other.arms


def lines_behind(program: Program) -> dict[Arm, int]:
    """For each arm, the line that runs next if it is taken."""
    found = {}
    for code in map(Steps, program.all_bodies):
        for target, arm in (pair for step in code.steps for pair in _arms(step).items()):
            while target < len(code.steps) and isinstance(code.steps[target].statement, Skip):
                target = code.steps[target].targets[0]
            found[arm] = code.steps[target].statement.span.line if target < len(code.steps) else 0
    return found


def _counted(code: Steps) -> Iterator[Step]:
    """Yield the steps that count for coverage. Editors add ENDs that do not."""
    labelled, is_dead = set(code.labels.values()), False
    for number, step in enumerate(code.steps):
        is_ending = isinstance(step.statement, _ENDINGS)
        is_empty_section = isinstance(step.statement, ir.End) and (is_dead or not number)
        is_spare = is_empty_section or (is_ending and is_dead and number not in labelled)
        if step.statement.span.line and not is_spare:
            yield step
        is_dead = is_ending
    for inner in code.tried.values():
        yield from _counted(inner)


def _arms(step: Step) -> dict[int, Arm]:
    """Map the first step of each arm of a choice to that arm."""
    match step.statement:
        case ir.If(condition) if not isinstance(condition, ir.Literal):
            ways: tuple[object, ...] = True, False
        case ir.Match(_, values):
            ways = *values, None
        case _:
            return {}
    at = step.statement.span
    return {
        target: (at.line, at.column, way) for target, way in zip(step.targets, ways, strict=True)
    }


class Observer(Position):
    def __init__(self, program: Program) -> None:
        super().__init__()
        self.program = program
        self._sites: dict[int, tuple[int, int]] = {}
        """By a node's id. Unlike the id, the numbers are the same in every process."""
        for statement in (
            statement for body in program.all_bodies for statement in statements(body)
        ):
            for node in (statement, *statement.inner):
                self._sites.setdefault(id(node), (statement.span.line, len(self._sites)))
        self.begin(math.inf)

    def begin(self, allowance: float) -> None:
        self.line, self.work, self.allowance = 0, 0, allowance
        self.now: Callable[[], int] = int
        self.changed_at: dict[str, int] = {}
        """The line that has last given each variable a value."""
        self.forget()

    def forget(self) -> None:
        """From now on, show only what is reached anew."""
        self.lines: dict[int, int] = {}
        """Each with the moment at which it was first reached."""
        self.arms: dict[Arm, int] = {}
        self.pairs: dict[Site, dict[Pair, None]] = defaultdict(dict)
        """What each comparison has been given."""

    def reach(self, until: float = math.inf) -> Coverage:
        """What has been reached up to a moment."""
        return Coverage(
            {line for line, moment in self.lines.items() if moment <= until},
            {arm: None for arm, moment in self.arms.items() if moment <= until},
        )

    def stepping(self, step: Step, action: Callable[[Frame], Any]) -> Callable[[Frame], Any]:
        statement, line = step.statement, step.statement.span.line
        arms, changed = _arms(step), _changed_by(statement)

        def watched(frame: Frame) -> Any:
            self.work += 1
            if self.work > self.allowance:
                raise Exhausted
            if line not in self.lines:
                self.lines[line] = self.now()
            if changed:
                self.changed_at[changed] = line
            target = action(frame)
            if arms and (arm := arms[target]) not in self.arms:
                self.arms[arm] = self.now()
            return target

        return watched

    def comparing(self, site: object, compare: Callable[..., Any]) -> Callable[..., Any]:
        key = *self._sites.get(id(site), (0, 0)), 0

        def watched(left: Any, right: Any) -> Any:
            if len(seen := self.pairs[key]) < _MOST_PAIRS:
                seen[_plain(left), _plain(right)] = None
            return compare(left, right)

        return watched

    def choosing(self, choice: ir.Match, subject: Callable[[Frame], Any]) -> Callable[[Frame], Any]:
        site = self._sites.get(id(choice), (0, 0))
        cases = [((*site, number), case) for number, case in enumerate(choice.values)]

        def watched(frame: Frame) -> Any:
            plain = _plain(value := subject(frame))
            for key, case in cases:
                if len(seen := self.pairs[key]) >= _MOST_PAIRS or (plain, case) in seen:
                    break  # Then the same holds for the other cases.
                seen[plain, case] = None
            return value

        return watched


def _plain(value: object) -> Value:
    """A dialect's own kind of text may refuse to be compared with a number."""
    return value if isinstance(value, int | float) else "".join(str(value))


def _changed_by(statement: ir.Stmt) -> str:
    match statement:
        case ir.Assign(ir.Var(variable) | ir.Element(ir.Var(variable))) | ir.Do(
            ir.Call(_, [ir.Var(variable), *_])
        ):
            return variable.name
    return ""
