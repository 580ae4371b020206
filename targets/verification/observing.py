"""Watches the interpreter: the lines and branches that it reaches, and the values it compares."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from runtime_lib.kernel.points import Value
from targets.interpreter.steps import Step, Steps
from targets.interpreter.values import Frame, Position
from transpile.ir import nodes as ir
from transpile.ir.program import Program

Arm = tuple[int, int]
"""The id of an IF or SELECT, and the number of one of its ways."""
Site = tuple[int, int]
"""The same for a comparison, or for one case of a SELECT."""
Pair = tuple[Value, Value]

_MOST_PAIRS = 64
_ENDINGS = (ir.End, ir.Return, ir.GosubReturn, ir.Goto, ir.Transfer)


class Exhausted(BaseException):
    """A trial has used up its share of work."""


@dataclass
class Reach:
    lines: set[int] = field(default_factory=set)
    arms: dict[Arm, int] = field(default_factory=dict)
    """Each with its line."""

    @classmethod
    def possible(cls, program: Program) -> "Reach":
        made = cls()
        bodies = (body for it in (program, *program.parts) for body in it.bodies)
        for step in (it for body in bodies for it in _counted(Steps(body))):
            made.lines.add(line := step.statement.span.line)
            if _is_choice(step.statement):
                made.arms |= {(id(step.statement), n): line for n in range(len(step.targets))}
        return made

    def with_ways_missed(self, reached: "Reach") -> set[int]:
        """The lines at which a choice has not gone every way."""
        return {line for arm, line in self.arms.items() if arm not in reached.arms}

    def add(self, other: "Reach") -> None:
        self.lines |= other.lines
        self.arms |= other.arms


def _counted(code: Steps) -> Iterator[Step]:
    """Those of the source, but for an END that only follows another, as editors add them."""
    labelled, is_dead = set(code.labels.values()), False
    for number, step in enumerate(code.steps):
        is_ending = isinstance(step.statement, _ENDINGS)
        if step.statement.span.line and not (is_ending and is_dead and number not in labelled):
            yield step
        is_dead = is_ending
    for inner in code.tried.values():
        yield from _counted(inner)


def _is_choice(statement: ir.Stmt) -> bool:
    is_test = isinstance(statement, ir.If) and not isinstance(statement.condition, ir.Literal)
    return is_test or isinstance(statement, ir.Match)


class Observer(Position):
    def __init__(self) -> None:
        super().__init__()
        self.begin(float("inf"))

    def begin(self, allowance: float) -> None:
        self.line, self.work, self.allowance = 0, 0, allowance
        self.reach = Reach()
        self.pairs: dict[Site, dict[Pair, None]] = defaultdict(dict)
        """What each comparison has been given."""
        self.changed_at: dict[str, int] = {}
        """The line that has last given each variable a value."""

    def stepping(self, step: Step, action: Callable[[Frame], Any]) -> Callable[[Frame], Any]:
        statement, line = step.statement, step.statement.span.line
        targets = step.targets if _is_choice(statement) else None
        changed = _changed_by(statement)

        def watched(frame: Frame) -> Any:
            self.work += 1
            if self.work > self.allowance:
                raise Exhausted
            self.reach.lines.add(line)
            self.changed_at[changed] = line
            target = action(frame)
            if targets:
                self.reach.arms[id(statement), targets.index(target)] = line
            return target

        return watched

    def comparing(self, site: object, compare: Callable[..., Any]) -> Callable[..., Any]:
        key = id(site), 0

        def watched(left: Any, right: Any) -> Any:
            if len(seen := self.pairs[key]) < _MOST_PAIRS:
                seen[_plain(left), _plain(right)] = None
            return compare(left, right)

        return watched

    def choosing(self, choice: ir.Match, subject: Callable[[Frame], Any]) -> Callable[[Frame], Any]:
        def watched(frame: Frame) -> Any:
            value = subject(frame)
            for number, case in enumerate(choice.values):
                if len(seen := self.pairs[id(choice), number]) < _MOST_PAIRS:
                    seen[_plain(value), case] = None
            return value

        return watched


def _plain(value: object) -> Value:
    return value if isinstance(value, int | float | str) else str(value)


def _changed_by(statement: ir.Stmt) -> str:
    match statement:
        case ir.Assign(ir.Var(variable) | ir.Element(ir.Var(variable))) | ir.Do(
            ir.Call(_, [ir.Var(variable), *_])
        ):
            return variable.name
    return ""
