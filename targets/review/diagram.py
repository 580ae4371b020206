"""The review's flow diagram: an overview in three columns, and the data to explore it by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean

from targets.review.facts import RoutineFacts
from transpile.analysis.plant_io import IoKind

WIDTH, BOX_WIDTH, BOX_HEIGHT = 1080, 290, 24
_ROW, _LONGEST_LABEL = 30, 42
_MOST_ROWS = 28
_INPUTS, _OUTPUTS = (IoKind.TRIGGER, IoKind.READS, IoKind.RECEIVES), (IoKind.WRITES, IoKind.SENDS)

Item = tuple[str, str]
"""A kind and a text."""


@dataclass(frozen=True)
class Box:
    kind: str
    text: str
    x: float
    y: float
    line: int = 0

    @property
    def label(self) -> str:
        return (
            self.text if len(self.text) <= _LONGEST_LABEL else self.text[: _LONGEST_LABEL - 1] + "…"
        )


@dataclass(frozen=True)
class Diagram:
    boxes: list[Box]
    curves: list[tuple[str, str]]
    """Each has a kind and a path."""
    height: float


def overview(routines: Sequence[RoutineFacts], title: Callable[[str], str]) -> Diagram | None:
    """Lay out one diagram for all triggered routines, unless that would be a tangle."""
    sides = {
        routine: (_items(routine, _INPUTS, title), _items(routine, _OUTPUTS, title))
        for routine in routines
        if routine.uses[IoKind.TRIGGER]
    }
    rows = (len({item for pair in sides.values() for item in pair[side]}) for side in (0, 1))
    return _laid_out(sides) if sides and max(len(sides), *rows) <= _MOST_ROWS else None


def graph(routines: Sequence[RoutineFacts], title: Callable[[str], str]) -> list[dict[str, object]]:
    """List each routine with its own uses, and the positions of the routines that it runs."""
    positions = {routine: position for position, routine in enumerate(routines)}
    return [
        {
            "name": title(routine.name),
            "line": routine.line,
            "calls": [positions[callee] for callee in routine.calls],
            "starts": [positions[started] for started in routine.starts],
            **{kind: list(map(title, routine.uses[kind])) for kind in (*_INPUTS, *_OUTPUTS)},
        }
        for routine in routines
    ]


def _items(
    routine: RoutineFacts, kinds: Sequence[IoKind], title: Callable[[str], str]
) -> list[Item]:
    return [
        (kind, title(what))
        for kind in kinds
        for what in (routine.uses[kind] if kind is IoKind.TRIGGER else routine.with_callees(kind))
    ]


def _laid_out(sides: dict[RoutineFacts, tuple[list[Item], list[Item]]]) -> Diagram:
    order = {routine: position for position, routine in enumerate(sides)}
    columns = []
    for side in (0, 1):
        users: dict[Item, list[int]] = {}
        for routine, items in sides.items():
            for item in items[side]:
                users.setdefault(item, []).append(order[routine])
        columns.append(sorted(users, key=lambda key: fmean(users[key])))  # Fewer lines cross.
    height = _ROW * max(len(sides), *map(len, columns))

    def place(position: int, count: int) -> float:
        return round(height * (position + 0.5) / count, 1)

    lefts = (0, WIDTH - BOX_WIDTH)
    boxes = [
        {item: Box(*item, x, place(n, len(column))) for n, item in enumerate(column)}
        for x, column in zip(lefts, columns, strict=True)
    ]
    made = Diagram([box for column in boxes for box in column.values()], [], height)
    for routine, (inputs, outputs) in sides.items():
        own = Box(
            "routine", routine.name, lefts[1] / 2, place(order[routine], len(sides)), routine.line
        )
        made.boxes.append(own)
        made.curves.extend((item[0], _curve(boxes[0][item], own)) for item in inputs)
        made.curves.extend((output[0], _curve(own, boxes[1][output])) for output in outputs)
    return made


def _curve(start: Box, end: Box) -> str:
    left = start.x + BOX_WIDTH
    middle = (left + end.x) / 2
    return f"M{left} {start.y}C{middle} {start.y} {middle} {end.y} {end.x} {end.y}"
