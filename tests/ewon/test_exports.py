"""Export block descriptors. Columns and number forms are those of the vendor's guides and of
public exports; what no source shows rests on A125."""

import gzip
import struct

import pytest

import scriptlift
from runtime_lib.ewon import Ewon
from runtime_lib.ewon.exports.descriptor import Descriptor, ExportError
from tests.bench import ROOT

TAGS = r"""
    Id;Name;Description;Type;LogEnabled;LogDB;IVGroupA;IVGroupB;AlEnabled;AlHigh
    3;Flow;"a \"b\" <c>";1;1;0;1;0;1;50
    5;Count;;2;1;0;0;1;0;
    8;Note;;6;1;0;0;0;0;
"""
EIGHT = 1767600000
"""2026-01-05T08:00:00, when a run starts."""


@pytest.fixture
def ewon(bench):
    """Flow is 1.5 from 10 s and 60.25 from 30 s; Count is -7 from 20 s. It is now 40 s."""
    bench.write(TAGS, "var_lst.txt")
    bench.write("Flow is <%#TagSSI,Flow%>", "usr/report.txt")
    device = Ewon(folder=bench.folder)
    device.start(lambda _: None)
    for values in ({"Flow": 1.5}, {"Count": -7, "Note": 'x"y'}, {"Flow": 60.25}, {}):
        device.advance(10)
        for name, value in values.items():
            device.set_point(name, value)
    return device


def export(ewon, text):
    return ewon.exporter.export(Descriptor.parse(text))


def lines(ewon, text):
    *found, last = export(ewon, text).decode("latin-1").split("\r\n")
    assert last == ""
    return found


def seconds(ewon, text):
    return [int(line.split(";")[-5]) - EIGHT for line in lines(ewon, f"$dtHL $ftT {text}")[1:]]


def stamp(second):
    return f'{EIGHT + second};"05/01/2026 08:00:{second:02}"'


def test_history_as_text(ewon):
    assert lines(ewon, "$dtHL$ftT") == [
        '"TagId";"TimeInt";"TimeStr";"IsInitValue";"Value";"IQuality"',
        f"3;{stamp(0)};1;0;3",
        f"5;{stamp(0)};1;0;3",
        f"3;{stamp(10)};0;1.5;3",
        f"5;{stamp(20)};0;-7;3",
        f"3;{stamp(30)};0;60.25;3",
    ]
    assert lines(ewon, "$tnCount $ftT $dtHL")[2] == f"{stamp(20)};0;-7;3"
    assert lines(ewon, "$dtHS")[2] == f'8;{stamp(20)};0;"x\\"y";3'


@pytest.mark.parametrize(
    ("fields", "found"),
    [
        ("$st_s20", [20, 30]),
        ("$st_1 $et_s25", [0, 0, 10]),
        ("$st05012026_080010 $et05012026_080020", [10, 20]),
        ("$st05012026_080000_000_1", [0, 10, 20, 30]),
        ("$st06012026", []),
        ("$flB", [0, 20]),
        ("$flAB $st_d1", [0, 0, 10, 20, 30]),
        ("$fl", []),
        ('$tn"Flow"', [0, 10, 30]),
    ],
)
def test_the_fields_that_choose_records(ewon, fields, found):
    assert seconds(ewon, fields) == found


def test_ut_remembers_the_last_record_for_each_tag_and_for_all(ewon):
    assert len(seconds(ewon, "$stL $ut")) == 5
    ewon.set_point("Count", 1)
    assert seconds(ewon, "$stL") == seconds(ewon, "$stL $ut") == [40]
    assert seconds(ewon, "$stL") == []
    assert len(lines(ewon, "$dtHL $ftT $tnCount $stL")) == 4
    ewon.restart()
    assert seconds(ewon, "$stL")[0] == 0


def test_the_history_table(ewon):
    assert lines(ewon, "$dtHT $st_s25") == [
        '"TimeInt";"TimeStr";"Flow";"Count"',
        f"{stamp(20)};1.5;-7",
        f"{stamp(30)};60.25;-7",
    ]
    assert lines(ewon, "$dtHT $in15 $flA")[1:] == [
        f"{stamp(0)};0",
        f"{stamp(15)};1.5",
        f"{stamp(30)};60.25",
    ]


def test_times_with_a_zone(ewon):
    ewon.system_config.active["TimeZoneOffset"] = "-3600"
    assert '"2026-01-05T07:00:30Z"' in lines(ewon, "$dtHL $ftT $tsU")[-1]
    assert '"2026-01-05T08:00:30+01:00"' in lines(ewon, "$dtHL $ftT $tsL")[-1]


def test_binary_history_in_both_layouts(ewon):
    new = export(ewon, "$dtHL $tnCount $st_s25")
    assert new[6:] == struct.pack(">HIHHIi", 16, EIGHT + 20, 3 << 14 | 2 << 10, 0, 5 << 1, -7)
    ewon.system_config.active["PreRev6Compat"] = "1"
    old = export(ewon, "$dtHL $tnCount $st_s25")
    assert old[6:] == struct.pack(">HIHHIf", 16, EIGHT + 20, 0, 0, 5 << 1, -7)


def test_instant_values(ewon):
    assert lines(ewon, "$dtIV $ftT") == [
        '"TagId";"TagName";"Value";"AlStatus";"AlType";"Quality"',
        '3;"Flow";60.25;2;1;65472',
        '5;"Count";-7;0;0;65472',
        '8;"Note";"x\\"y";0;0;65472',
    ]
    assert export(ewon, "$dtIV $flA")[4:] == struct.pack(">4iifiii", 20, 1, 0, 0, 3, 60.25, 2, 1, 0)


def test_the_tag_list_has_a_flexys_columns_and_reads_back(ewon, bench):
    header, flow, *_ = (line.split(";") for line in lines(ewon, "$dtTL"))
    row = dict(zip((title.strip('"') for title in header), flow, strict=True))
    assert len(row) == 62
    assert list(row)[53:57] == ["KPI", "UseCustomUnit", "Type", "Unit"]
    shown = [row[column] for column in ("Coef", "AlHigh", "AlHiHi", "LogTimer", "TagValue", "ETO")]
    assert shown == ["1.000000", "50.000000", "", "0", "60.25", '""']
    for name, kind in (("again/var_lst.txt", "TL"), ("whole/config.txt", "CF")):
        bench.write("", name).write_bytes(export(ewon, f"$dt{kind}"))
        again = Ewon(config=bench.folder / name)
        assert again.tags.named("Flow").config["Description"] == 'a "b" <c>'
        assert [again.tags[name] for name in ("Flow", "Count", "Note")] == [60.25, -7, 'x"y']


def test_alarms(ewon):
    ewon.tags.acknowledge("Flow", "kim")
    began, now, text = '"05/01/2026 08:00:30"', '"05/01/2026 08:00:40"', '"a \\"b\\" <c>"'
    assert lines(ewon, "$dtAR")[1:] == [f'3;{began};"Flow";"ACK";"HIGH";{now};"kim";{text}']
    assert lines(ewon, "$dtAH") == [
        '"EventDate";"TagName";"Status";"Type";"UserAck";"Description"',
        f'{began};"Flow";"ALM";"HIGH";"";{text}',
        f'{now};"Flow";"ACK";"HIGH";"kim";{text}',
    ]
    ewon.files.erase("#hst_alm")
    assert len(lines(ewon, "$dtAH")) == 1


def test_events_actions_status_expressions_and_files(ewon):
    ewon.log_event("two\nlines", 120)
    ewon.send_sms("1", "x")
    ewon.advance(1)
    assert lines(ewon, "$dtEV")[1] == f'{stamp(40)};"two\\nlines";"basic";0;120'
    assert lines(ewon, "$dtSS")[1].startswith('1;"Send SMS";0;"Success";')
    assert "SerNum:0000-0000-00" in lines(ewon, "$dtES")
    assert export(ewon, '$dtSE $se"Flow@ * 2"') == b"120.5"
    for source in ("$uf/usr/report.txt", "$ufreport.txt", "$fnreport.txt"):
        assert export(ewon, f"$dtUF {source}") == b"Flow is 60.25"


def test_html_keeps_text_as_text_and_a_graph_is_a_png(ewon):
    assert b"<td>a &quot;b&quot; &lt;c&gt;</td>" in export(ewon, "$dtAR $ftH")
    assert export(ewon, "$dtHL $ftG $tnFlow").startswith(b"\x89PNG\r\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("$dtFW", r"\$dtFW is not supported"),
        ("$ftT", r"no \$dt"),
        ("$dtEV $ftG", r"no format \$ftG"),
        ("$dtRL $tnFlow", "not published"),
        ("$dtHL $ftG", "needs one tag"),
        ("$dtHL $tnFlwo", "did you mean Flow"),
        ("$dtHL $st32012026", "is not a time"),
        ("$dtHT $in0", r"\$in does not take"),
        ("$dtHT $in1 $st01011980", "the limit is"),
        ("$dtUF $uf../var_lst.txt", "leads out"),
    ],
)
def test_what_cannot_be_exported_is_named(ewon, text, words):
    with pytest.raises(ExportError, match=words):
        export(ewon, text)


def test_descriptors_in_mail_ftp_http_and_files(bench):
    text = """
        SENDMAIL "a@example.com", "", "s", "[x] [$dtSE $se'6*7'] &[$dtSE $se1 $ctG $fnone.gz]"
        PUTFTP "f.txt", "v=[$dtSE $se2]"
        PUTHTTP "host", "/up", "", "data=[$dtSE $se3 $fnthree.txt]", ""
        WRITEEBD "$dtSE $se4", "/usr/four.txt"
    """
    sent = {record["kind"]: record for record in bench.run(text).trace}
    ((name, packed),) = sent["mail"]["files"]
    assert (sent["mail"]["body"], name) == ("[x] 42 ", "one.gz")
    assert gzip.decompress(packed.encode("latin-1")) == b"1"
    assert sent["ftp"]["content"] == "v=2"
    assert sent["http"]["files"] == (("data", "three.txt", "3"),)
    assert sent["file"]["data"] == "4"


def test_what_a_failed_upload_held_is_sent_again(bench):
    text = 'TSET 1, 10 : ONTIMER 1, "GOTO Up"\nEND\nUp:\nLOGEVENT "e"\nPUTFTP "f", "[$dtEV$stL$ut]"'
    scenario = 'duration = "35s"\ndown = "ftp"\n[[at]]\ntime = "15s"\nup = "ftp"'
    assert [record["content"].count('"e"') for record in bench.records("ftp", text, scenario)] == [
        1,
        2,
        1,
    ]


def test_an_unknown_type_fails_the_action_and_sends_nothing(bench):
    result = bench.run('t$ = "FW"\nPUTFTP "f", "[$dt" + t$ + "]"')
    assert "$dtFW is not supported" in result.warnings[0]
    assert [record["kind"] for record in result.trace] == ["start", "action"]


def test_the_reservoir_example_mails_its_day():
    """Level is logged each hour and Pump when it changes, so the scenario gives these rows."""
    folder = ROOT / "examples/reservoir"
    result = scriptlift.run(folder / "reservoir.py", scenario=folder / "scenario.toml")
    (mail,) = (record for record in result.trace if record["kind"] == "mail")
    ((name, table),) = mail["files"]
    hours = [(h, 80, 0) for h in range(7)] + [(6.5, 80, 1), (7, 35.5, 1), (8, 35.5, 1)]
    hours += [(h, 15, 1) for h in range(9, 15)] + [(14.75, 15, 0)]
    hours += [(h, 92, 0) for h in range(15, 25)]
    header, *rows = (line.split(";") for line in table.splitlines())
    assert (name, header) == ("day.csv", ['"TimeInt"', '"TimeStr"', '"Level"', '"Pump"'])
    midnight = EIGHT - 8 * 3600
    assert [((int(t) - midnight) / 3600, float(a), int(b)) for t, _, a, b in rows] == hours
    assert rows[7][1] == '"05/01/2026 06:30:00"'


@pytest.mark.parametrize(
    ("plain", "unused"),
    [
        ("$dtES", "$flGenInfo"),
        ("$dtAR", "$flB $stNever"),
        ("$dtTL", "$tnNoSuchTag $in0"),
        ("$dtEV", "$tnNoSuchTag $xxLater"),
        ("$dtIV $ftT", "$st99 $tsX"),
    ],
)
def test_a_field_that_the_type_does_not_use_is_ignored(ewon, plain, unused):
    """The vendor's reference guide says so, and its own sample asks for $dtES$flGenInfo."""
    assert export(ewon, plain + unused) == export(ewon, plain) != b""


def test_only_the_first_letter_of_the_format_counts(ewon):
    """A public export of a real device was made with $dtIV$ftTA."""
    assert lines(ewon, "$dtIV$ftTA") == lines(ewon, "$dtIV$ftT")


def test_string_values_and_the_communication_settings(ewon):
    assert lines(ewon, "$dtIS")[1:] == ['8;"Note";"x\\"y";0;0;65472']
    ewon.com_config.active["EthIP"] = "192.0.2.4"
    assert lines(ewon, "$dtSC") == ["EthIP:192.0.2.4"]


def test_scheduled_actions_have_the_names_that_clients_match(bench):
    """A public diagnostic script looks for the first three. The others rest on A125."""
    source = """
        REQUESTHTTPX "http://192.0.2.1/", "GET"
        PUTSFTP "a.txt", "x", "u:p@192.0.2.1"
        OPEN "tcp:192.0.2.1:80" FOR BINARY OUTPUT AS 8
        PUTFTP "a.txt", "x", "192.0.2.1" : GETFTP "a.txt", "/usr/a.txt", "192.0.2.1"
        SENDMAIL "a@example.com", "", "", "" : SENDSMS "1", "x" : SENDTRAP 1, "x"
        WRITEEBD "$dtEV", "/usr/b.txt" : NTPSYNC : DYNDNS : DMSYNC
        OPEN "exp:$dtSS$ftT" FOR TEXT INPUT AS 1
        PRINT GET 1, 5000;
    """
    header, *rows = bench.printed(source)
    assert header == '"ActionId";"ActionType";"StatusCode";"StatusText";"Start";"End"'
    assert [row.split('"')[1] for row in rows] == [
        *("HTTP Request", "SFTP Put", "TCP/IP Connect", "FTP Put", "FTP Get", "Send Mail"),
        *("Send SMS", "Send Trap", "Write EBD", "NTP Sync", "DynDNS Update", "DM Sync"),
    ]


def test_a_real_is_exported_with_six_digits(ewon):
    """A public export has 403.047. The manual gives six digits outside BASIC, and seven in it."""
    ewon.set_point("Flow", 403.0471)
    assert lines(ewon, "$dtIV $ftT")[1].startswith('3;"Flow";403.047;')
    assert lines(ewon, "$dtHT")[-1] == f"{stamp(40)};403.047;-7"
    assert ";403.047;" in lines(ewon, "$dtTL")[1]
    assert export(ewon, '$dtSE $se"Flow@"') == b"403.0471"


CLASSIC_COLUMNS = """
    Id Name Description ServerName TopicName Address Coef Offset LogEnabled AlEnabled Type AlBool
    MemTag MbsTcpEnabled MbsTcpFloat SnmpEnabled RTLogEnabled AlAutoAck ForceRO SnmpOID AutoType
    AlHint AlHigh AlLow AlTimeDB AlLevelDB IVGroupA IVGroupB IVGroupC IVGroupD PageId RTLogWindow
    RTLogTimer LogDB LogTimer AlLoLo AlHiHi MbsTcpRegister MbsTcpCoef MbsTcpOffset EEN ETO ECC ESU
    EAT ESH SEN STO SSU TEN TSU FEN FFN FCO AlStat ChangeTime TagValue TagQuality AlType
"""


def test_a_classic_device_has_59_tag_columns_and_five_of_alarm_history(bench):
    columns = CLASSIC_COLUMNS.split()
    tag = {"Id": "1", "Name": "Door", "Type": "0", "AlEnabled": "1", "AlBool": "0"}
    row = [tag.get(column, "") for column in columns]
    bench.write(f"{';'.join(columns)}\n{';'.join(row)}", "var_lst.txt")
    device = Ewon(folder=bench.folder)
    device.start(lambda _: None)
    assert lines(device, "$dtTL")[0].replace('"', "").split(";") == columns
    assert len(columns) == 59
    assert lines(device, "$dtAH") == [
        '"EventDate";"TagName";"Status";"UserAck";"Description"',
        '"05/01/2026 08:00:00";"Door";"ALM";"";""',
    ]
