"""W207 for a loop that measures time by its passes, which take a board's time only on a board."""

import pytest

import scriptlift

DECLARATIONS = """
    digitalport Out 41 digitalport In 42 analogport Level 1 serialport Bus 1 10 10
    int32 i int32 j int32 n int32 duty int32 spare int32 total int32 log[32] string s[9]
    function Nothing() int32 own own = 1 endfunction
    function Work() total += 1 endfunction
    function Nap() threadsleep 1 endfunction
"""
NO_TIME, A_TICK = (
    "a delay loop that only counts takes no time",
    "after conversion each pass takes 10 ms",
)


def warnings(bench, loop):
    main = f"thread main(const)\nint32 own Out = on\n{loop}\nOut = total + duty\nendthread"
    source = bench.write(DECLARATIONS.replace("\n", " ") + "\n" + main)
    found = scriptlift.check(source, module="dS3484").diagnostics
    assert [finding for finding in found if finding.severity == "error"] == []
    return [(finding.line, finding.message) for finding in found if finding.code == "W207"]


def test_a_pulse_that_is_timed_by_counting_is_reported(bench):
    source = """
        digitalport Out 41
        int32 i
        thread main(const)
          do
            Out = on
            for i = 1 to 100 next
            Out = off
            for i = 1 to 300 next
          loop
        endthread
    """
    assert bench.findings(source, module="dS3484") == [("W207", 6), ("W207", 8)]
    changes = bench.changes("Out", source, module="dS3484", duration=0.015)
    assert changes == [(0, 1), (0, 0), (0.01, 1), (0.01, 0)]


@pytest.mark.parametrize(
    ("loop", "words"),
    [
        ("for i = 500 to 1 ; wait\nnext", NO_TIME),
        ("for i = 1 to 100 for j = 1 to duty next next", NO_TIME),
        ("for i = 1 to 10 for j = 1 to 10 next next", NO_TIME),
        ("for i = 1 to 100 spare = spare + 1 next", NO_TIME),
        ("for i = 1 to 100 own = i * 3 next", NO_TIME),
        ("for i = 1 to 100 total = Level next", NO_TIME),
        ("for i = 1 to 100 Out = on next", NO_TIME),
        ("for i = 1 to 100 Nothing() next", NO_TIME),
        ("for i = 1 to 100 if i < duty then Out = on else Out = off endif next", NO_TIME),
        ("for i = 1 to 9999 if In threadsuspend next", NO_TIME),
        ("for i = 1 to 9999 if Bus.BytesToRead > 0 i = 9999 next", NO_TIME),
        ("i = 0 do i += 1 loop while i < 1000", NO_TIME),
        ("n = 1000 do while n n = n - 1 loop", NO_TIME),
        ("n = 0 do until n >= duty n += 10 loop", NO_TIME),
        ("do j += 1 for i = 1 to 9 next loop until j == 50", NO_TIME),
        ("do n += 1 loop until In or n > 50000", A_TICK),
        ("do while Bus.BytesToRead == 0 and n < 9999 n += 1 loop", A_TICK),
        ("do while In total += 1 loop", A_TICK),
        ("do Work() n += 1 if n > 5000 then Out = Out ^ 1 n = 0 endif loop", A_TICK),
        ("do n += 1 Out = n < duty if n == 100 n = 0 loop", A_TICK),
    ],
)
def test_each_shape_is_reported_once(bench, loop, words):
    ((line, message),) = warnings(bench, loop)
    assert line == 4
    assert words in message


@pytest.mark.parametrize(
    "loop",
    [
        "for i = 0 to 31 log[i] = 0 next",
        "for i = 0 to 31 total += log[i] next",
        "for i = 1 to 32 total += 3 next",
        "for i = 0 to 31 if log[i] > 3 total = 1 next",
        "for i = 1 to 32 if i == duty Out = off next",
        "for i = 1 to 32 system.Relays[i] = off next",
        "for i = 1 to 32 Out = on Out = off next",
        "for i = 1 to 32 Out = Out ^ 1 next",
        "for i = 1 to 100 Work() next",
        "for i = 1 to 100 Nap() next",
        "for i = 1 to 100 if In threadsuspend threadsleep 10 next",
        "for i = 1 to 30 do loop until In do loop while In next",
        "do while s[i] == 32 i += 1 loop",
        "do while total >= 360 total -= 360 loop",
        "do while n > 0 n >>= 1 total += 1 loop",
        "do while Bus.BytesToRead Bus.Read(s, 0, 1) total += 1 loop",
        "do loop while In",
        "do while n < 3 n += 1 loop",
        "for i = 1 to 3 total = Level next",
        "do if duty then total += 1 duty = 0 endif loop",
        "do n += 1 if n > 7 n = 0 if n == 1 Work() loop",
        "do n += 1 if n > 99 n = 0 log[n] = Level loop",
        "do Nap() n += 1 if n > 5000 n = 0 loop",
    ],
)
def test_a_loop_that_works_or_sleeps_is_not(bench, loop):
    assert warnings(bench, loop) == []


def test_a_total_that_a_page_shows_is_work(bench):
    bench.write("<p>~spare~</p>", "webpage/index.htm")
    assert warnings(bench, "for i = 1 to 100 spare += i next") == []
