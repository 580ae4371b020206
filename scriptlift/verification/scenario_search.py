"""Coverage-guided search: keep the scenarios that reach a new branch or come nearer to one.

It sees only the script, so it is the same for any module, and the same for the same seed.
"""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import chain
from os.path import commonprefix
from random import Random

from scriptlift.verification.agendas import Agendas
from scriptlift.verification.branch_solver import aim
from scriptlift.verification.coverage import Coverage, Pair, Site
from scriptlift.verification.input_model import InputModel
from scriptlift.verification.jobs import Job, Played, Player
from scriptlift.verification.plans import Plan
from scriptlift.verification.ramps import Ramps
from scriptlift.verification.scenario_generator import ScenarioGenerator
from scriptlift.verification.trials import Trial, TrialRunner
from transpile.ir.program import Program

_LONGEST = 2 * 86400
_LEAST_ALLOWANCE, _ALLOWANCE_A_LINE = 6000, 50
_TRIES, _SHARE_OF_RAMPS = 6, 0.15
_EXTRA_FOR_A_RAMP = 3 * _LEAST_ALLOWANCE
"""A short, busy script's usual allowance would end a ramp before it has turned back."""
_DIALOGUE_COST, _MANY_UNTAKEN = 4, 200
_LARGE, SIDE_BY_SIDE = 4_000_000, 16

Submit = Callable[[Job], Callable[[], Played]]
"""Takes a job, and gives a function that waits for its result."""
Workers = Callable[[Player], Submit]


class ScenarioSearch:
    def __init__(self, runner: TrialRunner, program: Program, base: Plan, seed: int) -> None:
        self.possible, self.reached = Coverage.possible(program), Coverage()
        self._runner, self._base, self._dice = runner, base, Random(seed)
        self.inputs = InputModel(program, self._dice)
        self._generator = ScenarioGenerator(self.inputs, base, self._dice)
        self._ramps = Ramps(self.inputs, self._dice)
        self._seen: set[object] = set()
        self._kept: list[Plan] = []
        self._near: dict[Site, tuple[tuple[Plan, Pair], ...]] = {}
        """For each comparison: the last plan that has reached it, and the one that came nearest."""
        self._attempts: Counter[Site] = Counter()
        self._player = Player(runner)
        self.spent = 0
        """How many of the scenarios that were asked for have been begun."""

    @cached_property
    def _agendas(self) -> Agendas:
        return Agendas(self._player.choices, self.inputs, self.reached)

    def trials(self, count: int, workers: Workers | None = None) -> Iterator[Trial]:
        """The base plan, and then so many more. A dialogue counts as several."""
        yield self._noted(self._runner.trial(self._base))
        if not count:
            return
        settings = self._base.settings
        self.inputs.hints = self._runner.hints(Plan(0, settings))
        start_up = self._runner.trial(Plan(0, settings)).work
        allowance = start_up + max(_LEAST_ALLOWANCE, _ALLOWANCE_A_LINE * len(self.possible.lines))
        yield (idle := self._noted(self._runner.trial(Plan(_LONGEST, settings), allowance)))
        # A job is planned before the results of the last few are in, so that these can run side by
        # side. How many does not depend on the machine, and so the scenarios do not either.
        is_large = allowance * count > _LARGE
        pending: deque[Callable[[], Played]] = deque()
        submit = workers(self._player) if workers and is_large else self._played_here
        for job in chain(self._jobs(count - 1, allowance, idle), [None]):
            if job:
                pending.append(submit(job))
            width = min(4 + self.spent // 16, SIDE_BY_SIDE) if job and is_large else 1
            while len(pending) >= width:
                trial, agenda = pending.popleft()()
                if agenda:
                    self._agendas.take_back(agenda)
                self._noted(trial, is_kept=not agenda)
                if trial.plan.duration >= 0:  # Or else not even its first instant was finished.
                    yield trial

    def _played_here(self, job: Job) -> Callable[[], Played]:
        return partial(self._player.play, job)

    def _jobs(self, count: int, allowance: float, idle: Trial) -> Iterator[Job]:
        """The larger a part of the choices is still untaken, the more goes to dialogues."""
        horizon, in_dialogues = max(idle.plan.duration, 1), 0
        while self.spent < count:
            untaken = len(self.possible.arms.keys() - self.reached.arms)
            share = min(untaken / _MANY_UNTAKEN + 0.2, 0.85)
            is_due = in_dialogues + 1 < share * self.spent and count - self.spent >= _DIALOGUE_COST
            if is_due and (brief := self._agendas.brief(idle.settled_at)):
                self.spent += _DIALOGUE_COST
                in_dialogues += _DIALOGUE_COST
                replies = tuple(self._generator.answers()) if self._dice.random() < 0.7 else ()
                yield Job(
                    Plan(_LONGEST, self._base.settings, replies), _DIALOGUE_COST * allowance, brief
                )
            elif self._dice.random() < _SHARE_OF_RAMPS and (ramp := self._ramps.next_plan()):
                self.spent += 1
                yield Job(ramp, allowance + _EXTRA_FOR_A_RAMP)
            else:
                self.spent += 1
                yield Job(self._next_plan(horizon), allowance)

    def _next_plan(self, horizon: float) -> Plan:
        roll = self._dice.random()
        if roll < 0.35 and (aimed := self._aimed()):
            return aimed
        if self._kept and 0.25 < roll < 0.7:
            recent = self._kept[-self._dice.choice([3, 10, 1000]) :]
            return self._generator.varied(self._dice.choice(recent))
        return self._generator.fresh(horizon)

    def _aimed(self) -> Plan | None:
        """Aim at a comparison that has not yet been tried at its limit and on both sides."""
        open_sites = [site for site, near in self._near.items() if self._is_open(site, near[-1][1])]
        for _ in range(_TRIES if open_sites else 0):
            weights = [1 / (1 + self._attempts[site]) ** 2 for site in open_sites]
            (site,) = self._dice.choices(open_sites, weights)
            self._attempts[site] += 1
            plan, pair = self._near[site][self._dice.choice([-1, -1, 0])]
            if (aimed := aim(plan, pair, self._dice)) != plan:
                return aimed
        return None

    def _is_open(self, site: Site, pair: Pair) -> bool:
        wanted = (0,) if isinstance(pair[0], str) else (-1, 0, 1)
        return any((site, side) not in self._seen for side in wanted)

    def _noted(self, trial: Trial, *, is_kept: bool = True) -> Trial:
        self.reached.add(trial.reach)
        self.inputs.learn(trial)
        if trial.plan.duration <= 0 or not is_kept:
            return trial
        self._ramps.learn(trial)
        features: set[object] = {*trial.reach.arms, *trial.reach.lines}
        for site, pairs in trial.pairs.items():
            distances = {pair: _distance(pair) for pair in pairs}
            features |= {(site, distance) for distance in distances.values()}
            latest = trial.plan, min(reversed(distances), key=lambda pair: abs(distances[pair]))
            best = self._near.get(site, (latest,))[-1]
            is_nearer = abs(distances[latest[1]]) <= abs(_distance(best[1]))
            self._near[site] = latest, latest if is_nearer else best
        if not features <= self._seen:
            self._seen |= features
            self._kept.append(trial.plan)
        return trial


def _distance(pair: Pair) -> int:
    """Grade the gap between two values: 0 if equal, 1 or -1 if at most 1 apart, and so on."""
    left, right = pair
    if isinstance(left, str) or isinstance(right, str):
        return 0 if left == right else 10 - min(len(commonprefix([str(left), str(right)])), 8)
    if not abs(gap := left - right) < 2**40:
        return 99
    return int(math.copysign((math.ceil(abs(gap)) - 1).bit_length() + 1, gap)) if gap else 0
