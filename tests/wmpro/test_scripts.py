"""Routines, scripts and their order (chapters 11 and 18), and what is said of bad ones."""

import re

import pytest

import scriptlift
from tests.bench import lint
from tests.wmpro.conftest import application


def says(name, text):
    return f'ROUTINE {name} BEGIN PRINT("{text}", 0); END;\n'


def words(lines):
    return [line.split()[0] for line in lines]


def test_variables_start_at_zero_and_keep_their_values(bench):
    source = 'ROUTINE R VAR n; BEGIN PRINT("n", n); n := n + 2; END;'
    assert bench.printed(source, duration=3) == ["n 0.000000", "n 2.000000", "n 4.000000"]


def test_a_restart_clears_them(bench):
    source = 'ROUTINE R VAR n; BEGIN n := n + 1; PRINT("", n); END;'
    scenario = 'duration = "4s"\n[[at]]\ntime = "2.5s"\nrestart = true'
    assert list(map(float, bench.printed(source, scenario))) == [1, 2, 1]


def test_each_routine_has_its_own_names(bench):
    source = """
        ROUTINE A ALIAS Out = CHANNEL[1]; VAR n; BEGIN n := n + 1; Out <- n; END;
        ROUTINE B ALIAS Out = CHANNEL[2]; VAR n; BEGIN n := n + 10; Out <- n + CHANNEL[1]; END;
    """
    assert bench.run(source, duration=2).points == {"CHANNEL[1]": 2, "CHANNEL[2]": 22}


def test_a_called_routine_runs_twice_in_a_user_script(bench):
    source = says("A", "a") + 'ROUTINE B BEGIN PRINT("b", 0); CALL A; END;'
    assert words(bench.printed(source, duration=1)) == ["a", "b", "a"]


def test_a_call_may_change_what_an_alias_reads(bench):
    source = """
        ROUTINE A ALIAS C = CHANNEL[1]; BEGIN C <- C + 1; END;
        ROUTINE B ALIAS C = CHANNEL[1]; BEGIN C <- 5; CALL A; PRINT("", C); END;
    """
    assert bench.printed(source, duration=1) == ["6.000000"]


def test_scripts_run_by_number_and_a_later_one_replaces_its_namesake(bench):
    source = application(says("Idle", "idle"), 'PRINT("app", 0);', 'PRINT("boot", 0);')
    for number, word in ((3, "three"), (1, "old"), (2, "two"), (1, "one")):
        source += f"USER SCRIPT {number} BEGIN\n{says('Same', word)}END;\n"
    assert words(bench.printed(source, duration=1)) == ["boot", "app", "one", "two", "three"]
    assert [code for code, _ in bench.findings(source)] == ["W204"]


def test_if_takes_the_first_arm_that_holds(bench):
    source = """
        ROUTINE R VAR n; BEGIN
          n := n + 1;
          IF n = 1 THEN PRINT("one", n);
          ELSIF n < 3 THEN PRINT("two", n);
          ELSIF n - 4 THEN THEN PRINT("three", n);
          ELSE PRINT("four", n)
          ENDIF
        END;
    """
    assert words(bench.printed(source, duration=4)) == ["one", "two", "three", "four"]
    assert bench.findings(source) == [("W203", 5)]


def test_swedish_names_in_latin_1(bench):
    text = """ROUTINE Värme ALIAS Ute = CHANNEL[1]; % På norrsidan
        VAR Får; Far; För; BEGIN Får := Får + 1; Far := Far + 2; För := För + 4;
        Ute <- Får + Far + För; PRINT("Åter", Ute); END;"""
    path = bench.folder / "värme.gpss"
    path.write_bytes(text.replace("\n", "\r\n").encode("latin-1"))
    assert scriptlift.run(path, duration=1).points == {"CHANNEL[1]": 7}
    assert "# På norrsidan" in scriptlift.convert(path).code


def test_names_that_python_or_the_runtime_have(bench, tmp_path):
    source = """
        ROUTINE Routine ALIAS channel = CHANNEL[1]; scan = CHANNEL[2]; wmpro = PARAMETER[1];
        VAR class; f32; sin; min; self;
        BEGIN
          class := class + 1; f32 := class * 2; sin := SIN(f32); self := 9;
          min := self; IF min > 3 THEN min := 3; ENDIF;
          channel <- f32 + wmpro; scan <- min + FLOOR(sin);
        END;
        ROUTINE Program BEGIN CALL Routine; END;
        ROUTINE Wmpro BEGIN CALL Program; END;
    """
    assert bench.run(source, duration=1).points == {"CHANNEL[1]": 6, "CHANNEL[2]": 2}
    bench.write(bench.python(source), "out/module.py")
    assert lint(tmp_path / "out") == ""


def test_every_comment_is_kept(bench):
    source = """
        % c1
        USER SCRIPT 3 BEGIN % c2
        % c3
        ROUTINE R % c4
        ALIAS % c5
          C = CHANNEL[1]; % c6
        VAR
          % c7
          n; % c8
          unused; % c9
          % c10
        BEGIN % c11
          n := 1 + % c12
            2; % c13
          IF n THEN % c14
            % c15
          ELSIF C THEN C <- 1; % c16
          ELSE % c17
          ENDIF; % c18
        END; % c19
        % c20
        END. % c21
        % c22
    """
    code = bench.python(source)
    assert [n for n in range(1, 23) if not re.search(rf"\bc{n}\b", code)] == []


@pytest.mark.parametrize("ending", ["END", "END;", "END."])
@pytest.mark.parametrize("heading", ["USER SCRIPT", "USER_SCRIPT"])
def test_each_spelling_of_a_user_script(bench, heading, ending):
    source = f"{heading} 2 BEGIN {says('R', 'x')} {ending}"
    assert bench.printed(source, duration=1) == ["x 0.000000"]


def test_the_content_tells_the_dialect(bench):
    path = bench.write(says("R", "x"), "script.txt")
    assert scriptlift.check(path).dialect == "wmpro"


@pytest.mark.parametrize(
    ("statement", "code", "part"),
    [
        ("n := ;", "E101", "a value should follow"),
        ("n = 1;", "E101", "is set with :="),
        ("n := (1;", "E101", '")" should follow'),
        ("n := 1e5;", "E101", "1e5 is not a number"),
        ('PRINT("a, 1);', "E101", "no closing quote"),
        ("n := 1\nn := 2;", "E101", '";" is missing'),
        ("IF n n := 1; ENDIF;", "E101", "does not belong"),
        ("IF n THEN n := 1;", "E102", "no ENDIF"),
        ("ENDIF;", "E102", "has no IF"),
        ("if n THEN n := 1; ELSE n := 2; ENDIF;", "E101", "does not belong"),
        ("n := m;", "E103", "m is not defined"),
        ("n := Sqrt(2);", "E103", "did you mean SQRT"),
        ("CALL R;", "E103", "before its definition has ended"),
        ("Limit <- 1;", "E105", "kind CHANNEL"),
        ("n := CHANNEL[201];", "E105", "from 1 to 200"),
        ("n := CURVE[1];", "E105", "a curve needs a value"),
        ('n := "a";', "E105", "not a string"),
        ("RESET(Limit);", "E105", "kind CHANNEL"),
        ("PRINT(n);", "E105", "takes 2 arguments"),
        ("SEND Read;", "E105", "only an iterator"),
        ("n <- 1;", "W203", "is set with <-"),
        ("UPDATE;", "W203", "only in a PROCEDURE"),
        ("CHANNEL[1] <- n;", "W205", "n is never set"),
    ],
)
def test_one_fault_gives_one_message(bench, statement, code, part):
    source = f"ROUTINE R ALIAS Limit = PARAMETER[1]; VAR n; BEGIN\n{statement}\nEND;"
    report = scriptlift.check(bench.write(source))
    (found,) = (diagnostic for diagnostic in report.diagnostics if diagnostic.severity != "note")
    assert (found.code, found.line) == (code, 2)
    assert part in found.message


@pytest.mark.parametrize(
    ("statement", "code"),
    [("n := ;", "E101"), ("ELSE ELSE", "E102"), ("CALL Nothing;", "E103"), ("RESET(n);", "E105")],
)
def test_a_fault_in_dead_code_is_an_error_since_the_device_compiles_it_all(bench, statement, code):
    """Sections 10.2 and 12.3: the device refuses to save a script that does not compile."""
    source = f"ROUTINE R VAR n; BEGIN n := 1; IF 0 THEN\n{statement}\nENDIF; END;"
    assert bench.findings(source) == [(code, 2)]


def test_every_first_cause_shows_and_no_cascade(bench):
    source = """
        USER SCRIPT 3 BEGIN
        ROUTINE A ALIAS
          Bad = CHANNEL(1);
          Worse = CHANNEL[0];
        BEGIN
          Bad <- Worse;
        ROUTINE B BEGIN CALL A; x := 1; END;
        DEVICETYPE T NAMED "T" TYPEID 7 BAUDRATE 9600; END;
        GROUP G OF MAX 3 DEVICE TYPEID 7 SELECT ALL END;
        ROUTINE C BEGIN CHANNEL[1] <- G.COUNT; END;
        END.
    """
    found = [("E102", 2), ("E101", 3), ("E105", 4), ("E103", 7), ("E101", 8)]
    assert bench.findings(source) == found


def test_keep_going_raises_in_place_of_the_bad_statement(bench):
    source = """
        ROUTINE R VAR n; BEGIN
          n := n + 1;
          PRINT("", n);
          IF n = 2 THEN n := nothing; ENDIF;
        END;
    """
    result = bench.run(source, keep_going=True, dies=True)
    assert result.died.startswith("program.gps:4: ")
    assert [record["t"] for record in result.trace if record["kind"] == "print"] == [1, 2]


def test_a_file_of_comments_is_empty(bench):
    assert bench.findings("% nothing\n") == [("E002", 1)]
