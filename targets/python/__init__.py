"""The Python target: libcst nodes, formatted once by black."""

from targets.python.module import Emitted, TooDeep, emit

__all__ = ["Emitted", "TooDeep", "emit"]
