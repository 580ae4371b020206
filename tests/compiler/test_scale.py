"""What docs/limits.md states: within a limit a program runs, and past it it is refused by name."""

import resource
import subprocess
import sys

import pytest

import scriptlift
from benchmarks.conversion import SHAPES, program
from tests.bench import ROOT, Bench, lint
from tests.dscript.test_random_programs import Generator as BoardGenerator
from tests.dxm.random_scripts import Generator as DxmGenerator
from tests.random_programs import Generator
from transpile.passes import deep_loops


def many(count, pattern, between="\n"):
    return between.join(pattern.format(n=n, two=1 + (n % 10 == 0)) for n in range(count))


def on_board(declarations, body):
    return f"{declarations}\nthread main(const)\n{body}\nendthread\n"


def outcome(folder, name, text):
    bench = Bench(folder, name)
    bench.batch = None  # They are large, and have nothing new for Cython.
    result = bench.run(text, duration=1)
    return result.output.strip() or str(result.points["r"])


WITHIN = {
    "join.bas": ("a$ = STR$ A@\nPRINT LEN(" + many(2000, "LTRIM('#' + a$)", " + ") + ")", "4000"),
    "join.sb": ('a = FILEIN(1, 1) & "x"\nPRINT LEN(' + many(2000, "a", " & ") + ")", "2000"),
    "join.dsi": (
        on_board("string s[3000] int32 r", f"s = {many(2000, 'r', '~')} r = s.Length"),
        "2000",
    ),
    "sum.bas": (f"a = A@ + 1\nPRINT {many(145, 'a', ' + ')}", "145"),
    "else.bas": (
        "a% = A@ + 499\n" + many(500, "IF a% = {n} THEN\nPRINT {n}\nELSE") + "\nENDIF" * 500,
        "499",
    ),
    "else.sb": (
        "a = NOW + 499\nIF a < 0 THEN\n" + many(500, "ELSEIF a = {n} THEN\nPRINT {n}") + "\nEND IF",
        "499",
    ),
    "else.dsi": (
        on_board(
            "int32 r", f"r = 499 if r < 0 then\n{many(500, 'elseif r == {n} r = -{n}')}\nendif"
        ),
        "-499",
    ),
    "else.gps": (
        "ROUTINE R VAR x; BEGIN x := 499; IF x < 0 THEN x := 0;\n"
        + many(500, 'ELSIF x = {n} THEN PRINT("", {n});')
        + "\nENDIF; END;",
        "499.000000",
    ),
    "loops.bas": (
        "c% = 0\n"
        + many(30, "FOR i{n}% = 1 TO {two}")
        + "\nc% = c% + 1 : IF c% = 7 THEN GOTO Out\n"
        + "".join(f"NEXT i{n}%\n" for n in reversed(range(30)))
        + "Out: PRINT c%; i20%",
        "71",
    ),
    "loops.sb": (
        f"FUNCTION F(c)\n{many(59, 'FOR i{n} = 1 TO {two}')}\nc = c + 1\nF = c\n"
        "IF c = 50 THEN EXIT FUNCTION\n" + "NEXT\n" * 59 + "END FUNCTION\nk = 0\nPRINT F(k), k",
        "5050",
    ),
    "loops.dsi": (
        on_board(
            "int32 r", many(30, "int32 i{n} for i{n} = 1 to {two}") + "\nr += 1" + "\nnext" * 30
        ),
        "8",
    ),
}


@pytest.mark.parametrize("name", WITHIN)
def test_a_program_within_the_limits_runs(tmp_path, name):
    text, expected = WITHIN[name]
    assert outcome(tmp_path, name, text) == expected


def test_deep_loops_give_python_that_passes_ruff_and_mypy(bench, tmp_path):
    for name in ("loops.bas", "loops.sb", "loops.dsi"):
        scriptlift.convert(bench.write(WITHIN[name][0], name), tmp_path / f"{name[6:]}_loops.py")
    assert lint(tmp_path) == ""


@pytest.mark.parametrize(
    ("generator", "name"), [(Generator, "a.bas"), (DxmGenerator, "a.sb"), (BoardGenerator, "a.dsi")]
)
def test_moving_every_inner_loop_out_changes_nothing(tmp_path, monkeypatch, generator, name):
    monkeypatch.setattr(deep_loops, "_MOST_BLOCKS", 0)
    monkeypatch.setattr(deep_loops, "_CUT_AT", 1)
    texts = [generator(seed).program() for seed in range(200, 212)]
    bench = Bench(tmp_path, name)
    assert all(bench.run(text, duration=0.2).trace for text in texts)
    assert any("self.line_" in bench.python(text) for text in texts)


PAST = {
    "lines.bas": ("PRINT 1\n" * 100_001, "100,000 lines"),
    "file.bas": ("REM " + "x" * 2**25, "32 MB"),
    "words.sb": ("PRINT " + "1," * 11_000, "20,000 words"),
    "row.sb": ("PRINT " + "a+" * 2600 + "1", "2,500 operators"),
    "signs.sb": ("PRINT " + "-" * 9000 + "a", "60 nested brackets or signs"),
    "brackets.gps": (
        f"ROUTINE R VAR x; BEGIN x := {'(' * 99}1{')' * 99}; END;",
        "60 nested brackets",
    ),
    "sum.bas": ("PRINT " + "A@ + " * 2400 + "1", "150 nested operations"),
    "blocks.sb": ("WHILE a\n" * 3000 + "WEND\n" * 3000, "60 nested blocks"),
    "blocks.bas": ("IF A@ THEN\nB@ = 1\n" * 99 + "ENDIF\n" * 99, "60 nested blocks"),
    "else.sb": ("IF a THEN\n" + "ELSEIF b THEN\n" * 1100 + "END IF", "1,000 ELSEIFs"),
    "arrays.dsi": (on_board(many(99, "int32 a{n}[1000000]"), ""), "16,000,000 elements"),
}


def capped(*arguments, status=1):
    """With a gigabyte, a minute of the processor, and as small a stack as Windows gives."""

    def cap():
        for kind, most in (("AS", 2**30), ("CPU", 60), ("STACK", 2**21)):
            resource.setrlimit(getattr(resource, f"RLIMIT_{kind}"), (most, most))

    command = [sys.executable, "-m", "scriptlift", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, check=False)
    assert done.returncode == status and "Traceback" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def test_past_a_limit_the_refusal_names_it(bench, tmp_path):
    for name, (text, _) in PAST.items():
        bench.write(text, name)
    errors = [line for line in capped("check", tmp_path).split("\n") if ": error E" in line]
    for name, (_, words) in PAST.items():
        assert [words in error for error in errors if f"/{name}" in error] == [True], name


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.bas", "n% = 1\nL: n% = n% * 3 : IF n% <> 0 THEN GOTO L", "a.bas:2: the watchdog"),
        ("a.sb", "n = 1\nWHILE n > 0\nn = n % 7 + 1\nWEND", ": the watchdog"),
        ("a.bas", 's$ = "x"\nFOR i% = 1 TO 60\ns$ = s$ + s$\nNEXT i%', "a.bas:3: error 14"),
        ("a.bas", "DIM a(2000000000)", "16,000,000 elements"),
        ("a.sb", 'a[0] = 1\na[2000000000] = 2\nPRINT JOIN(",", a)', "a.sb:3: error"),
        ("a.sb", "FUNCTION F(a)\nF = F(a + 1)\nEND FUNCTION\nPRINT F(1)", "a.sb:2: error 98"),
    ],
)
def test_a_run_that_knows_no_end_is_stopped_at_its_line(bench, name, text, words):
    # On a busy machine, a short watchdog would come before the other limits.
    scenario = bench.write(f'watchdog = "{1 if "watchdog" in words else 60}s"', "s.toml")
    assert words in capped("run", bench.write(text, name), "--scenario", scenario)


def test_a_full_queue_is_an_error_of_the_script(bench):
    source = bench.write("FOR i% = 1 TO 99999\nSENDSMS '1', 'b'\nNEXT i%")
    assert "bas:2: error 28: 10,000 actions are waiting" in capped("run", source, status=0)


def test_xml_entities_are_not_expanded(bench):
    entities = '<!ENTITY a "aaaa"><!ENTITY b "&a;&a;&a;"><!ENTITY c SYSTEM "a.sb">'
    bench.write(f"<!DOCTYPE c [{entities}]><configuration>&b;&c;</configuration>", "DXMConfig.xml")
    assert "has no DOCTYPE" in scriptlift.check(bench.write("PRINT 1", "a.sb")).text()


def test_the_same_input_gives_the_same_bytes(bench, tmp_path):
    for extension in SHAPES:
        bench.write(program(extension, 60), f"in/made_{extension}.{extension}")
    for seed in range(6):
        bench.write(Generator(seed).program(), f"in/ewon{seed}.bas")
        bench.write(DxmGenerator(seed).program(), f"in/dxm{seed}.sb")
    for seed in "12":
        command = [sys.executable, "-m", "scriptlift", "convert", "in", "-o", seed]
        environment = {"PYTHONHASHSEED": seed, "PYTHONPATH": str(ROOT)}
        subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, check=True)
    one, other = ({path.name: path.read_bytes() for path in (tmp_path / n).iterdir()} for n in "12")
    assert len(one) == 32 and one == other
