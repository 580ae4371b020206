import json
from datetime import datetime

import pytest

import scriptlift
from runtime_lib.kernel.clock import VirtualClock
from runtime_lib.kernel.scheduler import Phase, Scheduler

COPY = 'ONCHANGE "In", "Out@ = In@ / 10"'


def run(bench, scenario, source=COPY, **options):
    return scriptlift.run(bench.write(source), scenario=bench.write(scenario, "s.toml"), **options)


def test_events_run_by_time_then_phase_and_a_sleeping_task_lets_others_run():
    scheduler, seen = Scheduler(VirtualClock()), []

    def task():
        seen.append("start")
        scheduler.sleep(2)
        seen.append("woken")

    scheduler.spawn(task)
    scheduler.after(2, lambda: seen.append("check"), Phase.CHECK)
    scheduler.after(2, lambda: seen.append("input"), Phase.INPUT)
    scheduler.after(1, lambda: seen.append("cancelled")).cancel()
    scheduler.run_until(3_000_000)
    assert seen == ["start", "input", "woken", "check"]


def test_an_expectation_sees_the_instants_work_and_matches_to_single_precision(bench):
    result = run(bench, "[[at]]\ntime = '1s'\nset = { In = 1 }\nexpect = { Out = 0.1 }")
    assert (result.ok, result.passed) == (True, 1)


def test_a_failed_or_unreached_expectation_is_named(bench):
    scenario = "duration = 5\nat = [{time = 1, expect = {In = 3}}, {time = 9, expect = {In = 0}}]"
    first, second = run(bench, scenario).failures
    assert first.endswith("s.toml: at[1].expect.In: at 1s expected 3, found 0")
    assert second.endswith("the run ended before this could be checked")


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("duration = ", "not valid TOML"),
        ('duraton = "1m"', "did you mean duration?"),
        ('duration = "soon"', "not a duration"),
        ("format = 2", "reads scenario format 1"),
        ("[[at]]\nset = { In = 1 }", "at[1]: the key time is missing"),
        ("[initial]\nIn = [1]", "initial.In: expected a number"),
        ('down = ["pigeon"]', "down[1]: a link's name"),
        ('[[reply]]\nlink = "com"\nhex = "zz"', "reply[1].hex"),
    ],
)
def test_a_bad_scenario_names_the_key_and_leaves_the_trace_alone(bench, scenario, words):
    trace = bench.write("earlier", "trace.jsonl")
    with pytest.raises(scriptlift.InputError) as raised:
        run(bench, scenario, trace=trace)
    assert words in str(raised.value)
    assert trace.read_text() == "earlier"


def test_the_trace_file_has_its_version_and_one_record_a_line(bench, tmp_path):
    run(bench, "at = [{time = 30, set = {In = 1}}]", trace=tmp_path / "t.jsonl")
    assert [json.loads(line) for line in (tmp_path / "t.jsonl").read_text().splitlines()] == [
        {"t": 0.0, "kind": "start", "format": 1, "time": "2026-01-05T08:00:00"},
        {"t": 30.0, "kind": "input", "point": "In", "value": 1},
        {"t": 30.0, "kind": "write", "point": "Out", "value": 0.1},
    ]


def test_options_outrank_the_scenario(bench):
    scenario = 'duration = "1h"\nstart = 2030-01-01T00:00:00'
    source = f"{COPY} : PRINT TIME$"
    assert run(bench, scenario, source).output == "01/01/2030 00:00:00\n"
    result = run(bench, scenario, source, duration="2s", start=datetime(2031, 2, 3))
    assert (result.seconds, result.output) == (2, "03/02/2031 00:00:00\n")


def test_a_run_ends_with_its_program_or_after_a_minute(bench):
    assert [run(bench, "", source).seconds for source in ("PRINT 1", COPY)] == [0, 60]


def test_the_format_of_reals_can_be_set(bench):
    assert run(bench, 'device.real_format = "%.2f"', "PRINT 10.0").output == "10.00\n"


def test_the_real_clock_runs_the_same_program(bench):
    source = 'hold: IF (GETSYS PRG, "MSEC") < 30 THEN GOTO hold\nPRINT "done"'
    result = run(bench, "", source, realtime=True)
    assert (result.output, result.seconds >= 0.03) == ("done\n", True)


def test_a_state_folder_of_a_later_format_is_refused(bench, tmp_path):
    bench.write("format 2\n", "state/scriptlift-state")
    with pytest.raises(scriptlift.InputError, match="reads format 1"):
        run(bench, "", state=tmp_path / "state")
