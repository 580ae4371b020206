"""All that a converted program imports. This level holds what every dialect shares."""

from runtime_lib.attributes import integer, real
from runtime_lib.byte_text import encoded
from runtime_lib.control import EndRequest, GoTo, Ref, ScriptError
from runtime_lib.environment import secret
from runtime_lib.numbered import Method, Numbered
from runtime_lib.numbers import f32, fit, i32, remainder, to_int

__all__ = [
    "EndRequest", "GoTo", "Method", "Numbered", "Ref", "ScriptError", "encoded", "f32", "fit",
    "i32", "integer", "real", "remainder", "secret", "to_int",
]  # fmt: skip
