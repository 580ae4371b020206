"""Seeded random scripts, against a plain model of the manual's single-precision arithmetic."""

import math
import random
from ctypes import c_float

import pytest

from tests.bench import lint, passed
from tests.wmpro.test_values import BIG

NUMBERS = ("0", "1", "2", "3", "7", "0.1", "2.5", "100", "0.003", "16777217")
NAMES = {"a": ":=", "b": ":=", "t": ":=", "C": "<-", "D": "<-"}
OPERATORS = {
    "+": lambda x, y: x + y,
    "-": lambda x, y: x - y,
    "*": lambda x, y: x * y,
    "/": lambda x, y: x / y if y else -BIG if x < 0 else BIG,
    "MOD": lambda x, y: (math.nan if math.isinf(x) else math.fmod(x, y)) if y else 0,
    "<": lambda x, y: x < y,
    ">": lambda x, y: x > y,
    ">=": lambda x, y: x >= y,
    "=": lambda x, y: x == y,
    "<>": lambda x, y: x != y,
    "AND": lambda x, y: bool(x) and bool(y),
    "OR": lambda x, y: bool(x) or bool(y),
    "XOR": lambda x, y: bool(x) != bool(y),
}
PREFIXES = {"-": lambda x: -x, "NOT ": lambda x: float(not x), "ABS": abs}


def expression(dice, depth=3):
    """Its text, and a function from the names' values to its own."""
    if depth == 0 or dice.random() < 0.25:
        word = dice.choice([*NUMBERS, *NAMES, *NAMES])
        return word, lambda held: held[word] if word in held else c_float(float(word)).value
    text, first = expression(dice, depth - 1)
    if dice.random() < 0.15:
        sign, function = dice.choice(list(PREFIXES.items()))
        return f"({sign}({text}))", lambda held: function(first(held))
    sign, (other, second) = dice.choice([*OPERATORS, *"+-*+-"]), expression(dice, depth - 1)
    return (
        f"({text} {sign} {other})",
        lambda it: c_float(OPERATORS[sign](first(it), second(it))).value,
    )


def statement(dice, depth):
    name, (text, value), kind = dice.choice(list(NAMES)), expression(dice), dice.random()
    if depth and kind < 0.3:
        (yes, then), (no, otherwise) = block(dice, depth - 1), block(dice, depth - 1)
        source = f"IF {text} THEN\n{yes}ELSE\n{no}ENDIF;\n"
        return source, lambda held: (then if value(held) else otherwise)(held)
    if kind < 0.45:
        text, value = expression(dice, 0)
        source = f"IF {name} > {text} THEN {name} {NAMES[name]} {text}; ENDIF;\n"
        return source, lambda it: it.update({name: value(it)} if it[name] > value(it) else {})
    return f"{name} {NAMES[name]} {text};\n", lambda held: held.update({name: value(held)})


def block(dice, depth, least=0):
    made = [statement(dice, depth) for _ in range(dice.randint(least, least + 3))]
    return "".join(text for text, _ in made), lambda held: [run(held) for _, run in made]


def program(seed):
    body, run = block(random.Random(seed), 2, least=5)
    shown = "".join(f'PRINT("", {it});\n' for it in "abCD")
    source = (
        f"ROUTINE R ALIAS C = CHANNEL[1]; D = CHANNEL[2]; VAR a; b; t;\nBEGIN\n{body}{shown}END;"
    )
    return source, run


@pytest.mark.parametrize("seed", range(40))
def test_it_computes_what_the_model_does(bench, seed):
    (source, run), held, expected = program(seed), dict.fromkeys(NAMES, 0.0), []
    for _ in range(4):
        run(held)
        expected += [float(f"{held[it]:f}") for it in "abCD"]
    passed(source, "wmpro")
    shown = list(map(float, bench.printed(source, duration=4)))
    assert shown == pytest.approx(expected, rel=0, abs=0, nan_ok=True)


def test_their_modules_pass_ruff_and_mypy(bench, tmp_path):
    for seed in range(20):
        bench.write(bench.python(program(seed)[0]), f"out/module{seed}.py")
    assert lint(tmp_path / "out") == ""
