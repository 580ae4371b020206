"""A file means the same however an editor or a spreadsheet has saved it."""

import codecs
import csv
import io
import itertools
import re
import shutil

import pytest

import scriptlift
from runtime_lib.tables import number_in
from scriptlift.driver.batch import find_scripts
from tests.bench import ROOT, Bench


def mixed_ends(text):
    ends = itertools.cycle(["\r\n", "\n", "\r\n", "\r", "\r\n"])
    return re.sub("\n", lambda _: next(ends), text)


FORMS = {
    "marked": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16, big end first": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16, unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16, joined by COPY": lambda text: text.encode("utf-16") + b"\x1a",
    "dos": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a\r\n",
    "marked, then edited in dos": lambda text: codecs.BOM_UTF8 + text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mixed, no last": lambda text: mixed_ends(text.rstrip("\n")).encode(),
}
BACKUP = "[RWE]p501x1y0z0=Förråd\n[RWE]p503x1y0z0=10\n"
EXAMPLES = ["cold_store", "lift_station", "yard_lights", "heating"]


def outcome(folder):
    (source,) = find_scripts([folder])
    return scriptlift.run(source, scenario=next(folder.glob("scenario.*"), None), duration=90)


@pytest.mark.parametrize("example", EXAMPLES)
def test_an_example_runs_the_same_in_every_form(tmp_path, example):
    plain = shutil.copytree(ROOT / "examples" / example, tmp_path / "plain")
    (plain / "backup.par").write_text(BACKUP, "utf-8")
    wanted = outcome(plain).trace
    for number, (name, saved) in enumerate(FORMS.items()):
        folder = shutil.copytree(plain, tmp_path / f"Pompe n° {number} (côté sud)")
        for path in [path for path in folder.iterdir() if path.is_file()]:
            path.write_bytes(saved(path.read_text("utf-8")))
            if number % 2:
                path.rename(path.with_suffix(path.suffix.upper()))
        assert outcome(folder).trace == wanted, name


@pytest.mark.parametrize(
    "example", ["tank/tank.bas", "flow_meter/flow_meter.sb", "dosing/dosing.dsi"]
)
@pytest.mark.parametrize("name", ["{stem}{suffix}.txt", "{stem}.TXT"])
def test_a_script_that_was_mailed_as_text(tmp_path, example, name):
    source = ROOT / "examples" / example
    copy = shutil.copy(source, tmp_path / name.format(stem=source.stem, suffix=source.suffix))
    wanted, found = (scriptlift.convert(path).code for path in (source, copy))
    assert found[found.index("\n") :].startswith(
        wanted[wanted.index("\n") :].split("# scriptlift")[0]
    )


def test_a_module_with_an_upper_case_extension(bench, tmp_path):
    scriptlift.convert(bench.write('PRINT "on"'), tmp_path / "PUMP.PY")
    assert scriptlift.run(tmp_path / "PUMP.PY").output == "on\n"


SENDERS = {
    "a.bas": 'OPEN "com:1,9600,8n1n" FOR BINARY OUTPUT AS 1\nPUT 1, "5°ÿ€"\n',
    "a.sb": 'FILEOUT(1, 0, 0, "5°ÿ€")\n',
    "a.dsi": 'serialport p 1 10 10\nstring s[9]\nthread main(const)\ns = "5°ÿ€"\n'
    "p.Write(s, 0, s.Length)\nendthread\n",
}


@pytest.mark.parametrize("name", SENDERS)
def test_a_character_above_127_is_one_byte_on_the_wire(tmp_path, name):
    """A213 and A312. The bytes are those of Windows-1252."""
    for form, saved in {"plain": str.encode, **FORMS}.items():
        (tmp_path / name).write_bytes(saved(SENDERS[name]))
        sent = [
            record["data"] for record in scriptlift.run(tmp_path / name).trace if "data" in record
        ]
        assert "".join(sent).encode("latin-1") == b"5\xb0\xff\x80", form


def test_bytes_that_are_no_character_of_windows_1252_are_kept(tmp_path):
    (tmp_path / "a.bas").write_bytes(b'a$ = "\x81\x80\x9d"\nPRINT ASCII(a$(1)); ASCII(a$(2))')
    assert scriptlift.run(tmp_path / "a.bas").output == "129128\n"


@pytest.mark.parametrize(("name", "code"), [("a.sb", "A213"), ("a.dsi", "A312")])
def test_check_says_where_the_files_encoding_matters(tmp_path, name, code):
    report = scriptlift.check(Bench(tmp_path, name).write(SENDERS[name]))
    assert code in [diagnostic.code for diagnostic in report.diagnostics]


@pytest.mark.parametrize("form", FORMS)
def test_a_site_file_in_every_form(bench, tmp_path, form):
    (site := tmp_path / "SITE.TXT").write_bytes(FORMS[form]("# Süd\n[safe]\n'Höhe' = 0\n"))
    bench.write('"Name"\n"Level"', "var_lst.txt")
    with pytest.raises(scriptlift.InputError, match="there is no tag 'Höhe'"):
        scriptlift.run(bench.write("PRINT 1"), site=site, duration=0)


TAGS = [["Id", "Name", "Type", "TagValue"], ["1", "Höhe", "1", "2.5"], ["2", "Runs", "2", "3600"]]


def table(rows=TAGS, **style):
    csv.writer(text := io.StringIO(), **style).writerows(rows)
    return text.getvalue()


TABLES = {
    "commas": table(),
    "tabs": table(delimiter="\t"),
    "all quoted": table(delimiter=";", quoting=csv.QUOTE_ALL),
    "decimal comma": table(delimiter=";").replace("2.5", "2,5"),
    "quoted decimal comma": table().replace("2.5", '"2,5"'),
    "reordered": table([tag[::-1] for tag in TAGS]),
    "recased": table([["ID", " name ", "TYPE", "Tag Value"], *TAGS[1:]]),
    "title and empty rows": "sep=;\nTags of well 2;;;\n;;;\n"
    + table(delimiter=";").replace("\r\n", "\r\n;;;\r\n\r\n"),
    "grouped": table(delimiter=";").replace("3600", "3\N{NO-BREAK SPACE}600"),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_tag_list_from_a_spreadsheet(bench, form):
    (bench.folder / "var_lst.csv").write_bytes(TABLES[form].encode("cp1252"))
    assert bench.printed('PRINT GETIO "Höhe"; "/"; Runs@') == ["2.5/3600"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(delimiter=";").replace("3600", "3,600"), ":3: 3,600 may be thousands or a fraction"),
        (TABLES["decimal comma"].replace("3600", "3.600"), ":3: 3.600 may be thousands"),
        ("Name;TagValue\nLevel;1,092.5\nRuns;3,600", ":3: 3,600 may be thousands"),
        ("Name;TagValue\nLevel;1.092,5\nRuns;3.600", ":3: 3.600 may be thousands"),
        ("Name;Type;TagValue\nRuns;2;3.600", ":2: 3.600 may be thousands"),
        ("Id;Name\n1;Runs\nTotal;", ":3: this row has no tag name; delete it"),
        (table().replace("Runs", '"Runs\nper day"'), ":3: .* remove any line break"),
        (
            table().replace("2.5", "2,5"),
            ":2: this row has 5 fields, .* a decimal comma needs quotes",
        ),
    ],
)
def test_an_ambiguous_table_is_refused_with_its_cause(bench, text, words):
    bench.write(text, "var_lst.txt")
    assert re.search(words, scriptlift.check(bench.write("PRINT 1")).text())


@pytest.mark.parametrize(
    ("cell", "number"),
    [
        ("1,092.25", 1092.25),
        ("1.092,25", 1092.25),
        ("1'092", 1092),
        ("\uff16\uff12\uff0e\uff15", 62.5),
        ("\N{MINUS SIGN}1,5", -1.5),
    ],
)
def test_numbers_as_other_countries_write_them(cell, number):
    assert number_in(cell) == number


def replayed(bench, *rows):
    log = bench.write("\n".join(["time;Level;Pump", *rows]), "log.csv")
    return scriptlift.verify(ROOT / "examples/reservoir/reservoir.bas", replay=log)


def test_a_logs_doubtful_times_are_refused_with_their_cause(bench):
    assert replayed(bench, "2026/01/05 08:00:00;80;0", "2026/01/05 08:00:09;80;0").ok
    with pytest.raises(scriptlift.InputError, match="may be seconds or a spreadsheet's days"):
        replayed(bench, "46027,33333;80;0")
    with pytest.raises(scriptlift.InputError, match=r"a gap from 1970-01-01 00:00:09 to 2026"):
        replayed(bench, "1970-01-01 00:00:09;80;0", "2026-01-05 08:00:00;80;0")
    with pytest.raises(scriptlift.InputError, match="the day or the month first"):
        replayed(bench, "01/05/2026 08:00;80;0", "02/05/2026 08:00;80;0")


@pytest.mark.parametrize(("date", "is_doubtful"), [("05/01", 1), ("05/05", 0), ("25/01", 0)])
def test_one_doubtful_day_is_named(bench, date, is_doubtful):
    result = replayed(bench, f"{date}/2026 08:00;80;0", f"{date}/2026 08:01;80;0")
    assert result.ok and result.summary().count("read with the day first") == is_doubtful


def test_text_among_a_logs_numbers_is_named(bench):
    with pytest.raises(scriptlift.InputError, match="Level is '#DIV/0!' at .* replace such"):
        replayed(bench, "0;80;0", "9;#DIV/0!;0")
