"""The symbol tables of a WMPro script, and the classes that lowering is building."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from runtime_lib.suggestions import did_you_mean
from runtime_lib.wmpro.aliases import NOT_CONVERTED
from runtime_lib.wmpro.settings import COUNTS
from transpile.diagnostics import Code, Diagnostic, SourceError
from transpile.dialects.wmpro import builtins, syntax
from transpile.dialects.wmpro.builtins import DESCRIPTION, RUNTIME
from transpile.frontend.reporting import Report, refuse
from transpile.ir import nodes as ir
from transpile.ir.build import described
from transpile.ir.nodes import Body, Literal, Span, Variable
from transpile.ir.program import Declaration, Routine
from transpile.ir.types import NUMBER, VOID, Array

T = TypeVar("T")
ALIASED = ("CHANNEL", "PARAMETER", "CURVE", "ALARM", "CALENDAR")


@dataclass(frozen=True)
class Object:
    """One of the controller's numbered things, such as a channel."""

    kind: str
    number: int
    name: str = field(default="", compare=False)
    """What a DEFINE calls it."""

    @property
    def literal(self) -> Literal:
        return Literal(self.number, label=self.name and f"{self.name} {self.kind}")


@dataclass(eq=False)
class Part:
    """A routine, a device type or a group, on its way to being a class."""

    name: str
    base: str
    preface: Body = ()
    declarations: list[Declaration] = field(default_factory=list)
    routines: list[Routine] = field(default_factory=list)
    entries: dict[str, str] = field(default_factory=dict)
    aliases: dict[tuple[str, Object], Variable] = field(default_factory=dict)

    @property
    def itself(self) -> ir.Member:
        return ir.Member(DESCRIPTION, self.name)

    def member(self, member: Variable | str) -> ir.Member:
        return ir.Member(DESCRIPTION, self.name, member)

    def describe(self, variable: Variable, value: ir.Expr, comments: Body = ()) -> Variable:
        self.declarations.append(Declaration(variable, value, comments=comments, in_class=True))
        return variable

    def alias(self, name: str, target: Object, at: Span, comments: Body = ()) -> Variable:
        if (name, target) not in self.aliases:
            made = described(target.kind.lower(), RUNTIME, DESCRIPTION, target.literal)
            variable = Variable(name, builtins.CURVE if target.kind == "CURVE" else NUMBER)
            self.aliases[name, target] = self.describe(variable, replace(made, span=at), comments)
        return self.aliases[name, target]


@dataclass(eq=False)
class RoutinePart(Part):
    is_procedure: bool = False


@dataclass(eq=False)
class TypePart(Part):
    bus: str = "GFBI"
    variables: dict[str, Variable] = field(default_factory=dict)
    settings: list[str] = field(default_factory=list)
    telegrams: list[str] = field(default_factory=list)
    is_open: bool = False
    """It is not defined in this file, so any name may be one of its variables."""
    has_errors: bool = False

    @property
    def instance_type(self) -> Array:
        return Array(VOID, "", self.name)

    def variable(self, name: str) -> Variable | None:
        if self.is_open and name not in self.variables:
            made = described("Public", RUNTIME, DESCRIPTION, Literal(name))
            self.variables[name] = self.describe(Variable(name, NUMBER), made)
        return self.variables.get(name)


@dataclass(eq=False)
class GroupPart(Part):
    members: TypePart | None = None
    iterators: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Constant:
    variable: Variable


class Unusable(Exception):
    """A name whose declaration has an error is used. That error has been reported."""


Symbol = Object | Constant | Variable | Part | Unusable


class Scope:
    """The names that are visible in one class. Each is known from its definition on."""

    def __init__(self, report: Report) -> None:
        self.report = report
        self.shared: dict[str, Symbol] = {}
        self.own: dict[str, Symbol] = {}
        """Of the routine, iterator or telegram in hand."""
        self.types: dict[int, TypePart | Unusable] = {}
        self.later: set[str] = set()
        """Every name that the file defines, here or further down."""

    def find(self, name: str) -> Symbol | None:
        symbol = self.own.get(name) or self.shared.get(name)
        if isinstance(symbol, Unusable):
            raise symbol
        return symbol

    def unknown(self, name: str, at: Span, *more: str) -> SourceError:
        if name in self.later:
            return refuse(Code.UNDEFINED, at, f"{name} is used before its definition has ended")
        near = did_you_mean(name, (*self.own, *self.shared, *more))
        return refuse(Code.UNDEFINED, at, f"{name} is not defined{near}")

    def declare(self, name: str, symbol: Symbol, at: Span) -> bool:
        if is_taken := name in self.own:
            self.report.add(Code.DUPLICATE, at, f"{name} is declared twice")
        self.own.setdefault(name, symbol)
        return not is_taken

    def object(self, value: syntax.Value, *kinds: str) -> Object:
        """Resolve a name or a `CHANNEL[1]` to an object, which must be of one of these kinds."""
        found: Symbol | None = None
        if isinstance(value, syntax.Name) and not (found := self.find(value.name)):
            raise self.unknown(value.name, value.span)
        if isinstance(value, syntax.Indexed) and value.kind in kinds:
            if value.number % 1 or not 1 <= value.number <= COUNTS[value.kind]:
                problem = f"{value.kind} numbers go from 1 to {COUNTS[value.kind]}"
                raise refuse(Code.ARGUMENTS, value.span, problem)
            found = Object(value.kind, int(value.number))
        if not (isinstance(found, Object) and found.kind in kinds):
            *others, last = kinds
            wanted = f"{', '.join(others)} or {last}" if others else last
            raise refuse(Code.ARGUMENTS, value.span, f"this must name an object of kind {wanted}")
        return found

    def attempt(self, lower: Callable[[], T], at: Span) -> T | ir.Fail:
        try:
            return lower()
        except SourceError as error:
            self.report.diagnostics.append(error.diagnostic)
            return failure(error.diagnostic, at)
        except Unusable as cause:
            return ir.Fail(NOT_CONVERTED, f"{cause} was not converted", span=at)


def failure(error: Diagnostic, at: Span) -> ir.Fail:
    return ir.Fail(NOT_CONVERTED, error.message, span=at)
