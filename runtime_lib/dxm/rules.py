"""The read and write rules of the configuration, which copy registers beside the script."""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import groupby
from operator import or_

from runtime_lib.controller.base import Activity
from runtime_lib.dxm.configfile import Rule
from runtime_lib.dxm.maths import float_to_long, long_to_float, to_unsigned
from runtime_lib.dxm.registers import LOCAL, Registers
from runtime_lib.kernel.clock import SECOND
from runtime_lib.kernel.points import Quality
from runtime_lib.kernel.scheduler import Scheduler, Task

FASTEST_POLL = 0.1


def start_pollers(
    rules: Sequence[Rule], registers: Registers, scheduler: Scheduler
) -> list["Poller"]:
    """Consecutive masked write rules with one destination form a group, and are ORed together."""

    def destination(rule: Rule) -> object:
        is_field = rule.writes and rule.mask and rule.width == 1
        return (rule.server, rule.kind, rule.remote, rule.count) if is_field else object()

    groups = [list(group) for _, group in groupby(rules, destination)]
    return [Poller(rule, group, registers, scheduler) for group in groups for rule in group]


class Poller:
    """Follows one rule. Only a copy that changes something shows in the trace."""

    def __init__(
        self, rule: Rule, group: Sequence[Rule], registers: Registers, scheduler: Scheduler
    ) -> None:
        self._rule, self._group, self._registers, self._failures = rule, group, registers, 0
        self._poll, self._scheduler = self._write if rule.writes else self._read, scheduler
        self._task: Task | None = None
        self.has_read = False
        poll = self.poll_aside if registers.remote else self._poll
        self._timer = scheduler.every(max(rule.poll, FASTEST_POLL), poll)
        if not registers.remote:
            poll()

    @property
    def activity(self) -> Activity:
        rule, period = self._rule, self._timer.period / SECOND
        name = f"{'Write' if rule.writes else 'Read'} rule, {LOCAL}:{rule.local}"
        state = f"server {rule.server}, every {period:g}s" + (", failing" if self._failures else "")
        return name, state, self._timer.due

    def read_first(self) -> None:
        """Poll once in the script's task, so that it does not start on unread inputs."""
        if self._registers.remote and not self._rule.writes:
            self._read()

    def cancel(self) -> None:
        self._timer.cancel()
        if self._task:
            self._task.kill()

    def poll_aside(self) -> None:
        """A real device takes time, so the rule waits in a task of its own."""
        if not self._task or self._task.greenlet.dead:
            self._task = self._scheduler.spawn(self._poll)

    def _read(self) -> None:
        rule, registers = self._rule, self._registers
        problem = registers.fetch(rule.remote, rule.count, rule.server, rule.kind)
        words = [
            problem or int(registers.read(rule.remote + n, rule.server, rule.kind))
            for n in range(rule.count)
        ]
        failed = rule.server != LOCAL and max(words) > 0xFFFF
        self._failures = self._failures + 1 if failed else 0
        has_read = True
        for offset in rule.offsets:
            if (point := registers.local(rule.local + offset)).name in registers.detached:
                continue
            value = math.nan
            if not failed:
                value = _scaled(rule, _joined(rule, words[offset : offset + rule.width]))
            # From a real transmitter, NaN or infinity is a fault and no reading.
            if is_bad := failed or bool(registers.remote and not math.isfinite(value)):
                has_given_up = not failed or self._failures >= rule.max_failures
                value = rule.default if rule.max_failures and has_given_up else float(point.value)
            registers.update(rule.local + offset, value)
            point.quality = Quality.BAD if is_bad else Quality.GOOD
            has_read &= not is_bad
        self.has_read |= has_read

    def _write(self) -> None:
        rule, registers = self._rule, self._registers
        fields = zip(*(self._words(member) for member in self._group), strict=True)
        sent = [reduce(or_, words) for words in fields]
        if registers.store(rule.remote, sent, rule.server, rule.kind) is None:
            for n, word in enumerate(sent, rule.remote):
                if registers.read(n, rule.server, rule.kind) != word:
                    registers.write(n, word, rule.server, rule.kind)

    def _words(self, rule: Rule) -> list[int]:
        """Return the words that a write rule sends to the remote registers."""
        words: list[int] = []
        for offset in rule.offsets:
            value = _scaled(rule, self._registers.read(rule.local + offset, LOCAL, 0))
            if rule.width == 2:
                pair = divmod(to_unsigned(float_to_long(value)), 0x10000)
                words += reversed(pair) if rule.swapped else pair
            elif rule.mask:
                words.append((to_unsigned(value) << rule.shift & rule.mask | rule.fill) & 0xFFFF)
            else:
                words.append(to_unsigned(value) & 0xFFFF)
        return words


def _joined(rule: Rule, words: list[int]) -> float:
    if rule.width == 1:
        return (words[0] & rule.mask) >> rule.shift if rule.mask else words[0]
    high, low = reversed(words) if rule.swapped else words
    return long_to_float(high << 16 | low)


def _scaled(rule: Rule, value: float) -> float:
    return value * (rule.scale or 1) + rule.offset
