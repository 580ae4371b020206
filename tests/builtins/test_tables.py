"""Every row of every table of built-ins is called with edge values, and held to what it says.

The passes drop guards and skip operands on a row's word, so a wrong row is a miscompilation.
"""

import re
from dataclasses import replace
from functools import partial

import pytest

from tests.builtins.dscript_rig import DscriptRig
from tests.builtins.dxm_rig import DxmRig
from tests.builtins.ewon_rig import EwonRig, SharedRig
from tests.builtins.rows import argument_lists, outcome_of, rows_in
from tests.builtins.wmpro_rig import WmproRig
from transpile.analysis.effects import may_fail, own_effects
from transpile.dialects.dxm.builtins import NONZERO
from transpile.dialects.ewon import builtins as ewon
from transpile.ir.builtins import ENCODED, SECRET, Builtin, Effect, infallible
from transpile.ir.nodes import Call
from transpile.ir.types import ANY, BOOL, INT, NUMBER, REAL, TEXT

RIGS = {"ir": SharedRig, "ewon": EwonRig, "dxm": DxmRig, "dscript": DscriptRig, "wmpro": WmproRig}
PYTHON_TYPES = {BOOL: bool, INT: int, REAL: float, NUMBER: int | float, TEXT: str}
SHARED = set(rows_in(SharedRig.package).values())
# These check a module's own constants, not the script's data. Each has a test of its own.
REFUSE_TO_START = (SECRET, NONZERO, ENCODED)
ROWS = [
    pytest.param(rig, row, id=f"{dialect} {place}")
    for dialect, rig in RIGS.items()
    for place, row in (
        *rows_in(rig.package).items(),
        *((row.runtime, row) for row in rig.made_on_demand),
    )
    if (rig is SharedRig or row not in SHARED) and row not in REFUSE_TO_START
]
# The headings of section 1.2 of the eWON's manual.
EWON_MANUAL = """
    # ABS ALMACK ALSTAT AND ASCII BIN$ BNOT CFGSAVE CHR$ CLEAR CLOSE CLS DAY DEC DIM DMSYNC DOW DOY
    DYNDNS END EOF ERASE FCNV FOR NEXT STEP GET GETFTP GETHTTP GETIO GETSYS SETSYS GO GOSUB RETURN
    GOTO HALT HEX$ IF THEN ELSE ENDIF INSTR INT IOMOD IORCV IOSEND LEN LOGEVENT LOGIO LTRIM MOD
    MONTH NOT NTPSYNC ONALARM ONCHANGE ONDATE ONERROR ONPPP ONSMS ONSTATUS ONTIMER ONVPN ONWAN OPEN
    OR PI PRINT AT PUT PUTFTP PUTHTTP REBOOT REM RENAME RTRIM SENDMAIL SENDSMS SENDTRAP SETIO
    SETTIME SFMT SGN SQRT STR$ TIME$ TGET TSET VAL WAIT WOY XOR
"""


def faults_of(outcome, rig):
    row, effects = outcome.call.builtin, own_effects(outcome.call)
    if outcome.error:
        if not rig.is_script_error(outcome.error):
            yield f"is none of the controller's errors, but {type(outcome.error).__name__}"
        elif not effects & (Effect.FAILS | Effect.FAULTS):
            yield "is said never to fail"
        elif rig.resumes and Effect.REPORTS in effects:
            yield "is said to resume by itself"
    elif not outcome.has_ended_script:
        yield from faults_of_result(row, outcome.result)
        yield from rig.further_faults(outcome)


def faults_of_result(row, result):
    if not isinstance(result, PYTHON_TYPES.get(row.result, object)):
        yield f"is not of the type {row.result.value}"
    elif row.bounds:
        size = len(result) if row.result is TEXT else result
        if not row.bounds[0] <= size <= row.bounds[1]:
            yield f"is outside the bounds {row.bounds}"


def check(row, rig_class, folder, monkeypatch):
    """What is wrong with a row, and whether any call of it succeeded."""
    faults, has_succeeded = {}, False
    for situation in rig_class.situations:
        with monkeypatch.context() as patch:
            rig = rig_class(situation, folder, patch)
            try:
                for arguments in argument_lists(row, partial(rig.values_for, row)):
                    if (outcome := outcome_of(row, arguments, rig)) is None:
                        continue
                    has_succeeded |= not (outcome.error or rig.resumes)
                    for fault in faults_of(outcome, rig):
                        faults.setdefault(fault, f"{situation}: {outcome}, which {fault}")
                rig.controller.advance(1)  # What a call has only begun must not crash later.
            finally:
                rig.close()
    return list(faults.values()), has_succeeded


@pytest.mark.parametrize(("rig", "row"), ROWS)
def test_a_row_does_what_it_says(rig, row, tmp_path, monkeypatch):
    faults, has_succeeded = check(row, rig, tmp_path, monkeypatch)
    assert faults == []
    assert has_succeeded != (row in rig.always_failing)


@pytest.mark.parametrize(
    ("planted", "words"),
    [
        ({"never_fails": True}, "is said never to fail"),
        ({"runtime": "no_such_function"}, "AttributeError"),
        ({"parameters": ()}, "TypeError"),
        ({"result": TEXT}, "is not of the type text"),
        ({"bounds": (0, 1)}, "is outside the bounds"),
        ({"does": Effect.REPORTS}, "is said to resume by itself"),
    ],
)
def test_a_wrong_row_is_caught(planted, words, tmp_path, monkeypatch):
    row = replace(ewon.FUNCTIONS["MEMORY"], **planted)
    (fault,), _ = check(row, EwonRig, tmp_path, monkeypatch)
    assert words in fault


def test_a_row_that_says_nothing_of_failure_may_fail():
    assert may_fail(Call(Builtin("new")))
    assert not may_fail(Call(infallible(Builtin("new"))))


def test_on_an_ewon_a_value_of_unknown_type_comes_from_a_read_that_may_fail():
    """Mixing text with a number is error 18. The operators rely on the read's guard for that."""
    unguarded = {
        row
        for row in rows_in(EwonRig.package).values()
        if row.result is ANY
        and row.is_on_device
        and not row.effects & (Effect.FAILS | Effect.FAULTS)
    }
    assert unguarded == {ewon.LISTED_NUMBER}


def test_every_keyword_of_the_ewons_manual_is_a_row_or_is_run_here(bench):
    source = """
        REM The words that the grammar itself knows.
        DIM v(2) : SETSYS PRG, "PRIOH", 3
        FOR i% = 1 TO 3 STEP 2
        IF NOT i% = 1 THEN GOSUB Show ELSE v(1) = 7 MOD 4 ENDIF
        NEXT i%
        GOTO Done
        Show:
        PRINT AT 1, 1 (6 AND 3); (6 OR 3); (6 XOR 3); (BNOT 0); v(1); GETSYS PRG, "PRIOH"
        RETURN
        Done:
        END
    """
    assert bench.printed(source) == ["275-133"]
    run_here = set(re.findall(r"[A-Z]+", re.sub(r"(?<=REM).*", "", source)))
    assert set(EWON_MANUAL.split()) - {*ewon.FUNCTIONS, *ewon.COMMANDS} - run_here == set()
