"""A model of a program's inputs, learned from earlier runs, and good values to try for them."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from random import Random

from runtime_lib.byte_text import to_text
from runtime_lib.controller.input_hints import InputHints
from runtime_lib.io.peers import LOCAL_KINDS, REMOTE_KINDS, UPLINKS
from runtime_lib.kernel.points import Value
from runtime_lib.kernel.trace import Record, shortest
from runtime_lib.numbers import f32
from scriptlift.verification.coverage import Pair, Site
from scriptlift.verification.trials import Trial
from transpile.ir import nodes as ir
from transpile.ir.program import Program
from transpile.ir.walk import statements

_USUAL = (0, 1, 0, 1, 2, -1, 100, 255, 32767, 65535)
_LONGEST_WORD, _MOST_KEPT = 60, 200
_REGISTER = re.compile(r"(\d+)(?:@\d)?:\d+.*")


class InputModel:
    """The inputs seen so far. Each collection is a dict, so that choices are repeatable."""

    def __init__(self, program: Program, dice: Random) -> None:
        self.dice = dice
        self.hints = InputHints()
        self.web_fields: dict[str, None] = {}
        self.keys: frozenset[str] = frozenset()
        self.points: dict[str, Value] = {}
        self.links: dict[str, None] = dict.fromkeys(UPLINKS)
        self.streams: dict[str, None] = {}
        self.requests: dict[tuple[str, str], None] = {}
        """Each with its link, and with its bytes if that is a stream."""
        self.topics: dict[str, None] = {}
        self.alarms: dict[str, None] = {}
        self.outputs: set[str] = set()
        self.marks: dict[str, dict[float, None]] = defaultdict(dict)
        """What each point's value has been compared with."""
        self.limits: dict[str, Counter[float]] = defaultdict(Counter)
        """Those of the marks that stood on the right, with how often they did."""
        self.thresholds: dict[Site, tuple[str, float]] = {}
        """For each comparison of an input with a number, the two of them."""
        constants = dict.fromkeys(_constants(program))
        self._numbers = [
            constant
            for constant in constants
            if not isinstance(constant, str) and math.isfinite(constant)
        ]
        self._words = [
            constant
            for constant in constants
            if isinstance(constant, str) and len(constant) < _LONGEST_WORD
        ]
        self.triggers = set(_triggers(program))
        self._compared: dict[float, None] = {}
        self.keywords = dict.fromkeys(
            value for value in _tested_for(program) if isinstance(value, str) and value
        )
        """The texts that the script's choices depend on."""

    def learn(self, trial: Trial) -> None:
        self.keys = trial.keys
        self.points = trial.points | self.points
        self.web_fields |= dict.fromkeys(trial.web_fields)
        for found in map(_REGISTER.fullmatch, trial.points):
            self.links |= {f"modbus:{found[1]}": None} if found else {}
        given: dict[Value, str] = {}
        for record in trial.records:
            self._learn_from(record)
            if record["kind"] == "input" and record["value"] not in (0, 1):
                given.setdefault(record["value"], record["point"])
        for site, pairs in trial.pairs.items():
            for pair in list(pairs)[:8]:
                self._learn_threshold(site, pair, given)
                for one, other in (pair, pair[::-1]):
                    self._learn_comparison(given.get(one), other, is_fixed=other is pair[1])

    def _learn_threshold(self, site: Site, pair: Pair, given: dict[Value, str]) -> None:
        for value, limit in (pair, pair[::-1]):
            is_number = not isinstance(limit, str) and math.isfinite(limit)
            if is_number and value in given and not isinstance(value, str):
                self.thresholds[site] = given[value], float(limit)
                return

    def _learn_comparison(self, point: str | None, other: Value, *, is_fixed: bool) -> None:
        if isinstance(other, str):
            if is_fixed and other and other in self._words:
                self.keywords[other] = None
        elif math.isfinite(other):
            if point and len(self.marks[point]) < 12:
                self.marks[point][other] = None
            if point and is_fixed and other in self.marks[point]:
                self.limits[point][other] += 1
            if is_fixed and len(self._compared) < _MOST_KEPT:
                self._compared[other] = None

    def _learn_from(self, record: Record) -> None:
        kind, link = record["kind"], record.get("link", "")
        if kind == "write":
            self.outputs.add(record["point"])
        elif kind in ("open", "send", "line") and link.split(":")[0] in ("com", "tcp", "udp"):
            self.links[link] = self.streams[link] = None
            if kind == "send" and link != "tcp:server" and len(self.requests) < _MOST_KEPT:
                self.requests[link, record["data"]] = None
        elif kind == "mqtt-subscribe":
            self.links["mqtt"] = self.topics[re.sub("[+#]", "a", record["topic"])] = None
        elif kind == "alarm":
            self.alarms[record["point"]] = None
        elif kind in (*LOCAL_KINDS, *REMOTE_KINDS):
            link = str(record.get("protocol", kind))
            self.links[link] = self.requests[link, ""] = None

    def point(self) -> str:
        """Mostly one that is compared or has a handler, or else one that is never written."""
        settable = [point for point in self.points if point not in self.hints.overwritten]
        inputs = [point for point in settable if point not in self.outputs]
        marked = [mark for mark in self.marks if mark in self.points]
        watched = [point for point in self.points if point.lower() in self.triggers]
        groups = [
            group for group in (settable or list(self.points), inputs, marked, watched) if group
        ]
        return self.dice.choice(self.dice.choice(groups))

    def value(self, point: str) -> Value:
        if isinstance(self.points[point], str):
            is_hinted = self.hints.texts and self.dice.random() < 0.5
            return self.dice.choice(self.hints.texts) if is_hinted else self.text()
        return self.number(list(self.marks.get(point, ())))

    def number(self, marks: list[float] | None = None) -> float:
        dice = self.dice
        pools: list[Iterable[float]] = [marks or ()] * 4 + [self._compared, self._numbers, _USUAL]
        if dice.random() < 0.25:
            return dice.choice([dice.randrange(-40, 140), dice.randrange(2 ** dice.randint(4, 16))])
        return self.near(dice.choice(list(dice.choice([pool for pool in pools if pool]))))

    def near(self, number: float) -> float:
        """Return a value at a limit, one away from it, or as close to it as a real can be."""
        step = self.dice.choice([0, 0, 0, 1, -1, 1, -1, 0.5, -0.5, 1e-7, -1e-7])
        made = number + step * (max(abs(number), 1) if 0 < abs(step) < 0.1 else 1)
        return tidied(made)

    def text(self) -> str:
        """Bytes at random, a number, or some of the script's own words with numbers after them."""
        dice = self.dice
        roll, words = (
            dice.random(),
            list(dice.choice([self.keywords, self.keywords or self._words, self._words])) or ["a"],
        )
        if roll < 0.2:
            return to_text(dice.randbytes(dice.choice([1, 2, 3, 4, 4, 5, 6, 7, 8, 12, 40])))
        if roll < 0.4:
            return str(self.number())
        word = dice.choice(words)
        word = re.sub("[~*]", "", word) if dice.random() < 0.5 else word  # It may be a pattern.
        numbers = [str(self.number()) for _ in range(dice.choice([0, 1, 1, 2]))]
        return dice.choice("   ,=").join([word, *numbers]) + dice.choice(["", "", "\r\n"])


def tidied(number: float) -> float:
    """Round a value to the form in which one would write it in a scenario."""
    if not abs(number) < 2**32:
        return 0
    if number == int(number):
        return int(number)
    return float(str(shortest(f32(number))))


def _constants(program: Program) -> Iterable[Value]:
    for part in program.expressions():
        if isinstance(part, ir.Literal):
            yield part.value + 0 if isinstance(part.value, bool) else part.value


def _triggers(program: Program) -> Iterable[str]:
    """Yield the names that handlers are tied to. Chance would miss them in a long tag list."""
    for call in program.expressions():
        if isinstance(call, ir.Call) and any(isinstance(part, ir.Entry) for part in call.arguments):
            yield from (
                str(part.value).lower() for part in call.arguments if isinstance(part, ir.Literal)
            )


def _tested_for(program: Program) -> Iterable[Value]:
    for statement in (statement for body in program.all_bodies for statement in statements(body)):
        if isinstance(statement, ir.Match):
            yield from statement.values
        elif isinstance(statement, ir.If):
            yield from (part.value for part in statement.inner if isinstance(part, ir.Literal))
