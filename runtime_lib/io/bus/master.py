"""The master of one bus: it chooses which request goes next, and tries again or gives up.

Requests to devices that answer take turns, a command and then a read. Doubtful requests, which may
cost a time-out, get at most half of the bus's time while the others have work. A read of something
that is backed off fails at once, but a command is always tried.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import partial

from runtime_lib.io.bus.devices import Device
from runtime_lib.io.bus.requests import (
    ONLY_DEVICE,
    UNANSWERED,
    Done,
    Failure,
    Job,
    Request,
    Result,
    Worker,
)
from runtime_lib.kernel.clock import SECOND
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.scheduler import Event

BUSY_SECONDS, RETRY_PAUSE = 10.0, 0.2
LONGEST_WAIT = 30.0
"""After this a request is given up, so that no command takes effect long after its time."""
_IDLE_GAP = 0.02
"""A script that asks for one register after another has asked for the next by then."""
_NO_ANSWER = "it does not answer"


class Master:
    """All of its methods are for the scheduler's thread. `done` is always called later."""

    def __init__(
        self,
        name: str,
        kernel: Kernel,
        worker: Worker,
        *,
        timeout: float,
        retries: int,
        is_shadow: bool = False,
    ) -> None:
        self.name, self.worker, self.most_tries = name, worker, 1 + retries
        self.devices: dict[Hashable, Device] = defaultdict(Device)
        self._kernel, self._timeout, self._is_shadow = kernel, timeout, is_shadow
        self._waiting: list[Job] = []
        self._current: Job | None = None
        self._trials: dict[Hashable, Job] = {}
        """For each device that rests, the read that will show whether it is back."""
        self._alarm: Event | None = None
        self._sound_until = self._idle_since = 0.0
        self._was_command = {False: False, True: False}
        """Of the last sound request, and of the last doubtful one."""
        self._is_closed = False

    def submit(self, request: Request, done: Done) -> Job:
        patience = max(LONGEST_WAIT, 2 * self._timeout * self.most_tries)
        job = Job(request, done, expires_at=self._now() + patience)
        if request.is_write and self._is_shadow:
            self._kernel.scheduler.after(0, partial(done, Result()))
        else:
            self._waiting.append(job)
            self._wake(0)
        return job

    def withdraw(self, job: Job) -> bool:
        """Say whether it was still waiting. If so, it gets no outcome."""
        if is_waiting := job in self._waiting:
            self._waiting.remove(job)
        return is_waiting

    def close(self) -> list[Job]:
        """Stop, and hand over the writes that have had no outcome yet, in order."""
        self._is_closed = True
        jobs, self._waiting = [self._current, *self._waiting], []
        return [job for job in jobs if job and job.request.is_write]

    def _now(self) -> float:
        return self._kernel.clock.now() / SECOND

    def _wake(self, seconds: float) -> None:
        if self._alarm:
            self._alarm.cancel()
        self._alarm = self._kernel.scheduler.after(seconds, self._serve)

    def _serve(self) -> None:
        if self._is_closed:
            return
        now = self._now()
        for job in list(self._waiting):
            if job in self._waiting and (result := self._reason_to_give_up(job, now)):
                self._finish(job, result)
        if self._current or not self._waiting:
            return
        starts = dict(self._earliest_starts())
        if ready := [job for job, start in starts.items() if start <= now]:
            self._start(self._choose(ready), now)
        else:
            self._wake(min(starts.values()) - now + 1 / SECOND)

    def _reason_to_give_up(self, job: Job, now: float) -> Result | None:
        request, device = job.request, self.devices[job.request.device]
        trial = self._trials.get(request.device)
        if job is trial:
            return None
        if now >= job.expires_at:
            return job.result
        if request.is_command:
            return None
        subject = device.subject(request)
        if device.is_resting:
            if not trial and now >= device.rests_until:
                self._trials[request.device] = job
                return None
            self._offer_as_trial(request, device)
        elif job.tries or now >= subject.retry_at:
            return None
        return Result(Failure.SILENT if subject.is_silent else Failure.SKIPPED, _NO_ANSWER)

    def _offer_as_trial(self, request: Request, device: Device) -> None:
        """The subjects take turns, so that one bad register cannot keep a device looking dead."""
        if not (trial := self._trials.get(request.device)):
            trial = self._trials[request.device] = Job(
                request, _ignore, not_before=device.rests_until
            )
            self._waiting.append(trial)
        elif trial.result.failure is Failure.NOT_YET:
            pass  # The link is getting in step for this read, which keeps its turn.
        elif trial.done is _ignore and trial is not self._current:
            trial.request = min(
                trial.request, request, key=lambda one: device.subject(one).tried_at
            )

    def _earliest_starts(self) -> Iterator[tuple[Job, float]]:
        """The jobs that wait behind no other, each with the time from which it may start."""
        ahead: dict[Hashable, list[Request]] = defaultdict(list)
        doubtful, has_sound = [], False
        # A link gets in step for one read at a time, and another read would undo its work.
        stepping = {
            job.request.device: job
            for job in self._waiting
            if job.result.failure is Failure.NOT_YET and not job.request.is_command
        }
        for job in self._waiting:
            request, device = job.request, self.devices[job.request.device]
            if request.is_command:
                is_free = all(_may_pass(request, other, device) for other in ahead[request.device])
                ahead[request.device].append(request)
                if not is_free:
                    continue
            elif stepping.get(request.device, job) is not job:
                continue
            if device.is_doubtful(request):
                doubtful.append(job)
            else:
                has_sound |= job.not_before <= self._now()
                yield job, job.not_before
        turn = self._sound_until
        if not has_sound:
            turn = min(turn, self._idle_since + _IDLE_GAP)
        yield from ((job, max(job.not_before, turn)) for job in doubtful)

    def _choose(self, ready: list[Job]) -> Job:
        doubtful = [job for job in ready if self._is_doubtful(job)]
        was_command = self._was_command[bool(doubtful)]

        def rank(job: Job) -> tuple[object, ...]:
            device = self.devices[job.request.device]
            subject = device.subject(job.request)
            is_command = job.request.is_command
            last_turn = device.doubted_at[is_command]
            return is_command == was_command, last_turn, subject.is_silent, subject.tried_at

        if doubtful:
            return min(doubtful, key=rank)
        return min(ready, key=lambda job: job.request.is_command == was_command)

    def _is_doubtful(self, job: Job) -> bool:
        return self.devices[job.request.device].is_doubtful(job.request)

    def _start(self, job: Job, now: float) -> None:
        if is_doubtful := self._is_doubtful(job):
            self.devices[job.request.device].doubted_at[job.request.is_command] = now
        self._was_command[is_doubtful] = job.request.is_command
        self._current = job
        self._waiting.remove(job)
        self.worker(job.attempt, partial(self._take, job, now))

    def _take(self, job: Job, began: float) -> None:
        if self._is_closed:
            return
        now, request, failure = self._now(), job.request, job.result.failure
        device = self.devices[request.device]
        answered_before, was_doubtful = device.answers, device.is_doubtful(request)
        self._current, self._idle_since = None, now
        if was_doubtful or failure in (*UNANSWERED, Failure.NOT_YET):
            self._sound_until = now + (now - began)
        self._wake(0)
        device.note_attempt(request, failure, now)
        is_over = not self._retry(job, device, now)
        if is_over:
            device.note_end(request, failure, now)
        trial = None if device.is_resting else self._trials.pop(request.device, None)
        if trial and trial.done is _ignore:
            self.withdraw(trial)
        if (device.answers is False) != (answered_before is False):
            self._tell(request.device, job.result)
        if is_over:
            self._finish(job, job.result)

    def _retry(self, job: Job, device: Device, now: float) -> bool:
        """Put the job back if it deserves another attempt, and say whether it does."""
        request, failure = job.request, job.result.failure
        if failure is Failure.BUSY:
            patience = BUSY_SECONDS if request.is_command else self._timeout * self.most_tries
            job.expires_at = min(job.expires_at, now + patience)
        elif failure in UNANSWERED:
            job.tries += 1
            if job.tries >= self._tries_allowed(request, device):
                return False
        elif failure is not Failure.NOT_YET:
            return False
        job.not_before = now + (0 if failure is Failure.SILENT else RETRY_PAUSE)
        if job.not_before + RETRY_PAUSE >= job.expires_at:
            return False
        # Only commands of its own device that it was free to pass can have been ahead of it.
        self._waiting.insert(0 if request.is_command else len(self._waiting), job)
        return True

    def _tries_allowed(self, request: Request, device: Device) -> int:
        if not request.is_command:
            return 1 if device.is_resting or device.subject(request).failures else self.most_tries
        others = (job.request for job in self._waiting)
        holds_up = any(other.is_command and other.device == request.device for other in others)
        return 1 if holds_up and device.answers is False else self.most_tries

    def _finish(self, job: Job, result: Result) -> None:
        self.withdraw(job)
        if self._trials.get(job.request.device) is job:
            del self._trials[job.request.device]
        job.done(result)

    def _tell(self, device: Hashable, result: Result) -> None:
        link = self.name if device is ONLY_DEVICE else f"{self.name}:{device}"
        is_up = result.failure not in UNANSWERED
        self._kernel.trace.record("link", link=link, up=is_up)
        self._kernel.health.note_link(link, None if is_up else result.cause)
        self._kernel.announce(f"{link} is up again" if is_up else f"{link} is down: {result.cause}")


def _ignore(_: Result) -> None:
    """The outcome of a trial for which nobody waits."""


def _may_pass(command: Request, earlier: Request, device: Device) -> bool:
    """Commands keep their order, except that a register which keeps failing holds up no other."""
    is_sounder = device.subject(earlier).failures > 0 and not device.subject(command).failures
    return is_sounder and not command.cells & earlier.cells
