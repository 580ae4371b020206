"""A whole program: its variables, its routines, and the controller that it runs on."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from transpile.diagnostics import Diagnostic, Files
from transpile.ir import walk
from transpile.ir.builtins import Builtin, Effect
from transpile.ir.nodes import Body, Call, Expr, Fail, Span, Variable
from transpile.ir.types import VOID, Type


@dataclass(frozen=True)
class Device:
    """What passes and targets need to know of a controller's runtime."""

    dialect: str
    title: str
    module: str
    class_name: str
    attribute: str
    """The name under which a converted program holds its controller."""
    error_class: str
    pause: Builtin
    stray_return: Fail
    """What a GosubReturn does when no Gosub is pending."""
    optional_entries: tuple[str, ...] = ()
    """Methods that the controller calls if the class has them. No other member may be so named."""
    deepest_call: int = 950
    """About as deep as a converted program can call."""
    share: Builtin | None = None
    """Where threads are pre-empted: what a loop calls that does not wait, yet may never end."""
    turns_on_resuming: Callable[[Call], bool] = bool
    """Whether a call whose built-in has the effect SETS_RESUME may turn it on."""
    has_one_number_type: bool = False
    """Whether a whole NUMBER means the same as an int and as a float."""
    twin_types: Mapping[str, str] = field(default_factory=dict)
    """For each class of array that has a twin in C: that twin's type."""
    stored_as: Mapping[Type, str] = field(default_factory=dict)
    """For each type of number that the controller wraps or rounds: "integer" or "real"."""


@dataclass(frozen=True)
class Declaration:
    variable: Variable
    initial: Expr | None = None
    """For a global, None makes it an error to read it before it is set."""
    constant: bool = False
    comments: Body = ()
    in_class: bool = False
    """Its value only describes it. The controller makes it, and lets others read and set it."""
    wraps: bool = False
    """It is an attribute that wraps or rounds each value that it is given."""
    owner: str = ""
    """Of a local that lasts from one run of its thread to the next: that thread."""


@dataclass(frozen=True)
class Routine:
    name: str
    body: Body
    parameters: tuple[Variable, ...] = ()
    locals: tuple[Declaration, ...] = ()
    result: Type = VOID
    preface: Body = ()
    """The comments above it."""
    dispatches: bool = False
    span: Span = field(default_factory=Span)
    decorator: Expr | None = None
    result_variable: Variable | None = None
    """In languages where a function gives its result by assigning to its own name."""
    docstring: tuple[str, ...] = ()

    @property
    def gives_value(self) -> bool:
        return self.result is not VOID

    @property
    def own_variables(self) -> set[Variable]:
        return {*self.parameters, *(local.variable for local in self.locals)}


@dataclass(frozen=True)
class Exposure:
    """Something that text evaluated at run time may name. `key` is the dialect's spelling."""

    key: str
    target: Variable | str | None
    """A variable, a routine or a label. None for a loop's counter that is kept from the text."""
    starts_work: bool = False
    """The label is jumped to, not called."""


@dataclass(frozen=True)
class Fragment:
    """Text that a program has built at run time, lowered. A value is given by a Return."""

    body: Body
    blanks: tuple[Declaration, ...]
    """The globals that may be read before they are set."""
    uses: tuple[Exposure, ...]
    """Any other variable is the text's own."""
    out_of_reach: int
    """The error for naming something that the program has not exposed."""


@dataclass(frozen=True)
class Names:
    """The Python names of a program's parts."""

    class_name: str
    members: Mapping[Variable | str, str]
    locals: Mapping[str, Mapping[Variable, str]]
    parts: Mapping[str, "Names"] = field(default_factory=dict)


@dataclass(frozen=True)
class Program:
    source: str
    lines: tuple[str, ...]
    device: Device
    globals: tuple[Declaration, ...] = ()
    main: Body = ()
    """The code outside routines, with its labels. Jump structuring turns it into routines."""
    routines: tuple[Routine, ...] = ()
    entries: Mapping[str, str] = field(default_factory=dict)
    """What is behind each method that the controller calls. The first runs before all else."""
    handlers: frozenset[str] = frozenset()
    """The labels that lowering made up for the text of event handlers."""
    exposures: tuple[Exposure, ...] | None = None
    """None if the program evaluates no text."""
    exposes_all: bool = False
    """Whether those are all its names, for text from a page or a form."""
    text_effects: Effect = Effect.NONE
    """Whether that text may clear the variables, or turn on resuming after errors."""
    findings: tuple[Diagnostic, ...] = ()
    """What the passes have to say."""
    renames: Mapping[str, str] = field(default_factory=dict)
    """The Python names that the user has asked for."""
    encoding: str | None = None
    """That of its strings' bytes, if one has been named or they need UTF-8."""
    names: Names | None = None
    files: Files = field(default_factory=Files)
    parts: tuple["Program", ...] = ()
    """Further classes of the module, each with its name as `source`. They share the constants."""
    base: str = ""
    """Of a part: the runtime's class that it extends, and that gives it its controller."""
    preface: Body = ()
    docstring: tuple[str, ...] = ()
    """The lines that describe the module, or a part's class."""

    def place(self, line: int) -> str:
        name, line = self.files.place(line)
        return f"{name or self.source}:{line}"

    def map_routines(self, change: Callable[[Routine], Routine]) -> "Program":
        return replace(self, routines=tuple(map(change, self.routines)))

    def map_bodies(self, change: Callable[[Body], Body]) -> "Program":
        changed = self.map_routines(lambda routine: replace(routine, body=change(routine.body)))
        return replace(changed, main=change(self.main)) if self.main else changed

    def expressions(self) -> Iterator[Expr]:
        """All that it and its parts have in their globals' first values and their bodies."""
        for part in (self, *self.parts):
            for declared in part.globals:
                yield from walk.expressions(declared.initial) if declared.initial else ()
            for body in part.bodies:
                yield from walk.all_expressions(body)

    @property
    def all_bodies(self) -> Iterator[Body]:
        """Its own bodies, and those of its parts."""
        return (body for part in (self, *self.parts) for body in part.bodies)

    @property
    def bodies(self) -> tuple[Body, ...]:
        return (self.main, *(routine.body for routine in self.routines))
