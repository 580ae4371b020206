"""The board's web interface, served by the real command on loopback."""

import socket
from base64 import b64encode
from urllib.parse import quote

import pytest
from selenium.webdriver.support.ui import WebDriverWait

import scriptlift
from tests.bench import ROOT
from tests.dscript.conftest import Board, BoardBench
from tests.site.plant import until

PROGRAM = """
    const Version 3
    flstring Secret[20]
    int8 Setup
    html.password Secret
    html.setup Setup
    digitalport Rly1 1
    string Title[60]
    string Badge[20]
    int16 Level
    int32 Log[3]
    int32 Order
    thread Obey(Order) Log[1] = Order Order = 0 endthread
    thread main(const) Title = Badge Badge = "<b>new</b>" threadstart Obey endthread
"""
PAGE = """
    <html><head><script src="more.js"></script></head>
    <i>~Rly1~</i>
    <p title="~Title~" onclick="say('~Title~')">~Title~ v~Version~ ~Badge~ ~Unknown~</p>
    <script>const title = "~Title~"; getValue('Rly1'); getValue("Title"); getValue('Log')</script>
"""


@pytest.fixture(autouse=True)
def no_sockets():
    """These tests talk to their own server."""


served = Board.running


def with_pages(bench):
    bench.write(PAGE, "webpage/Index.htm")
    bench.write("getValue('Level') // ~Level~", "webpage/more.js")
    for name in ("_config.htm", ".index.htm", "../private.txt"):
        bench.write("text", f"webpage/{name}")
    return bench.write(PROGRAM)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    bench = BoardBench(tmp_path_factory.mktemp("board"), "program.dsi")
    scenario = bench.write('device.aliases = { V20448 = "Level" }', "scenario.toml")
    with served(with_pages(bench), "--scenario", scenario) as running:
        yield running


def test_it_listens_on_loopback(server):
    assert server.address.startswith("127.0.0.1:")
    assert server.status("/index.htm", host="elsewhere.example") == 400


def test_a_value_stays_text_in_markup_and_in_code(server):
    server.set("Title=" + quote("""<i>"a" & 'é'"""))
    page = server.request("/index.htm")[1]
    shown, coded = (
        "&lt;i&gt;&quot;a&quot; &amp; &#x27;é&#x27;",
        r"\x3ci\x3e\x22a\x22 \x26 \x27é\x27",
    )
    assert f"""<p title="{shown}" onclick="say('{coded}')">{shown} v3 """ in page
    assert f'const title = "{coded}"' in page
    assert "~Unknown~" in page
    assert server.values()["Title"] == """<i>"a" & 'é'"""


def test_only_the_scripts_own_markup_is_markup(server):
    assert " <b>new</b> " in server.request("/index.htm")[1]
    server.set("Badge=<u>")
    assert " &lt;u&gt; " in server.request("/index.htm")[1]


def test_the_cgi_sets_what_the_status_file_shows(server):
    for pair in ("Rly1=2", "V20448=-7", "Title=a+b&c", "Order=5"):
        server.set(pair)
    assert server.values() == {"Rly1": "1", "Title": "a+b&c", "Log": "0,5,0", "Level": "-7"}
    assert list(server.values()) == ["Rly1", "Title", "Log", "Level"]
    assert server.request("/index.xml")[1].startswith("<response>")
    assert "<i>1</i>" in server.request("/index.htm")[1]
    assert server.request("/more.js")[1].endswith("// -7")
    server.set("Rly1=2")
    assert server.values()["Rly1"] == "0"


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/.index.htm", 404),
        ("/../private.txt", 404),
        ("/%2e%2e%2fprivate.txt", 404),
        ("/_pw.htm", 404),
        ("/_config.htm", 403),
        ("/dscript.cgi?Nothing=1", 400),
        ("/dscript.cgi?Version=1", 400),
        ("/dscript.cgi?Log=1", 400),
        ("/dscript.cgi", 400),
        ("/_unsent.cgi?Level%3D1&Level", 400),
    ],
)
def test_what_is_refused(server, path, status):
    assert server.status(path) == status


def test_another_sites_page_cannot_set_a_value(server):
    for path in ("/dscript.cgi?Rly1=1", "/_unsent.cgi?Rly1%3D1"):
        assert server.status(path, sec_fetch_site="cross-site") == 403


def test_the_password(bench):
    scenario = 'initial = { Secret = "open sesame", Setup = 1 }\ndevice.usb = true'
    source = with_pages(bench)
    module = scriptlift.convert(source, source.with_suffix(".py")).output
    with served(module, "--scenario", bench.write(scenario, "scenario.toml")) as server:
        paths = ("/index.htm", "/index.xml", "/_config.htm", "/dscript.cgi?Setup=0")
        assert server.status("/_unsent.cgi?Level%3D1") == 401
        assert {server.status(path) for path in paths} == {401}
        for typed, status in ((b"me:open sesame", 200), (b"me:open", 401)):
            basic = f"Basic {b64encode(typed).decode()}"
            assert server.status("/index.htm", authorization=basic) == status
        cookie = server.request("/_pw.htm")[2]["set-cookie"].partition(";")[0]
        assert "sesame" not in cookie
        assert {server.status(path, cookie=cookie) for path in paths} == {200}
        assert server.status("/_pw.htm") == 401
        assert "Max-Age=0" in server.request("/_loggedout.htm")[2]["set-cookie"]


def test_reading_inhibit_usb_lock_opens_the_configuration_pages(bench):
    with_pages(bench)
    source = bench.write(PROGRAM.replace("Order = 0", "Order = system.InhibitUSBLock"))
    with served(source) as server:
        assert server.status("/_config.htm") == 403
        server.set("Order=1")
        assert server.request("/_config.htm")[1].startswith("text")


def test_check_says_what_is_assumed_of_the_pages(bench):
    found = scriptlift.check(with_pages(bench)).diagnostics
    assert {"A314", "A315", "A317"} <= {note.code for note in found}


def test_a_port_in_use_is_a_clear_error(bench):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(scriptlift.InputError, match=f"127.0.0.1:{port}: cannot listen"):
            scriptlift.run(bench.write(PROGRAM), web=port, duration=0)
    assert scriptlift.run(bench.write(PROGRAM), web=port, duration=0).ok


def test_a_click_switches_the_relay_and_the_page_follows(browser, tmp_path):
    def shows(state):
        WebDriverWait(browser, 30).until(
            lambda page: page.find_element("id", "state").text == state
        )

    trace = tmp_path / "trace.jsonl"
    with served(ROOT / "examples/yard_lights/yard_lights.dsj", "--trace", trace) as server:
        browser.get(f"http://{server.address}/index.htm")
        shows("off")
        assert browser.find_element("id", "seconds").get_attribute("value") == "30"
        browser.find_element("id", "switch").click()
        shows("on")
        assert '"point": "Lights", "value": 1' in trace.read_text()


def test_the_status_file_has_the_letters_of_the_device_s_encoding(bench):
    with_pages(bench)
    source = bench.write(PROGRAM.replace("Title = Badge", 'Title = "温室"'))
    with served(source, "--encoding", "shift_jis") as server:
        until(lambda: "<Title>温室</Title>" in server.request("/index.xml")[1])
