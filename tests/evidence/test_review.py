import html
import re

import pytest
from click.testing import CliRunner
from selenium.webdriver import Keys

import scriptlift
from scriptlift.cli import main
from tests.bench import ROOT
from tests.evidence.conftest import MARKUP
from tests.site.plant import until

EXAMPLES = ROOT / "examples"


def text_of(page, section):
    found = re.search(rf'(?s)<section id="{section}">.*?</section>', page.read_text("utf-8"))[0]
    rows = re.sub("<[^>]*>", "", re.sub(r"(</td>)?\s*<t[dh]\b[^>]*>", "|", found))
    return re.sub(r"\s+", " ", html.unescape(rows))


@pytest.mark.parametrize(
    ("source", "rows", "link"),
    [
        ("tank/tank.bas", ["check_tank|timer 1, every 10 s|TankLevel, Pump|Pump||notify"], "mail"),
        (
            "cold_store/cold_store.bas",
            ["|an MQTT message|MQTT messages|Setpoint|", "|MQTT site/coldstore/readings|"],
            "mqtt:broker.example.com",
        ),
        ("flow_meter/flow_meter.sb", ["|7:21, 7:22|", "|199:1001|SbFile1.dat, com:1|"], "modbus:7"),
        ("dosing/dosing.dsi", ["|dose|threadstart|DoseTime|Pump|", "|every 5000 ms|"], "17123"),
        ("heating/heating.gps", ["Summer limit (PARAMETER[1])|Pump (CHANNEL[33])|"], "none"),
    ],
)
def test_it_tells_what_each_routine_does(tmp_path, source, rows, link):
    page = scriptlift.review(EXAMPLES / source, tmp_path)
    table = text_of(page, "routines")
    assert [row for row in rows if row not in table] == [], table
    assert link in text_of(page, "links")
    assert not re.search(r'(src|href)="(?!#)', page.read_text("utf-8"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.bas", 'PUTFTP "/a", "b", "plant:hunter2@ftp.example.com"'),
        ("a.bas", 'p$ = "hunter2"\nMQTT "SETPARAM", "password", p$'),
        ("a.bas", 'p$ = "hunter2"\nPUTFTP "/a", "b", "plant:" + p$ + "@ftp.example.com"'),
        ("a.bas", 'FtpPwd$ = "hunter2{\\"\nPRINT "is " + FtpPwd$'),
        ("a.bas", '// SETSYS COM, "Password", "hunter2"\nPRINT 1'),
        ("a.bas", "REM the password: hunter2\nPRINT 1"),
        ("a.bas", 'REQUESTHTTPX "http://a.example", "GET", "Authorization=Bearer hunter2"'),
        ("a.sb", 'CONST ApiKey = "hunter2\\""\nPRINT ApiKey'),
        ("a.dsi", 'html.password "hunter2"\nthread main(const) endthread'),
        ("a.dsi", 'string s[9]\nemail.password s\nthread main(const) s = "hunter2" endthread'),
    ],
)
def test_a_password_is_found_and_shows_nowhere(bench, tmp_path, name, text):
    scenario = bench.write('duration = "1s"', "s.toml")
    page = scriptlift.review(bench.write(text, name), tmp_path / "out", scenario=scenario)
    assert "hunter2" not in page.read_text("utf-8")
    assert "a password is in the source" in text_of(page, "findings")


def test_the_index_ranks_and_a_bad_script_stops_no_other(bench, tmp_path):
    scripts = {
        "calm.bas": "PRINT 1",
        "sub/dead #1.bas": "END\nPRINT 1",
        "secret.bas": 'password$ = "hunter2" : PRINT password$',
        "wrong.bas": "PRINT 1\nPRINT (",
        "zeros.bas": "\0\0\0 \0",
    }
    for name, text in scripts.items():
        bench.write(text, f"in/{name}")
    arguments = ["review", str(tmp_path / "in"), "-o", str(out := tmp_path / "out")]
    assert CliRunner().invoke(main, arguments).exit_code == 1
    index = (out / "index.html").read_text("utf-8")
    ranked = ["wrong.bas", "zeros.bas", "secret.bas", "sub/dead #1.bas", "calm.bas"]
    assert sorted(scripts, key=lambda name: index.index(f">{name}")) == ranked
    assert 'href="sub/dead%20%231.bas.html"' in index
    assert "E101" in text_of(out / "wrong.bas.html", "code")
    (out / "index.html").write_text("mine")
    assert "not written by scriptlift" in CliRunner().invoke(main, arguments).stderr
    assert (out / "index.html").read_text() == "mine"


def test_in_a_browser_lines_are_linked_both_ways_and_markup_stays_text(bench, tmp_path, browser):
    lines = [
        f"// {MARKUP}",
        f'SETIO "{MARKUP}", 1',
        f'PRINT "{MARKUP}"',
        "IF A@ THEN",
        "B@ = 2",
        "ENDIF",
    ]
    source, scenario = bench.write("\n".join(lines)), bench.write('duration = "1s"', "s.toml")
    browser.get(scriptlift.review(source, tmp_path / "out", scenario=scenario).as_uri())

    def chosen():
        return [
            element.text.strip()
            for element in browser.find_elements("css selector", ".chosen code")
        ]

    browser.find_element("id", "L5").click()
    assert chosen() == ["B@ = 2", 'self.tags["B"] = 2']
    browser.find_element("xpath", "//div[@id='python']/div/div[contains(., '.print(')]").click()
    assert chosen()[0] == lines[2]
    browser.find_element("link text", "init_section").click()
    assert chosen()
    for section in ("legacy", "python", "routines", "points"):
        assert MARKUP in browser.find_element("id", section).text
    assert not browser.find_elements("css selector", "img, code b, td b")
    assert browser.execute_script("return window.hit") is None
    marks = [
        browser.find_element("id", f"L{n}").get_attribute("class").split()[1] for n in (3, 4, 5)
    ]
    assert marks == ["ran", "half", "missed"]
    assert browser.find_elements("css selector", ".timeline .mark.event")
    assert browser.get_log("browser") == []


def test_in_a_browser_the_whole_run_fits_a_phone(tmp_path, browser):
    heating = ROOT / "examples/heating"
    page = scriptlift.review(heating / "heating.gps", tmp_path, scenario=heating / "scenario.toml")
    size = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get(page.as_uri())
    plots = [one.rect for one in browser.find_elements("css selector", ".timeline svg")]
    assert plots and all(300 < plot["width"] <= 390 - plot["x"] for plot in plots)


def test_the_index_shows_a_failed_scenario_and_a_program_that_died(bench, tmp_path):
    scripts = {
        "good": "A@ = 1",
        "failing": "A@ = 2",
        "dying": "A@ = 1 : PRINT 1 / Z@",
        "bare": "END",
    }
    for name, text in scripts.items():
        bench.write(text, f"in/{name}/{name}.bas")
        if name != "bare":
            bench.write('at = [{ time = "1s", expect = { A = 1 } }]', f"in/{name}/beside.toml")
    arguments = ["review", str(tmp_path / "in"), "-o", str(tmp_path), "--scenario", "beside.toml"]
    said = CliRunner().invoke(main, arguments).stderr
    assert "dying.bas: the program died" in said and "failing.bas: an expectation failed" in said
    index = (tmp_path / "index.html").read_text("utf-8")
    verdicts = re.findall(r'(?s)(\w+)\.bas</a>.*?"Scenario"><span[^>]*>([^<]*)', index)
    assert verdicts == [
        ("dying", "the program died"), ("failing", "1 failed"), ("bare", "none"), ("good", "1 met"),
    ]  # fmt: skip


@pytest.mark.parametrize("width", [390, 1280])
def test_in_a_browser_a_large_script_is_searched_and_its_flow_explored(bench, browser, width):
    writes = "".join(f"Out{n}@ = {n}\n" for n in range(600))
    text = f"""TSET 1, 5 : ONTIMER 1, "@Tick()"
FUNCTION Tick()\n@WriteAll()\nENDFN
FUNCTION WriteAll()\n{writes}SETIO "{MARKUP}", 1\nENDFN
FUNCTION Report()\nPRINT Out599@\nENDFN\n@Report()"""
    size = {"width": width, "height": 844, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    browser.get(scriptlift.review(bench.write(text), bench.folder / "out").as_uri())

    def click(path):
        element = browser.find_element("xpath", path)
        browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def chosen_in_view():
        return browser.execute_script("""
            return [...document.querySelectorAll(".chosen")].filter((line) => {
              const own = line.getBoundingClientRect();
              const { top, bottom } = line.closest(".pane").getBoundingClientRect();
              return own.top >= Math.max(top, 0) && own.bottom <= Math.min(bottom, innerHeight);
            }).map((line) => line.children[1].textContent.trim())
        """)

    browser.find_element("css selector", "#search input").send_keys("print out5")
    until(lambda: len(chosen_in_view()) == 2 and chosen_in_view()[0] == "PRINT Out599@")
    assert browser.find_element("css selector", "#search output").text == "1 of 1, in the script"
    browser.find_element("css selector", "#search input").send_keys(Keys.BACKSPACE * 10)
    if width < 900:
        click("//summary[.='Routines']")
    click("//aside//a[.='tick']")
    until(lambda: chosen_in_view() == ["FUNCTION Tick()", "def tick(self) -> None:"])
    click("//*[@id='boxes']//button[.='tick']")
    assert "Writes (601)" in (boxes := browser.find_element("id", "boxes")).text
    browser.find_element("id", "narrow").send_keys("img")
    assert MARKUP in boxes.text and "Writes (1 of 601)" in boxes.text
    browser.find_element("id", "narrow").send_keys(Keys.BACKSPACE * 3, "Out599")
    click("//*[@id='boxes']//button[.='Out599']")
    shown = [one.text for one in browser.find_elements("css selector", "#boxes .box")]
    assert shown == ["write_all", "Out599", "report"]
    assert browser.execute_script("return document.documentElement.scrollWidth") <= width
    assert browser.execute_script("return window.hit") is None and not browser.get_log("browser")
