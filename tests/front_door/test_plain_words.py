"""What the commands say first, what they leave out, and what they show while they work."""

import os
import pty
import re
import select
import subprocess
import sys

import pytest
from click.testing import CliRunner

from runtime_lib.suggestions import likely_name
from scriptlift.cli import main


def invoked(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


def test_check_leads_with_errors_and_folds_the_assumptions(bench):
    source = bench.write('GOTO Nowhere\na$ = "abc"\nPRINT a$(1 TO 9)\nPRINT (')
    lines = [line for line in invoked("check", source).stdout.splitlines() if line[:5] != " " * 5]
    assert "error E101" in lines[0] and "warning W213" in lines[3]
    assert re.fullmatch(r" +It relies on \d+ assumptions? .* Add --assumptions .*", lines[-1])
    assert "note A1" not in "".join(lines)
    assert "note A105: unconfirmed" in invoked("check", source, "--assumptions").stdout
    assert "dispatch" not in invoked("check", bench.write("PRINT 1")).stdout


def test_a_script_saved_as_txt_is_found_in_a_folder_and_skipped_files_are_listed(bench):
    files = {
        "pump.txt": '// It fills the tank when it is low.\nTSET 1, 5\nONTIMER 1, "Pump@ = 1"',
        "dxm.TXT": "x = GETREG(1, 199, 0)",
        "notes.txt": "We set the pump by hand with Pump@ = 1 last week.\nAsk the night shift.",
        "old/pump.bak": "TSET 1, 5",
        "var_lst.txt": "Name\nPump",
    }
    for name, text in files.items():
        bench.write(text, name)
    result = invoked("check", bench.folder)
    assert sorted(re.findall(r"(\w+\.\w+): 0 errors", result.stdout)) == ["dxm.TXT", "pump.txt"]
    assert result.stderr.endswith("do not look like scripts: notes.txt, old/pump.bak\n")


@pytest.mark.parametrize(
    ("given", "likely"),
    [
        ("levle", "Level"),
        ("tank level", "Tank_Level"),
        ("temprature1", "Temperature1"),
        ("Temperature3", None),
        ("Levels_max", None),
        ("Pomp", None),  # It is as near to Pump as to Comp.
        ("x", None),
        ("Label", None),
    ],
)
def test_a_name_is_suggested_only_if_a_slip_explains_it(given, likely):
    known = ["Level", "Tank_Level", "Temperature1", "Temperature2", "Pump", "Comp", "y"]
    assert likely_name(given, known) == likely


def test_help_cuts_no_description_and_every_option_has_one():
    listed = " ".join(invoked("--help").stdout.partition("Commands:")[2].split())
    for command in main.commands.values():
        assert command.help.split(". ")[0].split("\n")[0] in listed
        options = [one for one in command.params if one.param_type_name == "option"]
        assert [one.name for one in options if not one.help] == []
    assert "..." not in listed


def test_a_long_simulated_run_shows_progress_at_a_terminal(bench):
    source = bench.write('PRINT "begun" : TSET 1, 1 : ONTIMER 1, "n% = n% + 1"')
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "scriptlift", "run", source, "--for", "9999d"]
    with subprocess.Popen(command, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        said, progress = b"", rb"\rSimulated \d.* of 9999d \(\d+ s so far\)"
        try:
            while not re.search(progress, said) and select.select([ours], [], [], 60)[0]:
                said += os.read(ours, 1000)
        finally:
            process.kill()
            os.close(ours)
    assert re.search(progress, said) and b"begun\r\n" in said
