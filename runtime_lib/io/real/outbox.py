"""Track the messages in flight, and trace each once its delivery is confirmed or has failed."""

from collections.abc import Callable
from functools import partial
from itertools import count

from runtime_lib.io.real.worker_pool import WorkerPool

Settle = Callable[[str | None], object]
"""Takes the reason why a message was not delivered, or None if it was."""
HELD_BACK = "this is a shadow run"


class Outbox:
    """The messages in flight. Whatever it still holds when the run ends is not delivered."""

    def __init__(self, pool: WorkerPool) -> None:
        self._kernel = pool.kernel
        self._numbers = count()
        self._unsettled: dict[int, tuple[str, str, dict[str, object]]] = {}
        pool.at_close.append(self._abandon)

    def add(self, link: str, kind: str, fields: dict[str, object]) -> Settle:
        """`kind` and `fields` are those of the message's trace record."""
        number = next(self._numbers)
        self._unsettled[number] = link, kind, fields
        return partial(self._settle, number)

    def _settle(self, number: int, fault: str | None) -> None:
        """An empty `fault` gives no warning."""
        if entry := self._unsettled.pop(number, None):
            link, kind, fields = entry
            is_held = fault == HELD_BACK
            outcome = {"delivered": fault is None} | ({"emulated": True} if is_held else {})
            self._kernel.trace.record(kind, **fields, **outcome)
            if fault != "" and not is_held:
                self._kernel.health.note_link(link, fault)
            if fault and not is_held:
                self._kernel.warn(f"{link} has failed: {fault}")

    def _abandon(self) -> None:
        for number in list(self._unsettled):
            self._settle(number, "the run ended while a message was on its way")
