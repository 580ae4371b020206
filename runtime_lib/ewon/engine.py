"""The BASIC task: a queue of requests that never interrupt each other, and their errors."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial, wraps
from importlib import import_module
from itertools import starmap
from typing import Any, Concatenate, ParamSpec, TypeVar

from runtime_lib.control import EndRequest, GoTo, Ref
from runtime_lib.ewon.errors import BasicError, Code, as_basic_error
from runtime_lib.ewon.history.archive import Archive
from runtime_lib.ewon.values import dynamic, plain_number, read_number
from runtime_lib.kernel.log_time import to_milliseconds
from runtime_lib.kernel.scheduler import Event, Task
from runtime_lib.runner.standalone import StandaloneController

Handler = Callable[[], object] | str | None
"""A method, BASIC text that was built at run time, or nothing."""

QUEUE_LIMIT = 128
_REQUESTS_PER_INSTANT = 2 * QUEUE_LIMIT
_RESUME, _NO_ONERROR, _SILENT = 1, 4, 8

Owner = TypeVar("Owner", bound="Part | Engine")
Arguments = ParamSpec("Arguments")
T = TypeVar("T")


def command(
    method: Callable[Concatenate[Owner, Arguments], None],
) -> Callable[Concatenate[Owner, Arguments], None]:
    """Under RESUMENEXT a failed command notes its error and returns, so it needs no guard."""

    @wraps(method)
    def guarded(owner: Owner, /, *args: Arguments.args, **named: Arguments.kwargs) -> None:
        try:
            method(owner, *args, **named)
        except BasicError as error:
            if not (owner if isinstance(owner, Engine) else owner._engine).resumes(error):
                raise

    return guarded


@dataclass(frozen=True)
class Request:
    handler: Callable[[], object] | str
    info: int = 0
    cyclic: bool = False
    is_foreign: bool = False
    """It comes from a page or a form, so how it ends says nothing of the program."""


class Engine(StandaloneController):
    def _build(self) -> None:
        self.archive = Archive(self._state.folder, self.kernel)
        self.event_info = 0
        self.last_error = -1
        self.resume_next = 0
        self.real_format = "%.7g"
        self._handlers: dict[tuple[str, int], Callable[[], object] | str] = {}
        self._queue: deque[Request] = deque()
        self._task: Task | None = None
        self._next_cycle: Event | None = None
        self._evaluating = False

    def text(self, value: float | str) -> str:
        """STR$, and a value as PRINT shows it."""
        return self.real_format % value if isinstance(value, float) else str(value)

    def evaluate(self, text: str) -> Any:
        """VAL. A plain number needs no evaluator."""
        if (number := plain_number(text)) is not None:
            return number
        if not text.strip():
            return read_number(text)  # For its error.
        if self._evaluating:
            raise BasicError(Code.VAL_IN_VAL, "VAL within VAL")
        self._evaluating = True
        try:
            return dynamic(self._evaluator().value(self, str(text)))
        finally:
            self._evaluating = False

    def evaluate_foreign(self, text: str) -> Any:
        """An expression that is no part of the program."""
        try:
            return self._evaluator().value(self, text, is_foreign=True)
        except Exception as error:
            if basic := as_basic_error(error, self.program):
                raise basic from None
            raise

    def run_foreign(self, text: str) -> None:
        """Statements from a page or a form. An error ends them, and is reported as any other."""
        work = partial(self._evaluator().execute, self, text, is_foreign=True)
        self._serve(Request(work, is_foreign=True))

    def log_event(self, text: str, level: int = 0) -> None:
        kind = "warning" if level < 0 else "trace" if level >= 100 else "error"
        self.kernel.trace.record("log", level=kind, text=text)
        self.archive.add_event(to_milliseconds(self.kernel.date_time()), str(text), level)

    def clear_variables(self) -> None:
        """CLEAR. Each Ref is kept and reset, as a running function may hold it as a parameter."""
        variables = vars(self.program)
        references = {name: held for name, held in variables.items() if isinstance(held, Ref)}
        variables.clear()
        self.program.__init__(self)
        for name in references.keys() & variables.keys():
            references[name].value = variables[name].value
            variables[name] = references[name]

    @contextmanager
    def resumable(self) -> Iterator[None]:
        """Wrap a statement that RESUMENEXT skips when it fails."""
        try:
            yield
        except Exception as error:
            if not self.resumes(error):
                raise

    def attempt(self, value: Callable[..., T], fallback: T) -> T:
        """Evaluate a part of a FOR or IF line. If RESUMENEXT skips it, it counts as `fallback`."""
        with self.resumable():
            return value()
        return fallback

    def holds(self, condition: Callable[..., object]) -> bool:
        """Test an IF's condition, which is false if RESUMENEXT skips it."""
        return self.attempt(lambda: bool(condition()), False)

    def resumes(self, error: Exception) -> bool:
        basic = as_basic_error(error, self.program) if self.resume_next & _RESUME else None
        if basic is None or basic.code in (Code.TOO_MANY_GOSUBS, Code.RETURN_WITHOUT_GOSUB):
            return False
        self._report(basic, error, "skipped")
        return True

    def error(self, code: int, message: str) -> BasicError:
        return BasicError(code, message)

    def awaits_events(self) -> bool:
        return any(event != "error" for event, _ in self._handlers)

    def _can_go_on(self) -> bool:
        is_cyclic = self._next_cycle and self._next_cycle.action
        return bool(self._task or is_cyclic) or any(starmap(self._can_fire, self._handlers))

    def _can_fire(self, event: str, number: int) -> bool:
        """Whether the event can come while no part of the program runs."""
        return event != "error"

    def listen(self, event: str, handler: Handler, number: int = 0) -> None:
        if handler is None or (isinstance(handler, str) and not handler.strip()):
            self._handlers.pop((event, number), None)
        else:
            self._handlers[event, number] = handler

    def fire(self, event: str, info: int = 0, number: int = 0) -> None:
        if handler := self._handlers.get((event, number)):
            self.post(Request(handler, info))

    def post(self, request: Request) -> bool:
        """False if the queue is full."""
        if len(self._queue) >= QUEUE_LIMIT and not request.cyclic:
            self.log_event("BASIC queue overflow")
            self.kernel.warn("the request queue is full, so requests are being dropped")
            return False
        self._queue.append(request)
        if self._task is None:
            self._task = self.kernel.scheduler.spawn(self._work)
        return True

    def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            task.kill()
        if self._next_cycle:
            self._next_cycle.cancel()
        self._queue.clear()
        self._handlers.clear()

    def _start_program(self) -> None:
        self.event_info, self.last_error, self.resume_next, self.died = 0, -1, 0, None
        self.program = self._make_program(self)
        if init := getattr(self.program, "init_section", None):
            self.post(Request(init))
        if cyclic := getattr(self.program, "cyclic_section", None):
            self.post(Request(cyclic, cyclic=True))

    def _work(self) -> None:
        task, served = self._task, 0
        while self._queue:
            request = self._queue.popleft()
            self._serve(request)
            if self._task is not task:
                return  # The request stopped the program.
            if request.cyclic:
                again = partial(self.post, request)
                self._next_cycle = self.kernel.scheduler.after(self.kernel.tick, again)
            # Requests that keep posting each other must not hold time still.
            if (served := served + 1) > _REQUESTS_PER_INSTANT:
                self.kernel.scheduler.sleep(self.kernel.tick)
        self._task = None

    def _serve(self, request: Request) -> None:
        if request.is_foreign:
            self._follow(request.handler, "a web page or form")
            return
        if not request.cyclic:
            self.event_info = request.info
        self.died = None  # It may yet be waiting when the run ends.
        self.died = self._follow(request.handler)
        if not self.died:
            self.last_error = -1

    def _follow(self, routine: Callable[[], object] | str, place: str = "") -> str | None:
        """Run a request to its end, through any GOTO. Return the error that ended it, if any."""
        while True:
            try:
                if isinstance(routine, str):
                    self._evaluator().execute(self, str(routine))
                else:
                    routine()
            except GoTo as jump:
                routine = jump.routine
                continue
            except EndRequest:
                pass
            except Exception as error:
                if (basic := as_basic_error(error, self.program)) is None:
                    raise
                return self._report(basic, error, "request ended", place)
            return None

    def _report(self, error: BasicError, raised: Exception, outcome: str, place: str = "") -> str:
        self.last_error = error.code
        self.trace_error(error)
        place = place or self.locate(raised)
        message = f"{place}{': ' if place else ''}error {error.code}: {error}"
        if not self.resume_next & _SILENT:
            self.kernel.warn(f"{message} ({outcome})")
        if not self.resume_next & _NO_ONERROR:
            self.fire("error", error.code)
        return message

    def _evaluator(self) -> Any:
        return getattr(self.program, "evaluator", None) or _bare_evaluator()


@cache
def _bare_evaluator() -> Any:
    """Load an evaluator that knows none of the program's names. This imports the compiler."""
    try:
        return import_module("scriptlift").Evaluator("ewon", {})
    except ImportError:
        cause = "evaluating text needs a bundle that was made with --expose"
        raise BasicError(Code.OPERATION_FAILED, cause) from None


class Part:
    """A part of the device whose commands report their errors through the engine."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        self._kernel = engine.kernel
