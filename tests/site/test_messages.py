"""Mail, FTP, HTTP, SMS and traps against real peers, each also killed and started again."""

import json
from base64 import b64encode
from email import message_from_string, policy
from urllib.parse import parse_qs

import pytest

from tests.site.peers import PASSWORD, USER
from tests.site.plant import HOST, free_port, tool, until
from tests.wmpro.conftest import application

EACH_SECOND = 'TSET 1, 1 : ONTIMER 1, "GOTO Send"\nSend:\n'
LOGIN = f'user = "{USER}"\npassword = {{ env = "SECRET" }}\n'
NO_CONNECTION = 32601


def outlives(run, peer):
    """An action succeeds, fails while the peer is dead, and succeeds again."""
    run.does("action", status=0)
    peer.kill()
    failed = run.does("action", status=NO_CONNECTION)["id"]
    peer.start()
    until(lambda: [record for record in run.records("action", status=0) if record["id"] > failed])


def statuses(result):
    return [record["status"] for record in result.trace if record["kind"] == "action"]


def mail_site(port, more='ca_file = "ca.pem"'):
    return f'[mail]\nserver = "{HOST}:{port}"\nfrom = "plant@example.com"\n{LOGIN}{more}'


def test_mail_with_starttls_and_an_attachment(plant):
    server = plant.peer("smtp")
    text = """s$ = "Niveau élevé" + CHR$(13) + CHR$(10) + "Bcc: x@example.org"
    b$ = "." + CHR$(10) + "&[$dtSE $se7 $fnn.txt]"
    SENDMAIL "a@example.com; b@example.com", "c@example.com", s$, b$
    """
    outlives(plant.launch(EACH_SECOND + text, mail_site(server.port)), server)
    got = plant.received("smtp")[0]
    assert (got["to"], got["is_secure"]) == ([f"{user}@example.com" for user in "abc"], True)
    mail = message_from_string(got["content"], policy=policy.default)
    assert (mail["subject"], mail["bcc"]) == ("Niveau élevé Bcc: x@example.org", None)
    assert mail.get_body().get_content().strip() == "."
    assert [(part.get_filename(), part.get_content()) for part in mail.iter_attachments()] == [
        ("n.txt", "7")
    ]


@pytest.mark.parametrize(
    ("more", "secret", "status", "words"),
    [
        ("", PASSWORD, NO_CONNECTION, "certificate verify failed"),
        ('ca_file = "ca.pem"', "x", 1, "535"),
    ],
)
def test_mail_is_not_sent_to_a_stranger_nor_without_a_login(
    plant, monkeypatch, more, secret, status, words
):
    monkeypatch.setenv("SECRET", secret)
    site = mail_site(plant.peer("smtp").port, more)
    result = plant.run_here('SENDMAIL "a@example.com", "", "s", "b"', site)
    assert (statuses(result), plant.received("smtp")) == ([status], [])
    assert words in result.warnings[-1]


def test_a_wmpro_s_database_mail_reaches_the_server(plant):
    source = application(
        'DEFINE N AS CHANNEL[1] NAME := "Värme"; END;'
        "DEFINE Log AS DATABASE[1] CHANNELS := N; UPDATE := INTERVALL 1 SECOND; END;",
        "N <- 21.5;",
    )
    plant.write("p1902x1y0z0=1\np1903x1y0z0=2\np1909x1y0z1=1\n", "backup.par")
    site = 'putpar.p1910x1y0z0 = "a@example.com"\n' + mail_site(plant.peer("smtp").port)
    plant.launch(source, site, script="boiler.gps").does("mail", delivered=True)
    got = plant.received("smtp")[0]
    body = message_from_string(got["content"], policy=policy.default).get_content()
    heading, row, *_ = body.splitlines()[3:]
    assert (got["to"], heading, row[19:]) == (["a@example.com"], "Time\tVärme (-)", "\t21.5")


def test_ftp_both_ways(plant):
    server = plant.peer("ftp")
    text = f"""
        PUTFTP "up.bin", "a" + CHR$(255), "{USER}:{PASSWORD}@files,1"
        GETFTP "up.bin", "/usr/down.bin", "{USER}:{PASSWORD}@files"
    """
    run = plant.launch(EACH_SECOND + text, f'hosts.files = "{HOST}:{server.port}"')
    run.does("file", path="/usr/down.bin", data="a\xff")
    outlives(run, server)
    assert PASSWORD not in run.said + json.dumps(run.records("ftp"))


@pytest.mark.parametrize("is_known", [True, False])
def test_sftp_only_to_a_known_key(plant, monkeypatch, is_known):
    monkeypatch.setenv("SECRET", PASSWORD)
    server = plant.peer("sftp")
    if not is_known:
        plant.write("", "known_hosts")
    site = f'[hosts.files]\nto = "{HOST}:{server.port}"\nknown_hosts = "known_hosts"\n{LOGIN}'
    result = plant.run_here('PUTSFTP "up.txt", "abc", "files"', site)
    assert statuses(result) == [0 if is_known else 1]
    assert [path.read_text() for path in plant.folder.glob("up.txt")] == ["abc"] * is_known


def test_https_with_a_form_and_a_response(plant):
    server = plant.peer("https")
    text = """
        ONSTATUS "PRINT RESPONSEHTTPX 'RESPONSE-BODY'"
        REQUESTHTTPX "https://me:pw@api.test/up?a=1", "POST", "X-Key=7", "n=1", "f=[$dtSE $se5]"
    """
    site = f'hosts."api.test" = {{ to = "{HOST}:{server.port}", ca_file = "ca.pem" }}'
    run = plant.launch(EACH_SECOND + text, site)
    run.prints("pong")
    outlives(run, server)
    got = plant.received("https")[0]
    assert (got["path"], got["headers"]["X-Key"]) == ("/up?a=1", "7")
    assert got["headers"]["Authorization"] == "Basic " + b64encode(b"me:pw").decode()
    form = message_from_string(f"Content-Type: {got['headers']['Content-Type']}\n\n{got['body']}")
    assert [part.get_payload() for part in form.get_payload()] == ["1", "5"]


def test_a_certificate_is_checked_a_redirect_is_not_followed_and_other_hosts_stay_emulated(plant):
    secure, plain = plant.peer("https"), plant.peer("http")
    text = "\n".join(
        f'REQUESTHTTPX "{url}", "GET"'
        for url in ("https://a/", "http://b/moved", f"http://{HOST}:{plain.port}/unlisted")
    )
    result = plant.run_here(
        text, f'hosts = {{ a = "{HOST}:{secure.port}", b = "{HOST}:{plain.port}" }}'
    )
    assert statuses(result) == [NO_CONNECTION, 0, 0]
    assert [request["path"] for request in plant.received("https") + plant.received("http")] == [
        "/moved"
    ]
    assert f"Emulated links: http:{HOST}:{plain.port}" in result.warnings


def test_a_server_that_never_answers_does_not_stall_a_timer(plant):
    server = plant.peer("http")
    text = 'REQUESTHTTPX "http://slow/never", "GET"\nTSET 1, 1 : ONTIMER 1, "PRINT 1"'
    run = plant.launch(text, f'hosts.slow = "{HOST}:{server.port}"')
    run.does("print", 2)
    assert (len(plant.received("http")), run.records("action")) == (1, [])


def test_sms_through_a_gateway(plant):
    server = plant.peer("http")
    site = f"""
        [sms]
        url = "http://{HOST}:{server.port}/send"
        text_field = "Body"
        fields = {{ key = {{ env = "SECRET" }} }}
    """
    text = 'SENDSMS "+15550100,gsm,0 ; +15550101,gsm,0", "a&to=1"'
    outlives(plant.launch(EACH_SECOND + text, site), server)
    assert [parse_qs(request["body"]) for request in plant.received("http")[:2]] == [
        {"key": [PASSWORD], "to": [number], "Body": ["a&to=1"]}
        for number in ("+15550100", "+15550101")
    ]


def test_traps_reach_snmptrapd(plant):
    """The two variables are those of the vendor's MIB."""
    port, settings = free_port(), plant.write("authCommunity log plant\n", "snmptrapd.conf")
    command = [tool("snmptrapd"), "-f", "-Lo", "-On", "-n", "-X", "-C", "-c", settings, "-m", ""]
    environment = {"SNMP_PERSISTENT_DIR": str(plant.folder)}
    receiver = plant.start([*command, f"udp:{HOST}:{port}"], "traps", env=environment)
    site = f'trap = {{ to = "{HOST}:{port}", community = "plant" }}'
    plant.launch(EACH_SECOND + 'SENDTRAP -10, "Low level"', site)
    for _ in "12":
        receiver.says(
            r'8284\.2\.1\.4\.1 = STRING: "Low level"\s+\S+8284\.2\.1\.4\.2 = INTEGER: -10'
        )
        receiver.kill()
        receiver.log.unlink()
        receiver.start()
