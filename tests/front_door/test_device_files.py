"""A device's own files are found, or the user is told that they are not."""

import zipfile

import openpyxl
import pytest
from click.testing import CliRunner

import scriptlift
from scriptlift.cli import main
from scriptlift.driver.batch import find_scripts

XML = '<configuration><local_regs><reg num="1" name="Level"/></local_regs></configuration>'
DEVICES = [
    ("a.bas", "Level@ = Level@ + 1", "var_lst.txt", "Name;TagValue\nLevel;4", "var_lst (1).txt"),
    ("a.sb", "x = SETREG(1, 5, 199, 0)", "DXMConfig.xml", XML, "Pump house.xml"),
    (
        "a.gps",
        "ROUTINE R ALIAS T = CHANNEL[1]; BEGIN T <- 5; END;",
        "backup.par",
        "p501x1y0z0=Level",
        "backup - Copy.par",
    ),
]


def command(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def level(source):
    result = scriptlift.run(source, duration=2)
    named = {result.names.get(name, name): value for name, value in result.points.items()}
    return named.get("Level")


@pytest.mark.parametrize(("script", "text", "name", "content", "misnamed"), DEVICES)
def test_a_file_is_read_with_txt_added_and_named_if_it_is_misnamed(
    bench, script, text, name, content, misnamed
):
    source, file = bench.write(text, script), bench.write(content, f"{name}.txt")
    assert level(source) == 5 and not scriptlift.check(source).text()
    file.rename(file.with_name(misnamed))
    assert level(source) != 5
    assert "warning W219" in scriptlift.check(source).text()
    site = bench.write(
        'format = 2\nemulate = ["Level"]' if "bas" in script else "format = 2", "s.toml"
    )
    module = scriptlift.convert(source, bench.folder / "a.py").output
    bundling = "bundle", module, "--site", site, "--no-start", "-o", bench.folder / "edge"
    for words in (("verify", source, "--scenarios", 0), ("run", module, "--for", "2s"), bundling):
        said = command(*words).output
        assert f"{misnamed}: this file is not read; rename it to " in said, words
    assert "The device's files: none" in said


def test_a_missing_backup_par_is_noted_unless_the_script_defines_all_that_it_uses(bench):
    routine = "ROUTINE R ALIAS T = CHANNEL[1]; P = PARAMETER[2]; BEGIN T <- P; END;"
    define = 'DEFINE C AS CHANNEL[1] NAME := "T"; END;\n'
    said = scriptlift.check(bench.write(define + routine, "a.gps")).text()
    assert "N303: there is no backup.par, so nothing gives PARAMETER[2] their" in said
    define += "DEFINE Q AS PARAMETER[2] VALUE = 3; END;\n"
    assert "N303" not in scriptlift.check(bench.write(define + routine, "a.gps")).text()


def test_a_workbook_is_read_inside_a_backup_and_named_beside_it(bench):
    book, backup = openpyxl.Workbook(), bench.folder / "backup.zip"
    for row in (["Name", "TagValue"], ["Level", 4]):
        book.active.append(row)
    book.save(tags := bench.folder / "var_lst.xlsx")
    with zipfile.ZipFile(backup, "w") as archive:
        archive.writestr("program.bas", "Level@ = Level@ + 1")
    assert "var_lst.xlsx: this file is not read" in scriptlift.check(backup).text()
    with zipfile.ZipFile(backup, "a") as archive:
        archive.write(tags, tags.name)
    assert level(backup) == 5 and not scriptlift.check(backup).text()
    assert list(find_scripts([bench.folder])) == [backup]
    site, edge = bench.write("format = 1", "s.toml"), bench.folder / "edge"
    assert command("bundle", backup, "--site", site, "-o", edge).exit_code == 0
    assert "openpyxl" in (edge / "requirements.txt").read_text()


@pytest.mark.parametrize("words", [["init"], ["verify", "--scenarios", "0"]])
def test_a_doubtful_encoding_is_told_by_commands_that_show_no_other_warning(bench, words):
    (source := bench.folder / "a.bas").write_bytes('PRINT "Čerpadlo běží"'.encode("cp1250"))
    assert "Name its encoding with --encoding" in command(*words, source).output
