"""Every keyword has a test."""

import re
from pathlib import Path

import pytest

from transpile.dialects.ewon.builtins import COMMANDS, FUNCTIONS

# The headings of section 1.2 of the manual.
MANUAL = """
    # ABS ALMACK ALSTAT AND ASCII BIN$ BNOT CFGSAVE CHR$ CLEAR CLOSE CLS DAY DEC DIM DMSYNC DOW DOY
    DYNDNS END EOF ERASE FCNV FOR NEXT STEP GET GETFTP GETHTTP GETIO GETSYS SETSYS GO GOSUB RETURN
    GOTO HALT HEX$ IF THEN ELSE ENDIF INSTR INT IOMOD IORCV IOSEND LEN LOGEVENT LOGIO LTRIM MOD
    MONTH NOT NTPSYNC ONALARM ONCHANGE ONDATE ONERROR ONPPP ONSMS ONSTATUS ONTIMER ONVPN ONWAN OPEN
    OR PI PRINT AT PUT PUTFTP PUTHTTP REBOOT REM RENAME RTRIM SENDMAIL SENDSMS SENDTRAP SETIO
    SETTIME SFMT SGN SQRT STR$ TIME$ TGET TSET VAL WAIT WOY XOR
"""

HERE = Path(__file__)
TESTS = "".join(it.read_text("utf-8") for it in HERE.parent.glob("test_*.py") if it != HERE)


@pytest.mark.parametrize("keyword", sorted({*MANUAL.split(), *COMMANDS, *FUNCTIONS}))
def test_keyword_is_used_by_a_test(keyword):
    assert re.search(rf"(?<![A-Z]){re.escape(keyword)}(?![A-Z])", TESTS)
