"""`scriptlift history`, on files packed here from the layout in the vendor's note TN03."""

import csv
import io
import struct
from pathlib import Path

import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main

NOON = 1_718_452_800
"""2024-06-15T12:00:00."""
OLD = struct.pack(">HHHH", 4, 3, 0, 16) + b"".join(
    struct.pack(">IHHIf", NOON + seconds, ms, counter, tag << 1 | is_first, value)
    for seconds, ms, counter, tag, is_first, value in [
        (0, 0, 0, 1, 1, 0.1),
        (0, 250, 1, 7, 1, -3),
        (61, 999, 0, 1, 0, 16777216),
    ]
)
ROWS = [
    ["2024-06-15T12:00:00.000", "Flow", "0.1", "good", "1", "1"],
    ["2024-06-15T12:00:00.250", "#7", "-3", "good", "1", "7"],
    ["2024-06-15T12:01:01.999", "Flow", "16777216", "good", "0", "1"],
]


@pytest.fixture
def history(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ircall.bin").write_bytes(OLD)
    Path("var_lst.txt").write_text('"Id";"Name"\r\n1;"Flow"\r\n')
    return lambda line: CliRunner().invoke(main, ["history", *line.split()], catch_exceptions=False)


def rows(text):
    header, *found = csv.reader(io.StringIO(text))
    assert header == ["time", "tag", "value", "quality", "first_after_start", "tag_id"]
    return found


def test_the_old_layout(history):
    assert rows(history("ircall.bin").stdout) == ROWS


def test_the_new_layout_has_quality_and_type(history):
    """A126."""
    records = [(3, 1, "f", 2.5), (0, 2, "i", -(2**31)), (1, 3, "I", 2**32 - 1), (3, 0, "f", 1)]
    Path("new.bin").write_bytes(
        struct.pack(">4H", 14, 2, 0, 16)
        + b"".join(
            struct.pack(f">III{code}", NOON, quality << 30 | kind << 26 | 5 << 16, 2, value)
            for quality, kind, code, value in records
        )
    )
    found = rows(history("new.bin").stdout)
    assert found[0][0] == "2024-06-15T12:00:00.005"
    assert [row[2:4] for row in found] == [
        ["2.5", "good"],
        ["-2147483648", "bad"],
        ["4294967295", "uncertain"],
        ["1", "good"],
    ]


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--tag flow", [0, 2]),
        ("--tag 7", [1]),
        ("--from 2024-06-15T12:00:01", [2]),
        ("--to 2024-06-15T12:00:00 --tag Flow --tag #7", [0, 1]),
    ],
)
def test_filters(history, options, kept):
    assert rows(history(f"ircall.bin {options}").stdout) == [ROWS[index] for index in kept]


def test_a_truncated_file_gives_its_whole_records(history):
    Path("ircall.bin").write_bytes(OLD[:-5])
    result = history("ircall.bin")
    assert (result.exit_code, rows(result.stdout)) == (0, ROWS[:2])
    assert "warning: ircall.bin: the file is cut off" in result.stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("dump.ppp", "dump.ppp: this is a capture of PPP traffic"),
        ("var_lst.txt", "not an ircall.bin"),
        ("missing.bin", "cannot read the file"),
        ("ircall.bin --tag Flwo", "there is no tag 'Flwo'"),
        (".", "not a state folder"),
    ],
)
def test_a_wrong_file_is_named_and_nothing_is_written(history, line, words):
    Path("dump.ppp").write_bytes(b"\x07\x66\x6d\x82\x40\x01\x00\x10\x7e\xff\x7d\x23" * 9)
    result = history(f"{line} -o out.csv")
    assert (result.exit_code, Path("out.csv").exists()) == (1, False)
    assert words in result.stderr


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", '=a,"b"'])
def test_a_name_is_no_formula(history, name):
    Path("names.txt").write_text('Id;Name\n1;"{}"\n'.format(name.replace('"', '""')))
    assert rows(history("ircall.bin --tags names.txt").stdout)[0][1] == "'" + name


def test_only_its_own_output_is_replaced_without_force(history):
    assert [history("ircall.bin -o a.png").exit_code for _ in "12"] == [0, 0]
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    Path("a.csv").write_text("mine")
    assert (history("ircall.bin -o a.csv").exit_code, Path("a.csv").read_text()) == (1, "mine")
    history("ircall.bin -o a.csv --force")
    assert rows(Path("a.csv").read_text()) == ROWS


def test_instant_values_in_both_forms(history):
    Path("inst_val.bin").write_bytes(struct.pack(">5iifiii", 1, 20, 1, 0, 0, 1, 2.5, 0, 0, 0))
    Path("inst_val.txt").write_text('"TagId";"TagName";"Value"\n1;"Flow";2.500000\n2;"S";"=1"\n')
    assert rows(history("inst_val.bin").stdout) == [["", "Flow", "2.5", "good", "0", "1"]]
    assert [row[1:3] for row in rows(history("inst_val.txt").stdout)] == [
        ["Flow", "2.5"],
        ["S", "'=1"],
    ]
    history("inst_val.bin --state state")
    Path("p.bas").write_text("PRINT Flow@")
    assert scriptlift.run("p.bas", state="state").output == "2.5\n"


def test_instant_values_go_by_name_or_else_by_id_and_skip_unknown_tags(history):
    Path("var_lst.txt").write_text("Id;Name\n1;Flow\n2;Level\n")
    Path("p.bas").write_text("PRINT Flow@; Level@")
    for table, shown in (
        ('"TagId";"TagName";"Value"\n1;"Level";4\n2;"Gone";5', "04\n"),
        ('"TagId";"Value"\n1;6\n9;7', "60\n"),
    ):
        Path("inst_val.txt").write_text(table)
        history(f"inst_val.txt --state state{shown[0]}")
        assert scriptlift.run("p.bas", state=f"state{shown[0]}").output == shown


def test_a_loaded_history_carries_on(history):
    assert "3 records were added" in history("ircall.bin --state state").stderr
    assert "0 records were added" in history("ircall.bin --state state").stderr
    Path("var_lst.txt").write_text("Id;Name;LogEnabled\n1;Flow;1\n")
    Path("p.bas").write_text('Flow@ = 9 : LOGIO "Flow"')
    scriptlift.run("p.bas", state="state")
    later = ["2026-01-05T08:00:00.000", "Flow", "9", "good", "0", "1"]
    assert rows(history("state").stdout) == [*ROWS, later]
