"""What an operator does on the live page. A refusal raises Refusal."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress

from runtime_lib.controller.base import Controller
from runtime_lib.controller.panel import Panel
from runtime_lib.kernel.clock import microseconds
from runtime_lib.kernel.points import Point, PointError, Value
from runtime_lib.kernel.scheduler import Phase
from runtime_lib.kernel.steering import FASTEST, SLOWEST, SteeredClock
from runtime_lib.runner.live.point_rows import is_secret
from runtime_lib.tables import number_in
from runtime_lib.web.replies import READ_ONLY, Refusal

_LONGEST_STEP, _USER = 86400, "operator"


class Commands:
    """`may_write` is False on a site whose file does not allow it."""

    def __init__(self, controller: Controller, panel: Panel, *, may_write: bool) -> None:
        self._controller, self._kernel = controller, controller.kernel
        self._panel, self.may_write = panel, may_write

    def acknowledge(self, names: Sequence[str]) -> None:
        self._require_writable()
        with _refusing():
            for name in names:
                self._panel.acknowledge(name, _USER)

    def configure(
        self, name: str, values: Mapping[str, str], rows: Sequence[Mapping[str, str]]
    ) -> None:
        self._require_writable()
        with _refusing():
            self._panel.submit(name, values, rows, _USER)

    def change(self, action: str, name: str, text: str) -> None:
        """Set, force or release a point."""
        self._require_writable()
        with _refusing():
            point = self._controller.point(name)
            if is_secret(point, self._controller.secret_points()):
                raise PointError(f"{name} holds a password, so it cannot be changed on this page")
            if action == "release":
                self._release(point)
            elif action == "set" and point.forced is not None:
                raise PointError(f"{name} is forced; release it first")
            else:
                self._set(point, _value_for(point, text), is_forced=action == "force")
        self._kernel.trace.record("operator", action=action, point=point.name, value=point.value)

    def steer(self, action: str, text: str) -> None:
        """Pause, resume, set the speed, or step by some seconds; by 0, to the next event."""
        self._require_writable()
        if not isinstance(clock := self._kernel.clock, SteeredClock):
            raise Refusal(403, "A real site runs in real time.")
        if action == "step":
            seconds = _within(text, 0, _LONGEST_STEP)
            due = self._kernel.scheduler.next_due() or 0
            clock.step_to(clock.now() + microseconds(seconds) if seconds else due)
        elif action == "speed":
            clock.steer(_within(text, SLOWEST, FASTEST), is_paused=clock.is_paused)
        else:
            clock.steer(clock.speed, is_paused=action == "pause")

    def _require_writable(self) -> None:
        if not self.may_write:
            raise Refusal(403, READ_ONLY)

    def _set(self, point: Point, value: Value, *, is_forced: bool) -> None:
        before, point.forced = point.forced, None
        try:
            self._controller.set_point(point.name, value)
        except PointError:
            point.forced = before
            raise
        if point.on_write:  # On a site, the device gets it too.
            point.on_write()
        if is_forced:
            point.forced, point.on_overruled = point.value, lambda: self._restore_soon(point)

    def _release(self, point: Point) -> None:
        if (value := point.forced) is not None:
            point.forced = None
            self._controller.set_point(point.name, value)

    def _restore_soon(self, point: Point) -> None:
        """Where a controller keeps a value apart from its point, as in a script's own variable."""

        def restore() -> None:
            if point.forced is not None:
                with suppress(PointError):
                    self._controller.set_point(point.name, point.forced)
            point.on_overruled = again

        again, point.on_overruled = point.on_overruled, bool
        self._kernel.scheduler.after(0, restore, Phase.INPUT)


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except PointError as error:
        raise Refusal(400, str(error)) from None


def _value_for(point: Point, text: str) -> Value:
    if isinstance(point.value, str):
        return text
    with suppress(ValueError):
        if (number := number_in(text)) is not None:
            return int(number) if number.is_integer() and abs(number) < 2**32 else number
    raise PointError(f"{point.name} takes a number, not {text!r}")


def _within(text: str, least: float, most: float) -> float:
    with suppress(ValueError):
        if least <= (number := number_in(text) or 0) <= most:
            return number
    raise Refusal(400, f"Expected a number from {least:g} to {most:g}.")
