"""Turns legacy controller scripts into readable Python, and runs them.

The names below are the public ones. The compiler is loaded only when one of them needs it.
"""

from runtime_lib.controller.summary import RunResult
from runtime_lib.reading import InputError
from scriptlift.api import check, convert, run
from scriptlift.evaluator import Evaluator
from scriptlift.report import ConversionError, Report

__all__ = [
    "ConversionError",
    "Evaluator",
    "InputError",
    "Report",
    "RunResult",
    "check",
    "convert",
    "run",
]
