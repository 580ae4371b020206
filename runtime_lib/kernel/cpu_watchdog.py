"""Stops a routine that computes without end. Under emulation, time stands still while it does."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Lock, Thread, get_ident

from runtime_lib.kernel.clock import Clock

_LOOKS = 10


class Stuck(BaseException):
    """A watchdog raises it within the routine, where no handler of the script can take it."""

    def __str__(self) -> str:
        return "the watchdog has stopped a routine that ran too long without waiting"


def interrupt(thread: int) -> None:
    import ctypes

    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(Stuck))


@contextmanager
def cpu_watchdog(clock: Clock, seconds: float) -> Iterator[None]:
    """Raise Stuck once the clock has stood still for so many seconds of processor time.

    Each look counts for no more than its share of them. One long pause, such as a garbage
    collection in a large process, therefore cannot pass for a routine that is stuck.
    """
    watched, is_over, deciding = get_ident(), Event(), Lock()

    def watch() -> None:
        interval, stood = seconds / _LOOKS, 0.0
        progress, used = clock.progress, time.process_time()
        while stood < seconds and not is_over.wait(interval):
            share = min(time.process_time() - used, interval)
            stood = stood + share if clock.progress == progress else 0
            progress, used = clock.progress, time.process_time()
        with deciding:
            if not is_over.is_set():
                interrupt(watched)

    if seconds:
        Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with deciding:
            is_over.set()
