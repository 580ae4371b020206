"""A line of progress at a terminal, for work that takes more than a moment.

A bundle has no rich, so this needs nothing but the terminal's carriage return.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event, RLock, Thread

_FIRST_SECONDS, _REFRESH_SECONDS = 2, 0.25


class _Line:
    def __init__(self) -> None:
        self.lock, self.width, self.quiet_until = RLock(), 0, 0.0
        self.is_screen_line_open = False

    def show(self, text: str) -> None:
        with self.lock, suppress(OSError, ValueError):
            if text or self.width:
                sys.stderr.write(f"\r{text:<{self.width}}" + "\r" * (not text))
                sys.stderr.flush()
                self.width = len(text)


_line = _Line()


@contextmanager
def showing_progress(describe: Callable[[], str]) -> Iterator[None]:
    """`describe` is called from another thread. The time that has passed is added to its words."""
    if not sys.stderr.isatty():
        yield
        return
    began, is_done = time.monotonic(), Event()

    def refresh() -> None:
        while not is_done.wait(_REFRESH_SECONDS):
            now = time.monotonic()
            with _line.lock:
                is_due = now - began > _FIRST_SECONDS and now > _line.quiet_until
                if is_due and not _line.is_screen_line_open:
                    _line.show(f"{describe()} ({now - began:.0f} s so far)")

    thread = Thread(target=refresh, daemon=True)
    thread.start()
    try:
        yield
    finally:
        is_done.set()
        thread.join()
        _line.show("")


@contextmanager
def without_progress(text: str = "\n") -> Iterator[None]:
    """Clear the line while `text` is written to the terminal. It stays away from an open line."""
    with _line.lock:
        _line.show("")
        yield
        _line.quiet_until = time.monotonic() + _REFRESH_SECONDS
        _line.is_screen_line_open = not text.endswith("\n") if text else _line.is_screen_line_open
