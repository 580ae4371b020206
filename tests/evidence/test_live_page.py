"""The live page in headless Chromium, which can reach nothing but loopback."""

from contextlib import suppress

import pytest
from selenium.common.exceptions import StaleElementReferenceException
from selenium.webdriver import ActionChains, Keys

from tests.bench import ROOT
from tests.evidence.conftest import MARKUP
from tests.site.plant import HOST, Plant, free_port, mbpoll, until
from tests.web import Live

HEATING = ROOT / "examples/heating"


class Page:
    def __init__(self, browser, live, width=1280, *, with_token=True):
        self.browser = browser
        size = {"width": width, "height": 844, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.get(f"http://{live.address}/#token={live.token * with_token}")

    def text(self, selector):
        script = """return [...document.querySelectorAll(arguments[0])]
            .map((one) => one.innerText ?? one.textContent)"""
        return "\n".join(self.browser.execute_script(script, selector))

    def shows(self, selector, *texts):
        until(lambda: all(text in self.text(selector) for text in texts))

    def find(self, selector, text=""):
        def visible():
            found = self.browser.find_elements("css selector", selector)
            with suppress(StaleElementReferenceException):  # The page has just been redrawn.
                return [one for one in found if one.is_displayed() and text in one.text]
            return []

        return until(visible)[0]

    def click(self, selector, text=""):
        element = self.find(selector, text)
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        element.click()

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def tab_to(self, name):
        for _ in range(40):
            self.press(Keys.TAB)
            if name in self.browser.switch_to.active_element.accessible_name:
                return
        raise AssertionError(f"the Tab key does not reach {name}")

    def is_sound(self):
        """No markup has run, nothing has failed to load, and nothing is wider than the screen."""
        run = self.browser.execute_script
        assert run("return window.hit") is None and not run("return document.images.length")
        assert run(
            "return document.documentElement.scrollWidth <= document.documentElement.clientWidth"
        )
        return self.browser.get_log("browser") == []


def test_an_alarm_is_acknowledged_by_keyboard_and_only_with_the_token(bench, browser):
    bench.write("Id;Name;Type;AlEnabled;AlHigh;Unit\n1;Level;1;1;80;%\n", "var_lst.txt")
    source = bench.write("ONALARM \"Level\", \"PRINT 'status '; ALSTAT 'Level'\" : Level@ = 95")
    with Live.running(source) as live:
        page = Page(browser, live, 390, with_token=False)
        page.shows("#alarms", "Active, not acknowledged", "High: above 80 · now 95 %")
        page.shows("#points .badge", "alarm")
        assert browser.title.startswith("(1) ")
        page.click("#alarms button")
        page.shows("#notice", "enter the token")
        assert live.state()["alarms"][0]["awaits_acknowledgement"]
        page.find("#token").send_keys(live.token, Keys.ENTER)
        until(lambda: not browser.find_element("id", "login").is_displayed())
        page.tab_to("Acknowledge Level")
        page.press(Keys.ENTER)
        page.shows("#console", "status 3")  # ACK, as the script sees it
        page.click("summary")
        page.shows("#history", "Level acknowledged by operator", "Level active (HIGH)")
        page.shows("#alarm-summary", "1 active, 0 not acknowledged")
        assert page.is_sound()
    page.shows("#notice", "does not answer")


def test_a_curve_is_changed_and_the_script_follows_it_also_in_the_next_run(tmp_path, browser):
    options = HEATING / "heating.py", "--state", tmp_path / "state"

    def shortfall_at_zero_degrees(live):
        for terminal in ("AIN_R[1]", "AIN_R[2]"):
            live.do("set", 1000, terminal)
        live.step(3)
        return live.values()["CHANNEL[50]"]

    with Live.running(*options) as live:
        assert shortfall_at_zero_degrees(live) == "45"
        page = Page(browser, live, 390)
        page.click(".card", "Heating curve")
        middle = page.find("[aria-label='Y, row 2']")
        middle.send_keys("x", Keys.ENTER)
        page.shows("#form-error", "Y, row 2: expected a number, not '45x'")
        middle.send_keys(Keys.BACKSPACE * 3, "52")
        page.click("#add-row")
        page.press("30", Keys.TAB, "18", Keys.ENTER)
        page.shows(".card", "-20 → 60, 0 → 52, 20 → 20, 30 → 18")
        assert shortfall_at_zero_degrees(live) == "52"
        # The run is killed, and the script's own curve is on the disk from the start.
        until(lambda: 52 in Plant.retained(tmp_path / "state").get("p1306x1y0z0", ()))
    with Live.running(*options) as live:
        assert shortfall_at_zero_degrees(live) == "52"


@pytest.fixture
def plant(tmp_path):
    with Plant(tmp_path) as made:
        yield made


def on_site(plant, script, more, *options):
    plant.write(
        "Id;Name;Type;ServerName\n1;Level;1;MEM\n2;Pump;0;MEM\n3;Far;2;MEM\n", "var_lst.txt"
    )
    device = plant.peer("modbus")
    site = f"""
        {more}
        modbus.near.tcp = "{HOST}:{device.port}"
        modbus.far.tcp = "{HOST}:{free_port()}"
        points.Level = {{ bus = "near", holding = 1, poll = "50ms" }}
        points.Pump = {{ bus = "near", coil = 3, poll = "50ms" }}
        points.Far = {{ bus = "far", holding = 1 }}
    """
    return device, Live.running(
        plant.write(script), "--site", plant.write(site, "s.toml"), *options
    )


def test_a_shadow_run_says_so_and_shows_a_difference_until_it_ends(plant, browser):
    script = 'Pump@ = 0 : ONCHANGE "Level", "Pump@ = Level@ > 40"'
    device, running = on_site(plant, script, 'shadow.grace = "0.2s"', "--shadow")
    with running as live:
        page = Page(browser, live, 390)
        page.shows("#shadow-banner", "the old controller is in charge", "1 of 1 output agrees")
        mbpoll(device.port, 4, 1, 50)
        page.shows("#shadow", "Pump\tOn\tOff\tDiffers")
        page.shows("#points", "not sent; theirs: Off")
        mbpoll(device.port, 0, 3, 1)
        page.shows("#shadow", "Pump\tOn\tOn\tAgrees\t1, last at")
        device.kill()
        page.shows("#shadow", "Pump\tOn\t?\tNot compared")
        assert page.is_sound()


def test_on_a_site_a_switch_asks_first_and_troubles_are_listed(plant, browser):
    device, running = on_site(plant, 'Far@ = 7 : SENDSMS "1", "a"', "web.writes = true")
    with running as live:
        page = Page(browser, live)
        page.shows("#troubles", "modbus:far:1: connection refused", "only emulated\nsms")
        page.shows("#troubles", "Lost writes", "Far = 7: ")
        page.click(".switch")
        page.shows("#editor-note", "This is the real plant")
        assert mbpoll(device.port, 0, 3) == [0]
        page.click("[data-action=set]")
        until(lambda: mbpoll(device.port, 0, 3) == [1])
        page.find(".switch[aria-checked=true]")


def test_one_of_2000_points_is_found_forced_and_followed_with_the_cursor(bench, browser):
    rows = "".join(f"{n};T{n};Room {n + 5000};2\n" for n in range(1, 2001))
    bench.write("Id;Name;Description;Type\n" + rows, "var_lst.txt")
    source = bench.write('ONCHANGE "T1999", "PRINT \'now \'; T1999@" : T1999@ = 5 : TSET 1, 7')
    with Live.running(source) as live:
        live.step(40)
        page = Page(browser, live, 390)
        page.shows("#page", "1 to 100")
        page.click("#next")
        page.shows("#points", "T101\n")
        page.find("#filter").send_keys("room 6999")
        page.shows("#count", "1 of 2,000 points")
        page.tab_to("Trend of T1999")
        page.press(Keys.TAB, Keys.ENTER, "50", Keys.TAB, Keys.TAB, Keys.ENTER)
        page.shows("#console", "now 50")
        page.shows("#points", "forced")
        live.step(3)
        page.shows("#trends figcaption", "T1999\n50")
        assert page.text("#trends text").split("\n")[-1].count(":") == 2
        page.tab_to("arrow keys")
        page.press(Keys.ARROW_LEFT * 20)
        until(lambda: page.text("#trends figcaption") == "T1999\n5")
        assert live.token not in browser.current_url and page.is_sound()


def test_markup_stays_text_on_an_ewon(bench, browser):
    tags = f'Id;Name;Description;Unit;Type;AlEnabled;AlHigh;AlHint\n1;"{MARKUP}"' + (
        f';"{MARKUP}d";"{MARKUP}u";1;1;0;"{MARKUP}h"\n2;Note;;;6;0;;\n'
    )
    bench.write(tags, "var_lst.txt")
    source = bench.write(f"""
        Note@ = "{MARKUP}n" : PRINT "{MARKUP}" : SENDSMS "1", "{MARKUP}" : SETIO "{MARKUP}", 1
    """)
    with Live.running(source) as live:
        page = Page(browser, live)
        page.shows("#points", *(MARKUP + letter for letter in "dun"))
        page.shows("#alarms", MARKUP + "h", MARKUP + "u")
        page.click(".chart")
        for area in ("#console", "#messages", "#history", "#trends"):
            page.shows(area, MARKUP)
        page.click(".name")
        page.shows("#editor", MARKUP + "u")
        assert page.is_sound()


def test_markup_stays_text_on_a_wmpro_and_values_have_names(bench, browser):
    source = f"""
        DEVICETYPE D NAMED "D" TYPEID 7 IS PUBLIC Mode : "{MARKUP}" ["Idle,{MARKUP}s"]ENUM;
        BAUDRATE 9600; CHECKSUM SUM8; END;
        DEFINE K AS CURVE[1] NAME := "{MARKUP}c"; VALUEPAIRS = (0, 0); END;
        DEFINE P AS PARAMETER[1] NAME := "{MARKUP}p"; UNIT := "{MARKUP}u"; END;
    """
    scenario = bench.write("devices = [{ type_id = 7, values = { Mode = 1 } }]", "s.toml")
    with Live.running(bench.write(source, "a.gps"), "--scenario", scenario) as live:
        page = Page(browser, live, 390)
        page.shows("#points .value", MARKUP + "s", "OK")
        page.shows("#settings", MARKUP + "c", MARKUP + "p")
        page.click(".card")
        page.shows("#form", MARKUP + "p", MARKUP + "u")
        assert page.is_sound()
