"""Projects, #ifdef and the choice of a board."""

import json

import pytest

import scriptlift
from scriptlift.cli.report_formats import as_json
from scriptlift.driver.batch import find_scripts
from tests.bench import lint

COMMON = """
    #ifdef DS1242 || DS3484 ; the boards without flexports
        const Kind 1
    #else
        #ifdef dS378
            const Kind 2
        #else
            const Kind 3
        #endif
    #endif
    #ifdef NOBODY
        this is never read
    #endif
    int32 n
"""


def project(bench, main="n = Kind", web="/site", more=()):
    bench.write(COMMON, "pump/Common_IO.dsi")
    bench.write(f"thread main(const)\n{main}\nendthread", "pump/pump.dsi")
    bench.write("not compiled", "pump/old.dsi")
    bench.write("<p>page</p>", "pump/site/index.htm")
    names = {"common_io.dsi": True, "old.dsi": False, "pump.dsi": True} | dict.fromkeys(more, True)
    files = [{"file": name, "compile": is_used} for name, is_used in names.items()]
    editor = {"active": "/home/someone/pump.dsi", "editors": ["pump.dsi,0"], "version": "1"}
    text = json.dumps({"web": web, "name": "pump", "files": files} | editor)
    return bench.write(text.replace("/", "\\/"), "pump/pump.dsj")


@pytest.mark.parametrize(("module", "kind"), [("dS3484", 1), ("ds378", 2), (None, 3)])
def test_the_module_chooses_the_lines(bench, module, kind):
    assert scriptlift.run(project(bench), module=module).points == {"n": kind}


def test_the_default_module_is_said_aloud(bench):
    assert "assumed to be for a dS2832" in scriptlift.convert(project(bench)).text()
    assert scriptlift.convert(project(bench), module="dS378").text() == ""


def test_a_diagnostic_names_the_file_and_its_own_line(bench):
    report = scriptlift.check(project(bench, "n = 1\n  n = Gone"), module="dS378")
    place = f"{bench.folder / 'pump' / 'pump.dsi'}"
    assert report.text().startswith(
        f"{place}:3:7: error E103: Gone is not declared\n      n = Gone"
    )
    (found,) = json.loads(as_json([report]))["files"][0]["diagnostics"]
    assert (found["file"], found["line"]) == (place, 3)


@pytest.mark.parametrize("target", ["python", "interpreter"])
def test_so_does_an_error_in_a_run(bench, target):
    result = scriptlift.run(project(bench, "n = Gone"), keep_going=True, target=target)
    assert result.died.startswith("pump.dsi:2: ")


def test_a_path_that_climbs_out_is_not_followed(bench):
    bench.write("int32 secret", "outside.dsi")
    code = scriptlift.convert(project(bench, web="/../../home/someone/site")).code
    assert 'setting("web", "site")' in code
    report = scriptlift.check(project(bench, more=["../outside.dsi"]))
    assert "its file outside.dsi is not in the project's folder" in report.text()


def test_in_a_folder_a_project_stands_for_its_files(bench):
    source, single = project(bench), bench.write("thread main(const) endthread", "alone.dsi")
    bench.write("thread main(const) endthread", ".alone.dsi")  # The editor's backup.
    assert set(find_scripts([bench.folder])) == {source, single}


@pytest.mark.parametrize(
    ("name", "text", "finding"),
    [
        ("a.dsj", '{"files": [', ("E001", 0)),
        ("a.dsj", '{"name": "a"}', ("E001", 0)),
        ("a.dsi", "int32 n\nmain:\n  n = 1\n  goto main", ("E008", 2)),
        ("a.dsi", "int32 n", ("E103", 1)),
        ("a.dsi", "; nothing", ("E002", 1)),
        ("a.dsi", "thread main(500) endthread", ("E105", 1)),
        ("a.dsi", "thread main(const) endthread\n#ifdef A", ("E102", 2)),
        ("a.dsi", "int32 n\nint8 n\nthread main(const) endthread", ("E104", 2)),
        ("a.dsi", "digitalport R\nthread main(const) R = 1 endthread", ("E105", 1)),
        ("a.dsi", "flexport C 1 counterpullup\nthread main(const) endthread", ("E106", 1)),
        ("a.dsi", "thread main(const)\neeint8 own\nendthread", ("E106", 2)),
        ("a.dsi", "int32 n\nthread Count 1000\n  n += 1", ("E008", 2)),
        ("a.dsi", "eestring s[600]\nthread main(const) endthread", ("W209", 1)),
    ],
)
def test_bad_programs(bench, name, text, finding):
    report = scriptlift.check(bench.write(text, name), module="dS378")
    assert [(diagnostic.code, diagnostic.line) for diagnostic in report.diagnostics] == [finding]


def test_awkward_names_and_text_survive(bench, tmp_path):
    names = (
        "class",
        "self",
        "board",
        "setting",
        "system_",
        "div",
        "range",
        "Buffer",
        "main_",
        "i8",
    )
    source = "".join(f"int8 {name}\n" for name in names) + "string Thread[30]\nconst Active 5\n"
    source += "function None(int32 span, int8 str)\nint32 i\n"
    source += "for i = 1 to span class += i / str next\nendfunction\n"
    source += (
        'thread main(const)\nNone(3, 1) Thread = "{a}\\\' " ~ class ~ Active ; # type: x\nendthread'
    )
    assert bench.run(source).points == {"class": 6, "Thread": "{a}\\' 65"}
    scriptlift.convert(tmp_path / "program.dsi", tmp_path / "board.py")
    assert lint(tmp_path) == ""
