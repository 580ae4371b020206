"""The parameter bank over HTTP (chapter 19, A423), served by the real command on loopback."""

import asyncio
import base64
import urllib.request
from contextlib import closing, contextmanager

import pytest

import scriptlift
from runtime_lib.wmpro import Wmpro
from runtime_lib.wmpro.history import History
from tests.site.plant import until
from tests.web import Server
from tests.wmpro.conftest import WmproBench, application

SOURCE = application(
    """
    DEFINE Out AS CHANNEL[1] NAME := "Outdoor"; UNIT := "°C"; END;
    DEFINE Twice AS CHANNEL[2] NAME := "Twice, really"; DECIMALS := 2; END;
    DEFINE Set AS PARAMETER[1] NAME = "Set"; VALUE = 3.14; END;
    DEFINE Code AS PARAMETER[2] NAME = "Panel password"; VALUE = 8642; END;
    DEFINE Safety AS ALARM[1] NAME := "Safety"; CONDITION := Out > 99; END;
    DEFINE Loss AS ALARM[3] NAME := "Loss"; CONDITION := Out > 5; RESETFUNCTION := MANUAL; END;
    DEFINE Heat AS CURVE[1] VALUEPAIRS = (-20, 60) (20, 20); END;
    DEFINE Log AS DATABASE[1] CHANNELS := Out; UPDATE := INTERVALL 1 SECOND; END;
    """,
    "Out <- 16.25; Twice <- 2 * Set;",
)
BACKUP = "p21x0y0z0=Boiler\np216x0y0z0=hunter2\np2321x0y0z0=OUT\np2322x0y0z0=1\n"


def login(user="config", password="open sesame"):
    return {"authorization": "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()}


class Client(Server):
    def get(self, asked, route="getpar"):
        status, text, _ = self.request(f"/{route}.ssi?pararg={asked}")
        assert status == 200, text
        return text

    def put(self, asked, **headers):
        return self.request(f"/putpar.cgi?{asked}", **(headers or login()))[:2]


@contextmanager
def started(folder, *options):
    bench = WmproBench(folder, "program.gps")
    bench.write(BACKUP, "backup.par")
    with Client.running(bench.write(SOURCE), *options, SCRIPTLIFT_PASSWORD="open sesame") as wmpro:
        until(lambda: wmpro.get("p1113x3y0z0") == "1")
        yield wmpro


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    with started(tmp_path_factory.mktemp("wmpro")) as wmpro:
        yield wmpro


@pytest.fixture
def wmpro(tmp_path):
    with started(tmp_path, "--state", tmp_path / "state") as running:
        yield running


@pytest.fixture(autouse=True)
def no_sockets():
    """These tests are the client."""


def test_getpar_gives_a_value_an_array_or_all(unchanged):
    get = unchanged.get
    assert [get(f"p{n}x1y0z0") for n in (501, 502, 507, 902)] == ["Outdoor", "°C", "16.2", "3.1"]
    assert get("p514x1y0z0") == "0;0;0;0;0;0;1;0;0;0;0;0;0;0;0;1"  # USED and SCRIPT
    assert (get("p514x1y0z7"), get("p513x1y0z0"), get("p513x9y0z0")) == ("1", "32832", "0")
    assert get("p1305x1y0z2") == "20" and get("p21x0y0z0") == "Boiler"
    assert get("p507x0y0z0").split(";") == ["16.2", "6.28"] + ["0.0"] * 198
    assert get("p501x1y0z0", "getpart") == "Outdoor\x04"


def test_getparx_joins_parameters_and_filters_by_flags(unchanged):
    def get(asked):
        return unchanged.get(asked, "getparx")

    rows = get("p501x0y0z0;p507x0y0z0;p502x0y0z0").split(";")
    assert (rows[:2], len(rows)) == (["Outdoor,16.2,°C", "Twice really,6.28,"], 200)
    assert get("p1118x0y0z0b64,64;p1100x0y0z0b64,64") == "1,Safety;3,Loss"
    assert get("p1118x2y0z0b64,64;p1100x2y0z0b64,64") == "3,Loss"
    assert get("p1118x0y0z0b64,0").split(";")[:2] == ["2", "4"]


@pytest.mark.parametrize(
    "asked",
    ["", "p501x1y1z0", "p501x201y0z0", "p1305x1y0z11", "p9999x1y0z0", ";".join(["p21x0y0z0"] * 11)],
)
def test_a_bad_read_is_refused(unchanged, asked):
    status, text, _ = unchanged.request(f"/getparx.ssi?pararg={asked}")
    assert status == 400 and "Invalid arguments or data" in text


def test_no_password_can_be_read(unchanged):
    asked = [f"/getparx.ssi?pararg=p{number}x0y0z0" for number in (*range(300), 902)]
    everything = "".join(unchanged.request(path)[1] for path in (*asked, "/backup.par"))
    assert "Panel password" in everything and "3.14" in everything
    assert not [word for word in ("hunter2", "8642", "sesame") if word in everything]


@pytest.mark.parametrize(
    ("asked", "headers", "status", "cause"),
    [
        ("p902x1y0z0=1", {"accept": "*/*"}, 401, "needs a login"),
        ("p902x1y0z0=1", login(password="ef56"), 401, "needs a login"),
        ("p902x1y0z0=1", login("view"), 403, "only read"),
        ("p902x1y0z0=1", login() | {"sec_fetch_site": "cross-site"}, 403, "Another site"),
        ("p501x1y1z0=Test", {}, 400, "PUTPAR p501x1y1z0: Invalid arguments or data"),
        ("p902x1y0z0=1&p505x1y0z0=99", {}, 400, "source must be 0 to 13"),
        ("p902x1y0z0=nan", {}, 400, "not a finite number"),
        ("p902x1y0z0=1e39", {}, 400, "not a finite number"),
        ("p902x1y0z0=1,5", {}, 400, "takes a number"),
        ("p902x1y0z0=", {}, 400, "the value is missing"),
        ("p900x1y0z0=a;b", {}, 400, "must not have"),
        ("p904x1y0z0=0", {}, 400, "can only be read"),
        ("p233x0y0z0=smtp", {}, 400, "not emulated"),
        ("p5x0y0z1=CLEARPRG", {}, 400, "the commands that are emulated"),
    ],
)
def test_a_refused_write_changes_nothing(unchanged, asked, headers, status, cause):
    before = unchanged.request("/backup.par")[1]
    answer = unchanged.put(asked, **headers)
    assert answer[0] == status and cause in answer[1]
    assert unchanged.request("/backup.par")[1] == before


def test_a_write_reaches_the_script_and_outlasts_a_reset_and_the_run(tmp_path):
    with started(tmp_path, "--state", tmp_path / "state") as wmpro:
        # This client sends its login only once it has been asked for one.
        asked = urllib.request.HTTPBasicAuthHandler()
        asked.add_password("WMPro", wmpro.address, "operator", "open sesame")
        client = urllib.request.build_opener(asked, urllib.request.ProxyHandler({}))
        url = f"http://{wmpro.address}/putpar.cgi?p902x1y0z0=5&p236x2y0z0=a@example.com"
        with client.open(url) as answer:
            assert answer.read() == b"PUTPAR OK"
        until(lambda: wmpro.get("p507x2y0z0") == "10.00")
        assert wmpro.get("p905x1y0z8") == "1"  # EDITED
        assert wmpro.put("p5x0y0z0=RESET") == (200, "PUTPAR OK")
        assert wmpro.get("p902x1y0z0") == "5.0"
        until(lambda: wmpro.get("p1113x3y0z0") == "1")
    with started(tmp_path, "--state", tmp_path / "state") as wmpro:
        assert (wmpro.get("p902x1y0z0"), wmpro.get("p236x0y0z0")) == ("5.0", ";a@example.com;;")


def test_commands_acknowledge_with_a_signature_and_clear_a_database(wmpro, tmp_path):
    def stored():
        with closing(History(tmp_path / "state")) as history:
            return [row.time for row in history.rows(1)], history.lines()

    assert wmpro.get("p1114x3y0z0") == "1"
    assert wmpro.put("p5x0y0z3=ACKALARM%20ABC")[0] == 200
    assert wmpro.get("p1114x3y0z0") == "0"
    until(lambda: ("acknowledged", "ABC") in [(line.state, line.user) for line in stored()[1]])
    first = stored()[0][0]
    assert wmpro.put("p5x0y0z1=CLEARDBS")[0] == 200
    until(lambda: first not in stored()[0])


def test_the_backup_sets_another_wmpro_up_as_this_one(wmpro, tmp_path):
    assert wmpro.put("p1306x1y0z0=55.5;21&p1712x1y0z0=2026-12-25%207")[0] == 200
    text = wmpro.request("/backup.par")[1]
    copy = WmproBench(tmp_path / "copy", "user.gps")
    copy.write(text, "backup.par")
    script = 'ROUTINE R ALIAS K = CURVE[1]; P = PARAMETER[1]; BEGIN PRINT("", K(-20) + P); END;'
    assert scriptlift.run(copy.write(script), duration=1).output == "58.639999\n"
    edited = text.replace("p1306x1y0z0=55.5", "p1306x1y0z0=44") + "[RWE]p1801x0y0z0=1\r\n"
    answer = wmpro.request("/putpar.par", edited.encode("cp1252"), **login())[1]
    assert answer == "PUTPAR OK\nLines left out, as they are not emulated: 1"
    assert wmpro.request("/backup.par")[1] == text.replace("=55.5", "=44")


def test_share_txt_has_the_lines_of_the_user_manual(unchanged):
    assert unchanged.request("/share.txt")[1].split("\r\n") == [
        "SERIALNR=", "IPADDRESS=127.0.0.1", "MODNAME=Boiler", "MODTEXT=", "EXTLINK=",
        "OUT=16.2°C", "EOF", "",
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("path", "headers", "status"),
    [
        ("/getpar.ssi", {}, 401),
        ("/backup.par", {}, 401),
        ("/backup.par", login("view"), 200),
        ("/share.txt", {}, 404),
    ],
)
def test_from_another_machine_reading_needs_a_login(monkeypatch, path, headers, status):
    """The application is called directly, with an address that is not loopback in its scope."""

    class AtOnce:
        async def call(self, work):
            return work()

    async def receive():
        return {"type": "http.request"}

    async def send(message):
        sent.append(message)

    monkeypatch.setenv("SCRIPTLIFT_PASSWORD", "open sesame")
    scope = {"type": "http", "method": "GET", "path": path, "query_string": b""}
    scope["headers"] = [(name.encode(), value.encode()) for name, value in headers.items()]
    sent = []
    with closing(Wmpro()) as wmpro:
        wmpro.start(lambda _: None)
        app = wmpro.web_interface(AtOnce())
        asyncio.run(app(scope | {"server": ("192.0.2.1", 80)}, receive, send))
    assert sent[0]["status"] == status
