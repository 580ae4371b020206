"""Seeded random programs. Arithmetic is checked against a plain model of 32-bit C."""

import random
from ctypes import c_int8, c_int16, c_int32

import pytest

import scriptlift
from tests.bench import lint, passed

SIZES = {"a": c_int32, "b": c_int32, "h": c_int16, "q": c_int8}
DECLARATIONS = "int32 a int32 b int16 h int8 q int16 list[5] string s[12] string t[30] const K 3\n"
NUMBERS = (0, 1, 2, 3, 7, 31, 33, 127, 128, 255, 32768, 65536, 0x7FFFFFFF, 0x80000000, 0xFFFFFFF0)
OPERATORS = {
    "+": lambda x, y: x + y,
    "-": lambda x, y: x - y,
    "*": lambda x, y: x * y,
    "/": lambda x, y: int(x / y) if y else 0,
    "//": lambda x, y: x - int(x / y) * y if y else 0,
    "<<": lambda x, y: x << y % 32,
    ">>": lambda x, y: x >> y % 32,
    "&": lambda x, y: x & y,
    "|": lambda x, y: x | y,
    "^": lambda x, y: x ^ y,
}


def expression(dice, values, depth=2):
    """Its text, and its value."""
    if depth == 0 or dice.random() < 0.3:
        name, number = dice.choice(list(values)), dice.choice(NUMBERS)
        options = (name, values[name]), (hex(number), number), (f"-{name}", -values[name])
        text, value = dice.choice(options)
        return text, c_int32(value).value
    text, value = expression(dice, values, depth - 1)
    for symbol in dice.choices(list(OPERATORS), k=dice.randint(1, 3)):
        more, other = expression(dice, values, depth - 1)
        text, value = f"{text} {symbol} {more}", c_int32(OPERATORS[symbol](value, other)).value
    return f"({text})", value


@pytest.mark.parametrize("seed", range(20))
def test_arithmetic_is_that_of_32_bit_c(bench, seed):
    dice, values = random.Random(seed), dict.fromkeys(SIZES, 0)
    lines, wanted = [], {}
    for step in range(25):
        (text, value), name = expression(dice, values), dice.choice(list(SIZES))
        values[name] = wanted[f"log[{step}]"] = SIZES[name](value).value
        lines.append(f"{name} = {text} log[{step}] = {name}")
    # As locals, their ranges are known, so that the most wrapping is left out.
    own = "int32 a int32 b int16 h int8 q\n" * (seed % 2)
    points = bench.after(own + "\n".join(lines), DECLARATIONS + "int32 log[25]")
    assert {name: points[name] for name in wanted} == wanted


class Generator:
    def __init__(self, seed):
        self.dice, self.comments = random.Random(seed), []

    def program(self):
        self.names, self.calls = ["a", "b", "h", "q", "p", "i"], False
        function = f"function int8 F(int16 p)\nint32 i\n{self.block(1)}\nreturn p\nendfunction\n"
        self.names, self.calls = ["a", "b", "h", "q", "i", "j"], True
        threads = (
            f"thread {head}\nint32 i int8 j\n{self.block(0)}\n{self.block(0)}\nendthread\n"
            for head in ("Timer(70)", "Other(const)", "Watch(q)")
        )
        main = "thread main(const) threadstart Timer threadstart Other threadstart Watch endthread"
        return f"{DECLARATIONS}digitalport R 1\n{function}{''.join(threads)}{main}"

    def number(self):
        pick = self.dice.choice
        name, other = self.dice.sample(self.names, 2)
        text = expression(self.dice, dict.fromkeys(self.names, 0), 1)[0]
        reads = [f"list[{name}]", f"s[{name} & 7]", "R", "s.Length", f"s.GetNumAscii({name})", "K"]
        return pick(
            [name, text, f"{other} + {pick(reads)}", pick(reads), *[f"F({name})"] * self.calls]
        )

    def test(self):
        relation = self.dice.choice(["==", "!=", "<", ">="])
        test = f"{self.number()} {relation} {self.dice.choice(['0', '2', '100'])}"
        return self.dice.choice(
            [test, test, f"{test} {self.dice.choice(['and', 'or'])} {self.number()}"]
        )

    def block(self, depth):
        return "\n".join(self.statement(depth) for _ in range(self.dice.randint(1, 3)))

    def statement(self, depth):
        pick, name = self.dice.choice, self.dice.choice(self.names)
        match self.dice.randrange(0 if depth < 2 else 6, 14):
            case 0:
                arms = (self.block(depth + 1) for _ in "abc")
                return "if {} then\n{}\nelseif {}\n{}\nelse\n{}\nendif".format(
                    self.test(), next(arms), self.test(), *arms
                )
            case 1:
                guarded = self.statement(2) if self.dice.random() < 0.8 else "threadsuspend"
                return f"if {self.test()} {guarded}"
            case 2 | 3:
                ends = (pick(["0", "3", f"({self.number()}) & 3"]) for _ in "ab")
                return f"for {name} = {' to '.join(ends)}\n{self.block(depth + 1)}\nnext"
            case 4:
                head, end = pick([("do while {}", "loop"), ("do", "loop until {}")])
                test, body = self.test(), self.block(depth + 1)
                return f"{head.format(test)}\n{body}\nthreadsleep 20\n{end.format(test)}"
            case 5:
                cases = ("1", pick(["2", "is < 0", "2 to b"]))
                arms = "".join(f"case {it} {self.block(depth + 1)}\n" for it in cases)
                return f"select {self.number()}\n{arms}else {self.block(depth + 1)}\nendselect"
            case 6:
                self.comments.append(f"remark {len(self.comments)}.")
                return f"R = {self.number()} ; {self.comments[-1]}"
            case 7:
                shown = f"{pick(['', '{H04}', '{c}', '{D3}'])} {self.number()}"
                return f'{pick("st")} = {shown} ~ " " ~ {pick(["s", "s.Mid(1, 3)"])}'
            case 8:
                return f"threadsleep {pick([0, 30, 100])}"
            case 9:
                return f"list[{self.number()}] {pick(['=', '+=', '|='])} {self.number()}"
        return f"{name} {pick(['=', '=', '+=', '-=', '>>=', '^='])} {self.number()}"


@pytest.mark.parametrize("seed", range(30))
def test_both_targets_give_the_same_trace(bench, seed):
    source = Generator(seed).program()
    assert passed(source, "dscript").routines
    assert bench.run(source, duration=0.3).died is None


def test_converted_modules_keep_every_comment_and_pass_ruff_and_mypy(bench, tmp_path):
    for seed in range(100, 115):
        generator = Generator(seed)
        source = bench.write(generator.program(), f"random_{seed}.dsi")
        code = scriptlift.convert(source, source.with_suffix(".py")).code
        assert [it for it in generator.comments if it not in code] == []
    assert lint(tmp_path) == ""
