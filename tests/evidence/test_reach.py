"""The search finds its way into command handlers and pages, and its scenarios can be kept."""

import os
import subprocess
import sys

import pytest

import scriptlift
from scriptlift.verification import workers
from tests.dxm.compressors import compressors

COMMANDS = 24
SERVER = "\n".join(
    [
        "int32 Mode\nint32 Size\nint32 Result\nint32 Button\nstring Packet[40]",
        "thread Serve(tcpip)\ntcpip.Read(Packet, Size)",
        "if Mode == 7 then\nif Size == 11 then\nif Packet[0] == 0x5A then\nselect Packet[4]",
        *(f"case {n + 40}\nResult = {n + 1}" for n in range(COMMANDS)),
        "endselect\nendif\nendif\nendif\nendthread",
        "thread Press(Button)\nselect Button",
        *(f"case {n * 37 + 100}\nResult = {n + 101}" for n in range(COMMANDS)),
        "endselect\nButton = 0\nendthread",
        "thread main(const)\nthreadstart Serve\nthreadstart Press\nendthread",
    ]
)


def test_command_bytes_and_page_variables_are_learned(bench):
    source = bench.write(SERVER, "server.dsi")
    assert scriptlift.verify(source, scenarios=100).unreached == []


def test_a_slip_deep_in_a_handler_is_found_and_its_scenario_is_small(bench):
    module = scriptlift.convert(source := bench.write(SERVER, "server.dsi"), bench.folder / "m.py")
    code = module.code.replace("== 0x5A", "== 0x5B").replace("== 90", "== 91")
    assert code != module.code
    result = scriptlift.verify(source, against=bench.write(code, "m.py"), scenarios=100)
    assert result.difference.scenario.count("[[at]]") == 2


def test_an_ewons_pages_and_forms_are_driven(bench):
    bench.write("<%#ExeSSI,GOSUB Show%>", "usr/index.shtm")
    form = '<form action="/rcgi.bin/ExeScriptForm"><input name="Command1" value="GOTO Clean">'
    bench.write(form, "usr/form.htm")
    text = """
        END
        Show:
        IF action! = "drain" THEN
          Valve@ = 1
        ENDIF
        RETURN
        Clean:
        Valve@ = 2
        END
    """
    assert scriptlift.verify(bench.write(text), scenarios=60).unreached == []
    scenario = """
        at = [
          { time = 0, web = { action = "drain" } },
          { time = 1, page = "/usr/index.shtm", expect = { Valve = 1 } },
          { time = 2, command = "GOTO Clean", expect = { Valve = 2 } },
        ]
    """
    assert bench.run(text, scenario).passed == 2


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_the_number_of_cores_changes_nothing(bench, monkeypatch, method):
    from scriptlift.driver.source_options import SourceOptions
    from scriptlift.verification import comparison, scenario_search
    from scriptlift.verification.pairing import Pairing

    def verified(cores):
        monkeypatch.setattr(workers, "_cores", lambda: cores)
        return comparison.compare(pairing, comparison.Request(count=40), may_spawn=True)

    monkeypatch.setattr(scenario_search, "_LARGE", 0)
    monkeypatch.setattr(workers.multiprocessing, "get_start_method", lambda **_: method)
    pairing = Pairing.of(bench.write(SERVER, "server.dsi"), None, SourceOptions())
    alone, before = verified(1), os.times().children_user
    assert verified(3) == alone and alone.ok
    assert os.times().children_user > before


def test_saved_tests_outlive_the_script_and_catch_an_edit(bench):
    def tested():
        command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "kept"]
        return subprocess.run(
            command, cwd=bench.folder, capture_output=True, text=True, check=False
        )

    source, folder = bench.write(SERVER, "server.dsi"), bench.folder / "kept"
    with pytest.raises(scriptlift.InputError, match="convert the script first"):
        scriptlift.verify(source, save_tests=folder)
    code = scriptlift.convert(source, module := source.with_suffix(".py")).code
    assert scriptlift.verify(source, scenarios=100, save_tests=folder).ok
    with pytest.raises(scriptlift.InputError, match="not empty"):
        scriptlift.verify(source, save_tests=folder)
    source.unlink()
    count = len(list(folder.glob("*.toml")))
    assert 0 < count < 12 and f"{count} passed" in tested().stdout
    assert code.count("self.size == 11") == 1
    module.write_text(code.replace("self.size == 11", "self.size == 12"))
    done = tested()
    assert done.returncode == 1 and "write Result" in done.stdout


def test_a_busy_scripts_traces_are_saved_whole(bench):
    source = bench.write("WHILE 1\nn += 1\nIF n % 3000 = 0 THEN PRINT n\nWEND", "program.sb")
    scriptlift.convert(source, source.with_suffix(".py"))
    assert scriptlift.verify(source, scenarios=5, save_tests=bench.folder / "kept").ok
    assert '"text": "3000"' in (bench.folder / "kept/program_01.jsonl").read_text()


def test_a_text_tag_that_is_compared_with_a_number_is_only_the_scripts_error(bench):
    source = bench.write('Note@ = "words"\nname$ = "Note"\nIF (GETIO name$) > 3 THEN PRINT 1')
    assert "error 18" in scriptlift.verify(source, scenarios=3).script_errors[0]


@pytest.mark.parametrize("seed", range(3))
def test_the_upper_limit_of_a_hysteresis_is_found_behind_an_interlock_and_a_read_rule(bench, seed):
    source = compressors(bench.write)
    module = scriptlift.convert(source, source.with_suffix(".py")).output
    module.write_text(module.read_text().replace("> 750", "> 760"))
    assert '"4:1" = ' in scriptlift.verify(source, seed=seed).difference.scenario
