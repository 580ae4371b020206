"""Runs the IR as lowered, before any pass. It is the reference for what a program means."""

from targets.interpreter.hosting import interpreted
from targets.interpreter.text import TextRunner

__all__ = ["TextRunner", "interpreted"]
