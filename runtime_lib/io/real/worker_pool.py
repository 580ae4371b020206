"""The threads that wait for the outside world, so that the scheduler never does."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from threading import Event, Lock, Thread
from typing import TypeVar

from runtime_lib.input_files import missing_extra, reason
from runtime_lib.io.bus.master import Master
from runtime_lib.kernel.clock import RealClock, microseconds
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.scheduler import Action

T = TypeVar("T")
_IDLE_SECONDS, _MOST_QUEUED = 30, 1000


def cause_of(error: BaseException) -> str:
    """Describe an error by its root cause. Its wrappers repeat the URL, which may hold a secret."""
    if isinstance(error, ImportError):
        return str(missing_extra("site", error.name or ""))
    while inner := error.__cause__ or (None if error.__suppress_context__ else error.__context__):
        error = inner
    if isinstance(error, TimeoutError):
        return "no answer in time"
    said = reason(error) if isinstance(error, OSError) else str(error)
    return " ".join(said.split())[:200] or type(error).__name__


class WorkerPool:
    def __init__(self, kernel: Kernel, *, is_shadow: bool) -> None:
        assert isinstance(kernel.clock, RealClock)
        self.kernel, self.post, self.is_shadow = kernel, kernel.clock.post, is_shadow
        self.is_over = Event()
        self.unfinished: Counter[object] = Counter()
        """How many jobs of each queue have yet to report."""
        self.at_close: list[Action] = []
        self._queues: dict[object, SimpleQueue[Action | None]] = {}
        self._guard = Lock()
        self._held: list[Action] | None = []
        self._down: set[str] = set()

    def start(self, loop: Action) -> None:
        """Start a thread, but not before `begin`, so that a refused run has touched nothing."""
        if self._held is None:
            Thread(target=loop, daemon=True).start()
        else:
            self._held.append(loop)

    def begin(self) -> None:
        held, self._held = self._held or [], None
        for loop in held:
            self.start(loop)

    def submit(
        self,
        queue: object,
        work: Callable[[], T],
        done: Callable[[T], object] = lambda _: None,
        failed: Callable[[Exception], object] = lambda _: None,
    ) -> None:
        """The jobs of one queue run in order. `done` or `failed` is called from the scheduler."""

        def report(outcome: Action) -> None:
            self.unfinished[queue] -= 1
            if not self.unfinished[queue]:
                del self.unfinished[queue]
            outcome()

        def job() -> None:
            try:
                outcome = partial(done, work())
            except Exception as error:  # noqa: BLE001 - each library has errors of its own
                outcome = partial(failed, error)
            self.post(partial(report, outcome))

        self.unfinished[queue] += 1
        with self._guard:
            if queue not in self._queues:
                self._queues[queue] = SimpleQueue()
                self.start(partial(self._work, queue, self._queues[queue]))
            if self._queues[queue].qsize() < _MOST_QUEUED:
                self._queues[queue].put(job)
            else:
                self.post(
                    partial(
                        report, partial(failed, OSError("too many messages are waiting to be sent"))
                    )
                )

    def master(self, name: str, timeout: float, retries: int) -> Master:
        """Make the master of a bus, with a queue of its own."""

        def worker(work: Callable[[], object], done: Callable[[], object]) -> None:
            self.submit(master, work, lambda _: done(), lambda _: done())

        master = Master(
            name, self.kernel, worker, timeout=timeout, retries=retries, is_shadow=self.is_shadow
        )
        return master

    def retire(self, queue: object) -> None:
        """End a queue's thread as soon as its jobs are done."""
        with self._guard:
            if jobs := self._queues.pop(queue, None):
                jobs.put(None)

    def close(self) -> None:
        self.is_over.set()
        while self.at_close:
            self.at_close.pop()()
        for queue in list(self._queues):
            self.retire(queue)

    def finish(self, seconds: float) -> None:
        """Wait for all jobs, while no timer and no script code runs."""
        clock = self.kernel.clock
        deadline = clock.now() + microseconds(seconds)
        while self.unfinished and clock.now() < deadline:
            if posted := clock.wait_until(deadline):
                posted()

    def tell(self, link: str, fault: BaseException | None) -> None:
        """Report a link's state, from any thread. Only a change is passed on."""
        if (link in self._down) == bool(fault) or self.is_over.is_set():
            return
        (self._down.add if fault else self._down.discard)(link)
        news = f"{link} is down: {cause_of(fault)}" if fault else f"{link} is up again"

        def record() -> None:
            self.kernel.trace.record("link", link=link, up=not fault)
            self.kernel.health.note_link(link, cause_of(fault) if fault else None)
            self.kernel.announce(news)

        self.post(record)

    def _work(self, queue: object, jobs: SimpleQueue[Action | None]) -> None:
        while not self.is_over.is_set():
            try:
                job = jobs.get(timeout=_IDLE_SECONDS)
            except Empty:
                with self._guard:
                    if jobs.empty():
                        del self._queues[queue]
                        return
                continue
            if job is None:
                return
            job()
