"""Scenarios that walk one input through its limits and back, as a commissioning engineer would.

Meeting each limit is not enough. The upper limit of a hysteresis shows only after the lower one has
started the pump, and only while every interlock allows it. So a ramp begins at a moment at which an
earlier scenario reached the comparison, and from then on changes nothing else.
"""

from collections import Counter
from dataclasses import replace
from random import Random

from scriptlift.verification.coverage import Site
from scriptlift.verification.input_model import InputModel, tidied
from scriptlift.verification.plans import Plan, Step
from scriptlift.verification.trials import Trial

_MOST_LIMITS, _MOST_ATTEMPTS = 3, 6


class Ramps:
    def __init__(self, inputs: InputModel, dice: Random) -> None:
        self._inputs, self._dice = inputs, dice
        self._starts: dict[Site, tuple[Plan, float]] = {}
        """For each comparison of an input, the latest plan that reached it, and when."""
        self._attempts: Counter[Site] = Counter()

    def learn(self, trial: Trial) -> None:
        for site in trial.pairs:
            moment = trial.reached_at.get(site[0], trial.plan.duration)
            if site in self._inputs.thresholds and moment < trial.plan.duration:
                self._starts[site] = trial.plan, moment

    def next_plan(self) -> Plan | None:
        """Ramp the comparison that has had the fewest turns. Return None once all had enough."""
        site = min(self._starts, key=self._attempts.__getitem__, default=None)
        if site is None or self._attempts[site] >= _MOST_ATTEMPTS:
            return None
        self._attempts[site] += 1
        thresholds, (plan, start) = self._inputs.thresholds, self._starts[site]
        point, own = thresholds[site]
        others = list({limit: None for name, limit in thresholds.values() if name == point})
        limits = own, *self._dice.sample(others, min(len(others), _MOST_LIMITS))
        values = sorted({tidied(limit + step) for limit in limits for step in (-1, 0, 1)})
        pace = self._dice.choice([3, 3, 6, max(round(plan.duration / 8), 3)])
        ramp = [
            Step(round(start + pace * number, 3), "set", {point: value})
            for number, value in enumerate([*values, *values[-2::-1]], 1)
        ]
        steps = *plan.until(start).steps, *ramp
        return replace(plan, duration=ramp[-1].time + pace, steps=steps)
