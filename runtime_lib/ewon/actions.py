"""Scheduled actions: slow jobs that run one after another, beside the script."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from runtime_lib.ewon.engine import Engine, Part
from runtime_lib.io.messages import Message, Outcome

DONE, FAILED, IN_PROGRESS, UNKNOWN = 0, 1, -1, -2
CANCELLED, NO_CONNECTION = 21613, 32601
_REMEMBERED = 20

Job = Callable[[Callable[[int], None]], object]
"""Starts the work, and calls back with its status when it is over."""


@dataclass
class Action:
    id: int
    job: Job
    status: int = IN_PROGRESS
    outcome: Outcome | None = None


class Actions(Part):
    def __init__(self, engine: Engine) -> None:
        super().__init__(engine)
        self.selected = 0
        """PRG ACTIONID."""
        self._last_id = 0
        self._waiting: deque[Action] = deque()
        self._finished: deque[Action] = deque(maxlen=_REMEMBERED)

    def __len__(self) -> int:
        return len(self._waiting)

    def current(self) -> Action | None:
        known = (*self._finished, *self._waiting)
        return next((action for action in known if action.id == self.selected), None)

    def post(self, job: Job, *, select: bool = True) -> Action:
        self._last_id += 1
        action = Action(self._last_id, job)
        if select:
            self.selected = action.id
        self._waiting.append(action)
        if len(self._waiting) == 1:
            self._begin(action)
        return action

    def send(
        self,
        message: Message,
        judge: Callable[[Outcome], int] = lambda _: DONE,
        *,
        select: bool = True,
    ) -> None:
        """`judge` gives the status of an exchange that the peer did not refuse."""

        def job(finish: Callable[[int], None]) -> None:
            def done(outcome: Outcome) -> None:
                action.outcome = outcome
                finish((outcome.error or judge(outcome)) if outcome.reached else NO_CONNECTION)

            self._engine.links.courier.send(message, done)

        action = self.post(job, select=select)

    def cancel_waiting(self) -> None:
        """PRG SCHRST: the action in progress goes on."""
        while len(self._waiting) > 1:
            action = self._waiting[1]
            del self._waiting[1]
            self._close(action, CANCELLED)

    def reset(self) -> None:
        self._waiting.clear()
        self._finished.clear()
        self.selected = self._last_id = 0

    def _begin(self, action: Action) -> None:
        def finish(status: int) -> None:
            if self._waiting and self._waiting[0] is action:
                self._close(self._waiting.popleft(), status)
                if self._waiting:
                    self._begin(self._waiting[0])

        action.job(finish)

    def _close(self, action: Action, status: int) -> None:
        action.status = status
        self._finished.append(action)
        self._kernel.trace.record("action", id=action.id, status=status)
        self._engine.fire("status", action.id)
