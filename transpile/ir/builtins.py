"""Built-ins as data. One row drives checking, emission, the interpreter and the docs."""

from dataclasses import dataclass, replace
from enum import Enum, Flag, auto
from functools import cached_property
from importlib import import_module
from operator import attrgetter
from typing import Any

from transpile.ir.types import ANY, BOOL, INT, NUMBER, REAL, TEXT, VOID, Type


class Effect(Flag):
    NONE = 0
    FAILS = auto()
    """May raise, depending on its data. A row has this unless it FAULTS or is `infallible`."""
    FAULTS = auto()
    """May raise, but only if the program or its configuration is wrong."""
    REPORTS = auto()
    """Deals with its own errors when the script has asked to resume after them."""
    CHANGES = auto()
    """Does something besides giving a result."""
    POLLS = auto()
    """Its result can change with nothing done by the script."""
    EVALUATES = auto()
    """Runs text, which may touch whatever the program exposes."""
    CLEARS = auto()
    """Forgets every global variable."""
    WAITS = auto()
    """Lets time pass."""
    YIELDS = auto()
    """Lets other work run, which may change any point."""
    SETS_RESUME = auto()
    """Turns resuming after errors on or off."""


class Form(Enum):
    """How a built-in is reached in Python."""

    FUNCTION = "f(a)"
    METHOD = "device.f(a)"
    ATTRIBUTE = "device.f"
    SET_ATTRIBUTE = "device.f = a"
    ITEM = "device.f[a]"
    SET_ITEM = "device.f[a] = b"
    OWN_METHOD = "a.f(b)"
    OWN_ATTRIBUTE = "a.f"
    SET_OWN_ATTRIBUTE = "a.f = b"
    OWN_ITEM = "a[b]"
    OWN_CALL = "a(b)"
    CONSTANT = "f"


class Role(Enum):
    """What a pass may know about a built-in, whichever dialect it belongs to."""

    NONE = auto()
    CONSTANT = auto()
    """May be worked out at conversion when its arguments are literals."""
    SUBSTRING = auto()
    """(text, first, last), counted from 1 with both ends included."""
    CHAR_AT = auto()
    """(text, position), counted from 1."""
    CHARACTER = auto()
    """Python's chr, for codes 0 to 255."""
    NARROWS = auto()
    """Keeps an integer's low bits, so that it lies within `bounds`."""
    QUOTIENT = auto()
    """Python's //, for a dividend of 0 or more and a positive divisor. Never larger than that."""
    REMAINDER = auto()
    """Python's %, for the same. It has the dividend's sign."""
    COMPARES = auto()
    """Compares its two arguments, so that `verify` tries values at which they meet."""
    SPAN = auto()
    """The integers from its first argument to its second, upward or downward."""
    FITS = auto()
    """Stores its last argument, which it wraps or rounds by itself."""
    CHECKS = auto()
    """Gives back its argument, and refuses one that an edit has made unusable."""
    PLAIN_ACCESS = auto()
    """Reads or sets its first argument. A declared attribute does that when it is read or set."""


Constant = bool | int | float | str


@dataclass(frozen=True)
class Parameter:
    name: str
    type: Type
    optional: bool = False
    default: Constant | None = None
    named: bool = False
    """Emitted as a keyword argument."""
    repeats: bool = False
    limits: tuple[int, int] | None = None
    """A built-in that states limits cannot fail while its arguments keep to them."""


@dataclass(frozen=True, eq=False)
class Builtin:
    runtime: str
    """A name in `module`, or a dotted path from the device."""
    parameters: tuple[Parameter, ...] = ()
    result: Type = VOID
    does: Effect = Effect.NONE
    form: Form = Form.METHOD
    module: str = ""
    role: Role = Role.NONE
    bounds: tuple[int, int] | None = None
    """Of an integer result, or of the length of a text."""
    fixed: tuple[Constant, ...] = ()
    """Further arguments, the same in every call."""
    never_fails: bool = False

    @cached_property
    def effects(self) -> Effect:
        may_fail = not self.never_fails and Effect.FAULTS not in self.does
        return self.does | Effect.FAILS if may_fail else self.does

    def function(self) -> Any:
        return attrgetter(self.runtime)(import_module(self.module))

    def parameters_for(self, count: int) -> tuple[Parameter, ...]:
        """One parameter for each of `count` arguments, or fewer if there are too many."""
        for position, parameter in enumerate(self.parameters):
            if parameter.repeats:
                before, after = self.parameters[:position], self.parameters[position + 1 :]
                return (*before, *[parameter] * (count - len(before) - len(after)), *after)
        return self.parameters[:count]

    @property
    def part(self) -> str:
        """The part of the device that it belongs to, such as the tags, if any."""
        name, dot, _ = self.runtime.partition(".")
        return name if dot or self.form in (Form.ITEM, Form.SET_ITEM) else ""

    @property
    def is_on_device(self) -> bool:
        return not self.module and "OWN" not in self.form.name

    @property
    def fewest(self) -> int:
        return sum(not parameter.optional for parameter in self.parameters)


def infallible(row: Builtin) -> Builtin:
    """Mark a built-in as never failing, so that it needs no guard and a pass may skip it."""
    return replace(row, never_fails=True)


def _function(module: str, name: str, result: Type, *types: Type) -> Builtin:
    """Lowering and the passes give these only what they can take."""
    parameters = tuple(Parameter(f"argument {n}", type_) for n, type_ in enumerate(types, 1))
    return infallible(Builtin(name, parameters, result, form=Form.FUNCTION, module=module))


# The operations that give lowered arithmetic its exact meaning. Passes know these by identity.
WRAP = _function("runtime_lib", "i32", INT, INT)
ROUND = _function("runtime_lib", "f32", REAL, ANY)
FIT = _function("runtime_lib", "fit", NUMBER, NUMBER)
FIT_ANY = _function("runtime_lib", "fit", ANY, ANY)
TRUNCATE = _function("runtime_lib", "to_int", INT, ANY)
REMAINDER = replace(
    _function("runtime_lib", "remainder", INT, INT, INT), role=Role.REMAINDER, never_fails=False
)
SECRET = _function("runtime_lib", "secret", TEXT, TEXT)
ENCODED = _function("runtime_lib", "encoded", TEXT, TEXT, TEXT)
COUNT = _function("builtins", "int", INT, BOOL)
TRUTH = _function("builtins", "bool", BOOL, ANY)
AS_BOOL = _function("builtins", "bool", BOOL, BOOL)
"""Only tells a type checker what is known anyway."""
WIDEN = _function("builtins", "float", REAL, INT)
LENGTH = _function("builtins", "len", INT, TEXT)
CHR = _function("builtins", "chr", TEXT, INT)
ORD = replace(_function("builtins", "ord", INT, ANY), bounds=(0, 0x10FFFF))
CHARACTER_AT = replace(_function("", "character", TEXT, ANY, ANY), form=Form.OWN_ITEM)
"""Python's indexing, for a position that is known to lie within the text."""
ABS = {type_: _function("builtins", "abs", type_, ANY) for type_ in (INT, REAL, NUMBER, ANY)}
RANGE = _function("builtins", "range", ANY, INT, INT, INT)
_ORDERED: tuple[Type, ...] = (INT, REAL, NUMBER, TEXT, ANY)
LEAST = {type_: _function("builtins", "min", type_, type_, type_) for type_ in _ORDERED}
MOST = {type_: _function("builtins", "max", type_, type_, type_) for type_ in _ORDERED}
