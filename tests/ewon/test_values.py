"""Operators and functions. Each table says where its expected values come from."""

import pytest

# The worked values of the eWON Programming Reference Guide 1.10.
MANUAL = [
    ("2 ^ 4", "16"),
    ("5 # 0; 5 # 1; 5 # 2", "101"),
    ("ABS (-10.4)", "10.4"),
    ("1 AND 2; 2 AND 2; 3 AND 1", "021"),
    ("1 OR 2; 2 OR 2; 3 OR 1", "323"),
    ("0.0 OR 0.0; 0.0 OR 12.0", "01"),
    ("1 XOR 2; 2 XOR 2", "30"),
    ("1 MOD 2; 2 MOD 2", "10"),
    ("NOT 0; NOT 7", "10"),
    ('ASCII "HOP"; " "; ASCII ""', "72 0"),
    ("BIN$ 5", "0" * 29 + "101"),
    ("BIN$(BNOT 5)", "1" * 29 + "010"),
    ('CHR$ 48; CHR$ 32; "."', "0 ."),
    ("HEX$ 255", "000000FF"),
    ("DEC(HEX$(1234))", "1234"),
    ('DEC "a023fc" = DEC "A023FC"', "1"),
    ('INSTR 1, "AAABBC", "BB"; INSTR 3, "AAABBC", "BB"; INSTR 1, "AAA", "B"', "440"),
    ('INSTR 1, "abc", CHR$(0)', "1"),
    ("INT(10.95)", "10"),
    ('LEN "Hop"', "3"),
    ('"["; LTRIM "  a "; "]["; RTRIM " a  "; "]"', "[a ][ a]"),
    ("SGN (-10); SGN (-10.6); SGN 10; SGN 0", "-1-110"),
    ("SQRT 16", "4"),
    ("STR$ 48", "48"),
    ("PI", "3.141593"),
    ('VAL(" 10" + "12")', "1012"),
    ('FCNV "My string", 5', "51608"),
    ('FCNV "My string", 6', "125"),
    ("FCNV (CHR$ 1 + CHR$ 4 + CHR$ 2 + CHR$ 0), 10, 2", "260"),
    ("FCNV (CHR$ 1 + CHR$ 4 + CHR$ 2 + CHR$ 0), 11, 2", "1025"),
    ("FCNV (CHR$ 1 + CHR$ 4 + CHR$ 2 + CHR$ 0), 10, 3", "66562"),
    ("FCNV (CHR$ 1 + CHR$ 4 + CHR$ 2 + CHR$ 0), 10, 4", "17039872"),
    ("(FCNV (CHR$ 140 + CHR$ 186 + CHR$ 9 + CHR$ 194), 2) = -34.432176", "1"),
    ("(FCNV (CHR$ 194 + CHR$ 9 + CHR$ 186 + CHR$ 140), 1) = -34.432176", "1"),
    ('FCNV "14.2115", 20, 0, "%f"', "14.2115"),
    ('FCNV "14.2115", 20, 4, "%f"', "14.2"),
    ('FCNV "-142.1e3", 20, 0, "%f"', "-142100"),
    ('FCNV "1564", 30, 0, "%d"', "1564"),
    ('FCNV "1564", 30, 2, "%d"', "15"),
    ('FCNV "FE", 30, 0, "%x"', "254"),
    ('FCNV "11", 30, 0, "%o"', "9"),
    ('FCNV "24/04/2007 12:00:00", 40', "1177416000"),
    ('FCNV "01/01/1980 00:00:00", 40', "315532800"),
    ("(SFMT -63.456, 1) = CHR$ 194 + CHR$ 125 + CHR$ 210 + CHR$ 242", "1"),
    ("(SFMT -63.456, 2) = CHR$ 242 + CHR$ 210 + CHR$ 125 + CHR$ 194", "1"),
    ("(SFMT 1534, 10, 4) = CHR$ 0 + CHR$ 0 + CHR$ 5 + CHR$ 254", "1"),
    ("(SFMT 1534, 11, 4) = CHR$ 254 + CHR$ 5 + CHR$ 0 + CHR$ 0", "1"),
    ('SFMT 164.25, 20, 0, "%f"', "164.250000"),
    ('SFMT 164.25, 20, 0, "%012.3f"', "00000164.250"),
    ('SFMT 164.25, 20, 0, "%e"', "1.642500e+02"),
    ('SFMT 2568, 30, 0, "%010d"', "0000002568"),
    ('SFMT 2568, 30, 0, "%o"', "5010"),
    ('SFMT 2568, 30, 0, "%X"', "A08"),
    ("SFMT 0, 40", "01/01/1970 00:00:00"),
    ("SFMT 1000000000, 40", "09/09/2001 01:46:40"),
]

# Worked out from the manual's rules: its priorities, its ranges and the calendar.
RULES = [
    ("2 + 3 * 4", "14"),
    ("-2 ^ 2", "4"),
    ("2 * 3 ^ 2", "36"),
    ("7 MOD 4 * 2", "6"),
    ("NOT 1 = 2", "1"),
    ("1 OR 2 AND 2", "2"),
    ("BNOT 0 AND 6", "6"),
    ("-2147483648", "-2147483648"),
    ("16777217.0 = 16777216.0", "1"),
    ("""'say "a"'; "it's" """, 'say "a"it\'s'),
    ('"abc" < "abd"; "b" > ""', "11"),
    ('DAY "18/09/2003 15:45:30"; " "; MONTH "18/09/2003 15:45:30"', "18 9"),
    ('DOW "21/09/2003 00:00:00"; DOW 0', "04"),
    ('WOY "01/01/2021 12:00:00"; " "; WOY "04/01/2021 12:00:00"', "53 1"),
    ("DAY 1.5", "error 5"),
    ("SFMT 1.5, 40", "error 0"),
    ("CHR$ 256", "error 5"),
    ("TIME$", "05/01/2026 08:00:00"),
]

# Each follows from the assumption that it names.
ASSUMED = [
    ("A101", '1 / 3; " "; 10.0; " "; 1E10', "0.3333333 10 1e+10"),
    ("A102", "7 / 2", "3.5"),
    ("A102", "1 / 0", "error 32"),
    ("A102", "1 MOD 0", "error 32"),
    ("A102", "SQRT -1", "error 32"),
    ("A104", "2147483647 + 1", "-2147483648"),
    ("A104", "65536 * 65536", "0"),
    ("A104", "-7 MOD 3; 7 MOD -3", "-11"),
    ("A104", "0.1 + 0.2 = 0.3", "1"),
    ("A104", "3E38 * 10", "inf"),
    ("A104", "INT -2.7", "-2"),
    ("A104", "HEX$ -1", "FFFFFFFF"),
    ("A114", 'LEN "abc" - 1; STR$ 1 + "x"; ASCII "A" * 2', "21x130"),
    ("A115", '"x" + 1', "error 18"),
    ("A115", '"x" = 1', "error 18"),
    ("A117", 'TYPE$ 1; TYPE$ 1.5; TYPE$ "a"', "integerfloatstring"),
    ("A121", '"["; SFMT 5, 30, 4, "%d"; "]["; SFMT 12345, 30, 2, "%d"; "]"', "[5   ][12]"),
    ("A121", 'FCNV "12x", 30, 0, "%d"; FCNV "x", 20, 0, "%f"', "120"),
    ("A122", 'DOY "01/01/2026 12:00:00"; " "; DOY "31/12/2024 12:00:00"', "0 365"),
    ("A123", 'MEMORY "TOT" > MEMORY "VAR"', "1"),
]


@pytest.mark.parametrize(("items", "shown"), MANUAL + RULES + [case[1:] for case in ASSUMED])
def test_printed_value(bench, items, shown):
    assert bench.printed(f"PRINT {items}") == [shown]


def test_computed_modes_give_the_manuals_values(bench):
    source = """
        crc% = 5 : text% = 30 : place% = 2 : word% = 5
        PRINT FCNV "My string", crc%
        PRINT SFMT 2568, text%, 0, "%X"
        PRINT word%#place%
        PRINT FCNV "x", (place% + 1), 0
    """
    assert bench.printed(source) == [
        "51608",
        "A08",
        "1",
        "error 5",
    ]


def test_storing_a_real_in_an_integer_drops_the_fraction(bench):
    """The manual's 10.95; the limit is A104."""
    source = "a% = 10.95 : b% = -10.95 : c% = 1E10 : PRINT a%; b%; ' '; c%"
    assert bench.printed(source) == ["10-10 2147483647"]


def test_a_real_variable_cannot_hold_a_time(bench):
    """The manual warns of this. Between 2^30 and 2^31 single precision steps by 128."""
    assert bench.printed("t = 1177416001 : a% = t : PRINT a%") == [
        str(round(1177416001 / 128) * 128)
    ]


def test_or_goes_by_the_type_that_a_tag_has_now(bench):
    scenario = "[initial]\nWhole = 4\nReal = 4.0"
    assert bench.printed("PRINT Whole@ OR 1; Real@ OR 1", scenario) == ["51"]


def test_both_sides_of_and_are_worked_out(bench):
    source = """
        FUNCTION Side%($n%)
          PRINT $n%
          $Side% = $n%
        ENDFN
        IF @Side%(0) = 1 AND @Side%(2) = 2 THEN PRINT "both"
    """
    assert bench.printed(source) == ["0", "2"]
