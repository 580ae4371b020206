"""Each pass alone, on IR that is given as text. passes/NAME.txt holds the cases of the pass NAME.

A case is a title after `===`, the IR before, a line `---`, and the IR after. If the IR after is
left out, the pass must change nothing.
"""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from tests.compiler.ir_reader import read_program
from transpile.ir.printer import print_program
from transpile.ir.verify import verify
from transpile.passes import PASSES, deep_loops

FOLDER = Path(__file__).with_name("passes")
BY_NAME = {apply.__name__: apply for apply in PASSES}
CASES = {
    f"{path.stem}: {title}": (path.stem, *text.partition("---\n")[::2])
    for path in sorted(FOLDER.glob("*.txt"))
    for title, text in re.findall(r"=== (.+)\n((?s:.*?))\n?(?==== |\Z)", path.read_text() + "\n")
}


@pytest.mark.parametrize("case", CASES)
def test_a_pass(case, monkeypatch):
    name, before, after = CASES[case]
    monkeypatch.setattr(deep_loops, "_MOST_BLOCKS", 1)
    monkeypatch.setattr(deep_loops, "_CUT_AT", 1)
    program = read_program(before)
    assert print_program(program) == before
    verify(program, structured=False)
    verify(program := BY_NAME[name](program), structured=False)
    assert print_program(program) == (after or before)


def test_only_the_letters_that_the_author_wrote_are_spelled_in_the_encoding():
    """In Windows-1251, C4 E0 spells the word in the source, and FF a letter that is not in it."""
    text = "entry main = main\nroutine main() -> void:\n  print('\xc4\xe0')\n  print('\xff')\n"
    word = "\N{CYRILLIC CAPITAL LETTER DE}\N{CYRILLIC SMALL LETTER A}"
    program = replace(read_program(text), encoding="cp1251", lines=(f'PRINT "{word}"',))
    *_, spelled, raw = print_program(BY_NAME["spell_encoded_strings"](program)).splitlines()
    assert (spelled, raw) == (f"  print(encoded('{word}', DEVICE_ENCODING))", "  print('\xff')")


def test_every_pass_has_cases():
    assert {name for name, *_ in CASES.values()} == BY_NAME.keys()
