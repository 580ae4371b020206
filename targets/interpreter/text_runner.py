"""Runs text that a program has built at run time, against that program's own state."""

from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any

from runtime_lib.controller.base import Controller
from targets.interpreter.expressions import Bindings, Frame, Position
from targets.interpreter.machine import Machine
from targets.interpreter.steps import Steps
from transpile.ir import nodes as ir
from transpile.ir.program import Fragment
from transpile.ir.walk import labels_used, statements

LowerText = Callable[[str, Collection[str], bool], Fragment]


class TextRunner:
    """`exposed` gives the program's attribute for each name that the text may use."""

    def __init__(
        self, lower: LowerText, exposed: Mapping[str, str | None], is_complete: bool
    ) -> None:
        self._exposed, self._is_complete = exposed, is_complete
        self._lower = lru_cache(256)(lambda text, is_value: lower(text, exposed.keys(), is_value))

    def value(self, device: Controller, text: str, *, is_foreign: bool = False) -> Any:
        fragment = self._fragment(device, text, True, is_foreign)
        machine = self._machine(device, fragment)
        match fragment.body:
            case [ir.Return(ir.Expr() as value)]:
                return machine.value(value, Frame())
            case [ir.Fail(code, message)]:
                raise device.error(code, f"{text!r}: {message}")
        raise TypeError(fragment.body)

    def execute(self, device: Controller, text: str, *, is_foreign: bool = False) -> None:
        fragment = self._fragment(device, text, False, is_foreign)
        self._machine(device, fragment).run(Steps(fragment.body), 0, Frame())

    def _fragment(
        self, device: Controller, text: str, is_value: bool, is_foreign: bool
    ) -> Fragment:
        fragment = self._lower(text, is_value)
        for use in fragment.uses if is_foreign and not self._is_complete else ():
            if isinstance(use.target, ir.Variable) and use.key not in self._exposed:
                problem = (
                    f"a command from outside the program can use {use.key} only after convert "
                    "--expose"
                )
                raise device.error(fragment.out_of_reach, problem)
        return fragment

    def _machine(self, device: Controller, fragment: Fragment) -> Machine:
        variables: dict[ir.Variable, str] = {}
        routines: dict[str, str] = {}
        starts: dict[str, str] = {}
        for use in fragment.uses:
            if isinstance(use.target, ir.Variable):
                # A variable that only such text uses gets a name that no attribute has.
                if (name := self._exposed.get(use.key, f"'{use.key}'")) is None:
                    problem = (
                        f"a command from outside the program cannot use the loop counter {use.key}"
                    )
                    raise device.error(fragment.out_of_reach, problem)
                variables[use.target] = name
            elif use.target and (name := self._exposed.get(use.key)):
                (starts if use.starts_work else routines)[use.target] = name
        for jump in statements(fragment.body):
            known = routines if isinstance(jump, ir.Gosub) else starts
            if not isinstance(jump, ir.Goto) and not set(labels_used(jump)) <= known.keys():
                problem = f"a command that is built at run time cannot use {labels_used(jump)[0]}"
                raise device.error(fragment.out_of_reach, problem.rstrip())
        machine = Machine(device, device.program, Bindings(variables, routines, starts), Position())
        for blank in fragment.blanks:
            assert blank.initial is not None
            vars(device.program).setdefault(
                variables[blank.variable], machine.value(blank.initial, Frame())
            )
        return machine
