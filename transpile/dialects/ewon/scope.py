"""The symbol tables of an eWON program: variables, labels and functions. Names ignore case."""

import re
from dataclasses import dataclass, field

from runtime_lib.ewon.configfile import Fields
from runtime_lib.ewon.errors import Code as DeviceCode
from runtime_lib.ewon.tag import STRING
from runtime_lib.suggestions import did_you_mean
from transpile.diagnostics import Code
from transpile.dialects.ewon.builtins import ARRAYS
from transpile.dialects.ewon.late_errors import FailsWhenRun
from transpile.frontend.reporting import Report
from transpile.ir.nodes import Call, Expr, Literal, Span, Variable
from transpile.ir.program import Declaration
from transpile.ir.types import INT, REAL, TEXT, VOID, Array, Scalar, Type

_BLANKS: dict[Type, Literal] = {INT: Literal(0), REAL: Literal(0.0), TEXT: Literal("")}


def type_of(name: str) -> Scalar:
    return {"%": INT, "$": TEXT}.get(name[-1], REAL)


def blank(type_: Type) -> Expr:
    return Call(ARRAYS[type_.element]) if isinstance(type_, Array) else _BLANKS[type_]


@dataclass
class Frame:
    """The variables and labels of one function, or those outside every function."""

    variables: dict[str, Variable] = field(default_factory=dict)
    """An array's key ends in "()"."""
    labels: dict[str, str] = field(default_factory=dict)
    ranks: dict[str, int] = field(default_factory=dict)
    """How many sizes each array's first DIM gives."""
    held: list[Declaration] = field(default_factory=list)
    """The bounds of FOR loops that are spelled out with jumps."""

    def variable(self, name: str) -> Variable:
        return self.variables.setdefault(name.lower(), Variable(name, type_of(name)))

    def dimension(self, name: str, rank: int) -> Variable:
        key = f"{name.lower()}()"
        self.ranks.setdefault(key, rank)
        return self.variables.setdefault(key, Variable(name, ARRAYS[type_of(name)].result))


@dataclass
class Function:
    name: str
    span: Span
    parameters: tuple[Variable, ...] = ()
    result: Type = VOID
    frame: Frame = field(default_factory=Frame)
    broken: bool = False
    """Its heading has an error, so calls of it are not checked."""

    @classmethod
    def declare(cls, name: str, parameters: tuple[str, ...], span: Span) -> "Function":
        function = cls(name, span)
        for spelled in parameters:
            bare = spelled.removeprefix("@")
            parameter = Variable(bare, type_of(bare), by_reference=bare != spelled)
            function.parameters += (parameter,)
            function.frame.variables[bare.lower()] = parameter
        return function

    @property
    def routine(self) -> str:
        return f"@{self.name}"

    @property
    def key(self) -> str:
        """The key under which the function is exposed to run-time text."""
        names = (
            ("@" if variable.by_reference else "") + variable.name for variable in self.parameters
        )
        return f"@{self.name}({','.join(names)})".lower()


class Scope:
    def __init__(self, *, evaluates_text: bool = True) -> None:
        self.report, self.evaluates_text = Report(), evaluates_text
        self.top = Frame()
        self.functions: dict[str, Function] = {}
        self.function: Function | None = None
        """The one being lowered."""
        self.freed_keywords: set[str] = set()
        """The Flexy's keywords that this program uses as variables, in upper case."""
        self.indexed: set[str] = set()
        """The names that are assigned with an index. No built-in function has such a name."""
        self.tags: dict[str, Fields] | None = None
        """The device's tag list, if there is one, by name in lower case."""

    @property
    def frame(self) -> Frame:
        return self.function.frame if self.function else self.top

    def frame_of(self, name: str) -> Frame:
        is_local = name.startswith("$") or name.lower() in self.frame.variables
        return self.frame if is_local else self.top

    def variable(self, name: str) -> Variable:
        return self.frame_of(name).variable(name)

    def array(self, name: str) -> tuple[Variable | None, int]:
        """The array of this name, if a DIM makes one, and its number of sizes."""
        frame, key = self.frame_of(name), f"{name.lower()}()"
        return frame.variables.get(key), frame.ranks.get(key, 0)

    def find_function(self, name: str, at: Span) -> Function:
        if function := self.functions.get(name.lower()):
            return function
        stem = name.lower().rstrip("$%")
        alike = [function for key, function in self.functions.items() if key.rstrip("$%") == stem]
        if len(alike) == 1:
            return alike[0]
        hint = did_you_mean(name, [function.name for function in self.functions.values()])
        raise FailsWhenRun(DeviceCode.UNDEFINED_LABEL, at, f"there is no function {name}", hint)

    def is_listed_number(self, name: str) -> bool:
        tag = (self.tags or {}).get(name.strip().lower())
        return tag is not None and tag.integer("Type") != int(STRING)

    def check_tag(self, name: str, at: Span) -> None:
        if self.tags is not None and name.strip().lower() not in self.tags:
            hint = did_you_mean(name, [tag["Name"] for tag in self.tags.values()])
            self.report.add(Code.UNKNOWN_POINT, at, f"the tag list has no {name}{hint}")


def starts_blank(key: str) -> bool:
    """Whether a global can be read before it is set."""
    return bool(re.fullmatch(r"[a-z][%$]|\$\w+[%$]?", key))
