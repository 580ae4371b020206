"""The options of every command that reads a source."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from runtime_lib.byte_text import chosen_encoding
from transpile.registry import DIALECTS

if TYPE_CHECKING:
    from transpile.ir.program import Program

TARGETS = ("python", "cython", "interpreter")
SECRETS, VAL_MODES = ("source", "env"), ("expression", "number")
DEFAULT_COUNT, DEFAULT_WITHIN = 300, 2.0
"""Of `verify`: how many scenarios it generates, and how many seconds an output may be off."""


@dataclass(frozen=True)
class SourceOptions:
    """How a source is to be read."""

    dialect: str | None = None
    config: Path | None = None
    keep_going: bool = False
    module: str | None = None
    expose: bool = False
    for_cython: bool = False
    after_pass: "Callable[[str, Program], object] | None" = None
    renames: Mapping[str, str] = field(default_factory=dict)
    secrets: str = "source"
    val: str = "expression"
    encoding: str | None = field(default_factory=chosen_encoding)
    """It is taken from the process, and goes with these options to a worker."""

    def __post_init__(self) -> None:
        if self.module is not None:
            module_named(self.module)
        for name, choices in (("dialect", DIALECTS), ("secrets", SECRETS), ("val", VAL_MODES)):
            if (given := getattr(self, name)) is not None and given not in choices:
                raise ValueError(f"{name} is {given!r}, not one of {', '.join(choices)}")


def is_module(program: Path) -> bool:
    """Whether it is Python, and no script."""
    return program.suffix.lower() == ".py"


def module_named(name: str) -> str:
    known = {
        module.lower(): module for dialect in DIALECTS.values() for module in dialect.modules()
    }
    if name.lower() not in known:
        raise ValueError(f"the module is {name!r}, not one of {', '.join(known.values())}")
    return known[name.lower()]
