"""The passes, in order. Each is a function from a program to a program with the same behaviour."""

from collections.abc import Callable
from dataclasses import replace

from transpile.ir.program import Program
from transpile.ir.verify import InvalidIR, verify
from transpile.passes.box_parameters import box_parameters
from transpile.passes.check_elimination import eliminate_checks
from transpile.passes.constant_folding import fold_constants
from transpile.passes.dead_counters import mark_dead_counters
from transpile.passes.dead_stores import remove_dead_stores
from transpile.passes.deep_loops import extract_deep_loops
from transpile.passes.deferred_wraps import defer_wraps
from transpile.passes.demote_globals import demote_globals
from transpile.passes.docstrings import extract_docstrings
from transpile.passes.encoded_strings import spell_encoded_strings
from transpile.passes.error_guards import mark_guards, prune_guards
from transpile.passes.for_loops import convert_loops
from transpile.passes.idioms import apply_idioms
from transpile.passes.jumps import structure_jumps
from transpile.passes.named_constants import name_constants
from transpile.passes.named_numbers import name_numbers
from transpile.passes.naming import choose_names
from transpile.passes.pacing import pace_waits
from transpile.passes.roll_up import roll_up
from transpile.passes.short_circuit import short_circuit
from transpile.passes.wrapping_stores import wrap_on_store

Pass = Callable[[Program], Program]

STRUCTURING: tuple[Pass, ...] = (
    pace_waits,
    structure_jumps,
    extract_docstrings,
    fold_constants,
    mark_guards,
    prune_guards,
    name_constants,
    short_circuit,
    demote_globals,
    remove_dead_stores,
    mark_dead_counters,
    box_parameters,
    eliminate_checks,
    prune_guards,  # Again, since ranges show that more cannot fail.
    convert_loops,
    apply_idioms,
    wrap_on_store,
    defer_wraps,
    extract_deep_loops,
)
FINISHING: tuple[Pass, ...] = (name_numbers, roll_up, spell_encoded_strings, choose_names)
"""These hide literals behind names, so `review` reads a program before them."""
PASSES = (*STRUCTURING, *FINISHING)
_ON_ALL_CLASSES = (extract_docstrings, name_numbers, spell_encoded_strings, choose_names)
"""These see a program's parts together. Any other pass is applied to each class in turn."""


def run_passes(
    program: Program,
    after_pass: Callable[[str, Program], object] | None = None,
    passes: tuple[Pass, ...] = PASSES,
) -> Program:
    """`after_pass` is shown the program after each pass. The IR is then verified each time too."""
    if after_pass and passes[0] is PASSES[0]:
        after_pass("lowering", program)
    for apply in passes:
        if apply not in _ON_ALL_CLASSES:
            program = replace(program, parts=tuple(map(apply, program.parts)))
        program = apply(program)
        if after_pass:
            after_pass(apply.__name__, program)
        if after_pass or apply is PASSES[-1]:
            try:
                verify(program, structured=apply is not pace_waits)
            except InvalidIR as fault:
                raise InvalidIR(f"after {apply.__name__}: {fault}") from None
    return program
