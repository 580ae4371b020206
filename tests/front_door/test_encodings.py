"""Scripts in other code pages, and scripts that a word processor or a wrong name has spoilt."""

import pytest
from click.testing import CliRunner

import scriptlift
from runtime_lib.byte_text import readable, to_bytes, using_encoding
from scriptlift.cli import main
from tests.bench import ROOT, lint

TEXTS = [("cp1250", "Příliš nízká"), ("cp1251", "Низкий уровень"), ("shift_jis", "水位表示可能")]
PRINTING = {
    "a.bas": "TSET 1, 1 : ONTIMER 1, \"PRINT '{0}'; LEN '{0}' : TSET 1, 0\"",
    "a.sb": 'PRINT "{0}", LEN("{0}"), "\\n"',
}


def saved(bench, name, text, encoding):
    (path := bench.folder / name).write_bytes(text.encode(encoding))
    return path


def said(report):
    return [(one.code, one.line) for one in report.diagnostics if one.severity != "note"]


@pytest.mark.parametrize("target", ["python", "interpreter"])
@pytest.mark.parametrize("name", PRINTING)
@pytest.mark.parametrize(("encoding", "text"), TEXTS)
def test_letters_show_as_written_and_count_as_the_device_s_bytes(
    bench, encoding, text, name, target
):
    source = saved(bench, name, PRINTING[name].format(text), encoding)
    result = scriptlift.run(source, encoding=encoding, target=target)
    assert result.output == f"{text}{len(text.encode(encoding))}\n"
    assert "W218" in dict(said(scriptlift.check(source)))
    assert said(scriptlift.check(source, encoding=encoding)) == []


def test_a_module_keeps_its_encoding_for_the_wire_the_tag_list_and_the_scenario(bench):
    saved(bench, "var_lst.txt", "Id;Name;Type;TagValue\n1;State;6;Стоп\n", "cp1251")
    text = """// Насос
        OPEN "com:1,9600,8n1n" FOR BINARY OUTPUT AS 1 : PUT 1, "Да" + State@ : PUT 1, CHR$(255)
        ONCHANGE "State", "IF State@ = 'Пуск' THEN SENDSMS '1', 'Насос работает'"
    """
    source, module = saved(bench, "pump.bas", text, "cp1251"), bench.folder / "pump.py"
    arguments = ["convert", str(source), "--encoding", "windows-1251"]
    assert CliRunner().invoke(main, arguments).exit_code == 0
    code = module.read_text("utf-8")
    assert "Насос" in code and 'encoded("Да", DEVICE_ENCODING)' in code and "я" not in code
    steps = (
        '{ time = "1s", set = { State = "Пуск" }, expect_trace = { kind = "sms", text = "работ" } }'
    )
    result = scriptlift.run(module, scenario=bench.write(f"at = [{steps}]", "s.toml"))
    sent = "".join(record["data"] for record in result.trace if record["kind"] == "send")
    assert sent.encode("latin-1") == "ДаСтоп".encode("cp1251") + b"\xff"
    assert (result.failures, result.warnings, result.points["State"]) == ([], [], "Пуск")
    assert scriptlift.verify(source, encoding="cp1251", scenarios=5).ok and lint(bench.folder) == ""


def test_dscript_and_wmpro_take_the_option_too(bench):
    text = 'string s[40]\nint32 n\nthread main(const)\ns = "Łódź"\nn = s[0]\nendthread'
    points = scriptlift.run(saved(bench, "a.dsi", text, "cp1250"), encoding="cp1250").points
    assert (points["s"], points["n"]) == ("Łódź", 0xA3)
    saved(bench, "backup.par", "p501x1y0z0=Улица\n", "cp1251")
    source = bench.write("ROUTINE R ALIAS T = CHANNEL[1]; BEGIN T <- 2; END;", "a.gps")
    assert scriptlift.run(source, duration=1, encoding="cp1251").names["CHANNEL[1]"] == "Улица"
    (warning,) = scriptlift.run(source, duration=1).warnings
    assert "backup.par:1" in warning and "--encoding" in warning


def test_a_message_goes_out_in_one_encoding(bench):
    text = "Příliš nízká 5 °C"
    (request,) = bench.records("http", f'REQUESTHTTPX "http://a.example", "POST", "", "{text}"')
    assert to_bytes(request["body"]) == text.encode()
    assert to_bytes(text) == text.encode()  # As a module of the first release spells it.
    assert (
        to_bytes(bench.records("sms", 'SENDSMS "1", "5 °C, 3 €" // →')[0]["text"])
        == b"5 \xb0C, 3 \x80"
    )


@pytest.mark.parametrize(
    "text",
    [
        "Température élevée, où ça",
        "Füllstand zu groß, 5 m³/h",
        "Nivå för låg, 20 °C",
        "¿Bomba nº 2 dañada?",
    ],
)
def test_western_text_is_not_doubted(bench, text):
    source = saved(bench, "a.bas", f'PRINT "{text}"', "cp1252")
    assert (said(scriptlift.check(source)), scriptlift.run(source).output) == ([], text + "\n")


def test_one_stray_byte_does_not_garble_a_utf8_file(bench):
    (source := bench.folder / "a.bas").write_bytes('PRINT "Größe"\nPRINT "5 '.encode() + b'\xb0C"')
    assert scriptlift.run(source).output == "Größe\n5 °C\n"
    assert said(scriptlift.check(source)) == [("W218", 2)]


def test_an_xml_file_is_read_by_its_own_declaration(bench):
    text = '<?xml version="1.0" encoding="windows-1251"?><configuration><local_regs>'
    saved(
        bench,
        "DXMConfig.xml",
        f'{text}<reg num="1" name="Бак"/></local_regs></configuration>',
        "cp1251",
    )
    result = scriptlift.run(bench.write("x = SETREG(1, 5, 199, 0)", "a.sb"))
    assert (result.names, result.warnings) == ({"199:1": "Бак"}, [])


def test_a_wrong_encoding_is_refused_with_its_place(bench):
    source = saved(bench, "a.bas", 'PRINT 1\nPRINT "é"', "cp1252")
    assert "line 2 has a byte that utf-8" in scriptlift.check(source, encoding="utf-8").text()
    report = scriptlift.check(saved(bench, "a.bas", 'PRINT "é" // ü', "utf-8"), encoding="cp1251")
    assert said(report) == [("E001", 1)] and "'é', which the encoding cp1251" in report.text()
    for name in ("utf-16", "klingon", "base64"):
        assert CliRunner().invoke(main, ["check", str(source), "--encoding", name]).exit_code == 2


@pytest.mark.parametrize(
    ("name", "text", "sign"),
    [
        ("a.bas", "PRINT “hi”", "left double quotation mark"),
        ("a.bas", 'a = 3 – 1 : PRINT "–"', "en dash"),
        ("a.bas", "a = –1", "en dash"),
        ("a.sb", "‘ a comment", "left single quotation mark"),
        ("a.sb", "a = 3 − 1", "minus sign"),
        ("a.dsi", "string s[9]\nthread main(const)\ns = “a”\nendthread", "left double"),
        ("a.gps", "ROUTINE R VAR a; BEGIN a := 2 – 1; END;", "en dash"),
        ("a.gps", "ROUTINE R VAR a; BEGIN a := 2; PRINT(“a”, a); END;", "left double"),
    ],
)
def test_a_sign_from_a_word_processor_is_named(bench, name, text, sign):
    report = scriptlift.check(bench.write(text, name))
    assert [code for code, _ in said(report) if code[0] == "E"] == ["E107"]
    assert sign in report.text() and "PDF" in report.text()


@pytest.mark.parametrize(
    ("example", "dialect"),
    [
        ("cold_store/cold_store.bas", "ewon"),
        ("lift_station/lift_station.sb", "dxm"),
        ("dosing/dosing.dsi", "dscript"),
        ("heating/heating.gps", "wmpro"),
    ],
)
def test_a_script_under_another_dialect_s_extension_gets_one_hint(bench, example, dialect):
    text = (ROOT / "examples" / example).read_text("utf-8")
    for suffix in {".bas", ".sb", ".dsi", ".gps"} - {example[example.index(".") :]}:
        report = scriptlift.check(bench.write(text, f"a{suffix}"))
        assert said(report) == [("E009", 0)] and f"--dialect {dialect}" in report.text(), suffix


@pytest.mark.parametrize(
    ("encoding", "old", "added"),
    [
        ("cp1250", "Poziom ścieków", "sprawdź pompę"),
        ("cp1251", "Уровень", "проверьте насос"),
        ("cp932", "水位", "ポンプ"),
        ("utf-8", "Poziom ścieków", "sprawdź pompę"),
    ],
)
def test_plain_letters_that_an_edit_joins_to_a_script_s_text_share_its_encoding(
    encoding, old, added
):
    joined = f"{old.encode(encoding).decode('latin-1')}, {added}"
    with using_encoding(encoding):
        assert to_bytes(joined) == f"{old}, {added}".encode(encoding)
        assert readable(joined) == f"{old}, {added}"


def test_history_shows_a_state_folder_s_texts_in_the_device_s_letters(bench):
    tags = "Id;Name;Description;Type;AlEnabled;AlHigh;LogEnabled\n1;Ścieki;Poziom ścieków;1;1;5;1"
    saved(bench, "var_lst.txt", tags, "cp1250")
    source = saved(bench, "a.bas", 'SETIO 1, 9 : LOGIO 1 : LOGEVENT "Pompa działa"', "cp1250")
    scriptlift.run(source, encoding="cp1250", state=(state := bench.folder / "state"))

    def history(*options):
        return CliRunner().invoke(main, ["history", str(state), *options])

    assert ",Ścieki,9," in history("--encoding", "cp1250", "--tag", "Ścieki").stdout
    assert "Poziom ścieków" in history("--alarms", "--encoding", "cp1250").stdout
    assert "Pompa działa" in history("--events", "--encoding", "cp1250").stdout
    assert history("--events").stderr.count("--encoding") == 1


def test_a_register_s_name_in_another_alphabet_is_kept_as_a_comment(bench):
    xml = '<configuration><local_regs><reg num="7" name="Давление"/></local_regs></configuration>'
    bench.write(xml, "DXMConfig.xml")
    lines = scriptlift.convert(bench.write("PRINT GETREG(7, 199, 0)", "a.sb")).code.split("\n")
    assert lines[lines.index("# Давление") + 1].endswith("= 7")
