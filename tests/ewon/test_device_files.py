"""config.txt, comcfg.txt, tag lists and Modbus addresses, as the vendor's sheets give them."""

import pytest

import scriptlift
from runtime_lib.ewon import Ewon
from runtime_lib.ewon.addresses import address_of
from runtime_lib.ewon.configfile import Fields
from runtime_lib.ewon.exports.descriptor import Descriptor
from runtime_lib.io.modbus.registers import Table


def device_with(bench, name, content):
    (bench.folder / name).write_bytes(content.encode("latin-1"))
    device = Ewon(folder=bench.folder)
    device.start(lambda _: None)
    return device


def exported(device, descriptor):
    return device.exporter.export(Descriptor.parse(descriptor)).decode("latin-1").splitlines()


@pytest.mark.parametrize("separator", ["\xb6", "\n"])
def test_an_io_servers_settings_are_joined_in_either_way(bench, separator):
    settings = separator.join(["EnabledA:1", "PeriodA:500", "GlobAddrA:ISOTCP,192.0.2.5,03.00"])
    config = f":\r\n:System\r\nIOSrv1:S73&400\r\nIOSrvData1:{settings}\r\nIOSrvData2:\r\n"
    system = device_with(bench, "config.txt", config + "Later:a:b\r\n").system_config
    assert system["IOSrvData1:PeriodA"] == "500"
    assert system["IOSrvData[S73&400]:GlobAddrA"] == "ISOTCP,192.0.2.5,03.00"
    assert system["Later"] == "a:b"


def test_a_communication_setting_may_hold_colons_and_semicolons(bench):
    device = device_with(bench, "comcfg.txt", 'ModemInitStr:ATZ;+CSCS="GSM"\r\nMac:00:03:27\r\n')
    assert device.com_config["ModemInitStr"] == 'ATZ;+CSCS="GSM"'
    assert device.com_config["Mac"] == "00:03:27"


def test_a_stored_password_goes_out_as_it_came_and_unquoted(bench):
    users = ':\r\n:UserList\r\n"Id";"Login";"Password"\r\n1;"Adm";#_1_abc=\r\n'
    *_, header, row = exported(device_with(bench, "config.txt", users), "$dtCF")
    assert header.replace('"', "").split(";") == [
        *("Id", "FirstName", "LastName", "Login", "Password", "Information", "Right", "EMA", "SMS"),
        *("AccessPage", "AccessDir", "CBEn", "CBMode", "CBPhNum"),
    ]
    assert row.startswith('1;"";"";"Adm";#_1_abc=;')


def test_a_listed_quality_of_24_is_bad_and_raises_no_alarm(bench):
    tags = "Id;Name;AlEnabled;AlLow;TagQuality\r\n1;Dead;1;5;24\r\n7;Live;1;5;65472\r\n"
    assert exported(device_with(bench, "var_lst.txt", tags), "$dtIV$ftT")[1:] == [
        '1;"Dead";0;0;0;24',
        '7;"Live";0;2;2;65472',
    ]


@pytest.mark.parametrize(
    ("value", "level"), [(51, 1), (-51, 2), (91, 4), (-91, 5)], ids=["high", "low", "hihi", "lolo"]
)
def test_the_codes_of_the_alarm_types(bench, value, level):
    tags = "Name;AlEnabled;AlHigh;AlLow;AlHiHi;AlLoLo\r\nLevel;1;50;-50;90;-90\r\n"
    device = device_with(bench, "var_lst.txt", tags)
    device.set_point("Level", value)
    assert exported(device, "$dtIV$ftT")[1] == f'1;"Level";{value};2;{level};65472'


@pytest.mark.parametrize(
    ("bits", "states"), [(8, "ALM"), (16, "ACK"), (32, "RTN"), (2, "END"), (10, "ALM END")]
)
def test_an_alarm_message_is_sent_for_the_states_whose_bits_are_set(bench, bits, states):
    bench.write(f"Name;AlEnabled;AlHigh;SEN;STO\nLevel;1;50;{bits};1", "var_lst.txt")
    once = "Level@ = 60 : Level@ = 0 : ALMACK 'Level'"
    source = "Level@ = 60 : ALMACK 'Level'" if states == "ACK" else once
    assert [sms["text"] for sms in bench.records("sms", source)] == [
        f"Level {state}" for state in states.split()
    ]


def test_the_filter_x_adds_tags_that_are_no_longer_logged(bench):
    tags = "Name;LogEnabled;LogDB\r\nKept;1;0\r\nDropped;1;0\r\n"
    device = device_with(bench, "var_lst.txt", tags)
    device.tag_config.load("Dropped")
    device.tag_config["LogEnabled"] = 0
    device.tag_config.save()
    assert exported(device, "$dtHT")[0] == '"TimeInt";"TimeStr";"Kept"'
    assert exported(device, "$dtHT$flX")[0] == '"TimeInt";"TimeStr";"Kept";"Dropped"'


def address(text, topic="A", **system):
    return address_of(Fields({"Address": text, "TopicName": topic}), Fields(system))


@pytest.mark.parametrize(
    ("short", "long", "table", "is_write_only"),
    [
        ("7", "+7", Table.COIL, False),
        ("10007", "+100007", Table.DISCRETE, False),
        ("30007", "+300007", Table.INPUT, False),
        ("40007", "+400007", Table.HOLDING, False),
        ("50007", "+500007", Table.COIL, True),
        ("60007", "+600007", Table.HOLDING, True),
    ],
)
def test_the_ranges_of_modbus_addresses(short, long, table, is_write_only):
    for found in (address(f"{short},3"), address(f"{long},3")):
        assert (found.table, found.register, found.is_write_only) == (table, 6, is_write_only)


@pytest.mark.parametrize(
    ("letter", "words", "value"),
    [
        ("", (0xFFFE,), 65534),
        ("W", (0xFFFE,), 65534),
        ("I", (0xFFFE,), -2),
        ("D", (0xFFFE, 0xFFFF), 2**32 - 2),
        ("E", (0xFFFF, 0xFFFE), 2**32 - 2),
        ("L", (0xFFFE, 0xFFFF), -2),
        ("M", (0xFFFF, 0xFFFE), -2),
        ("F", (0x0000, 0x3FC0), 1.5),
        ("H", (0x3FC0, 0x0000), 1.5),
    ],
)
def test_the_letters_of_modbus_addresses(letter, words, value):
    assert address(f"40001{letter},3").encoding.decode(words) == value


def test_a_value_is_raw_times_coef_plus_offset():
    tag = Fields({"Address": "40001,3", "Coef": "0.5", "Offset": "10"})
    assert address_of(tag, Fields()).encoding.decode((8,)) == 14


def test_a_topics_unit_and_host_override_the_tags_unless_they_are_unset():
    own = "40001,3,192.0.2.7"
    unset = address(own, "B", MbsSMB2="256", MbsSIP2="0.0.0.0")
    assert (unset.unit, unset.host, unset.period) == (3, "192.0.2.7", 2)
    found = address(own, "B", MbsSMB2="9", MbsSIP2="192.0.2.8", MbsPR2="500")
    assert (found.unit, found.host, found.period) == (9, "192.0.2.8", 0.5)
    assert address("40001", MbsSMB1="4").unit == 4


def test_check_names_each_address_and_route_that_cannot_be_polled(bench):
    rows = [
        "Good;S73&400;A;DB5F0;1",
        "Dotted;S73&400;A;DB5.DBD0;1",
        "Wide;S73&400;A;MB0#8;0",
        "Words;S73&400;A;DB5B0;6",
        "Mpi1;S73&400;B;MB0,MPI,2;2",
        "Mpi2;S73&400;B;MB1,MPI,2;2",
        "Off;S73&400;C;MB0;2",
        "Grid;ABLOGIX;A;Grid[1,2].Speed/3,192.0.2.8,1,0;0",
        "Far;ABLOGIX;A;Speed,192.0.2.8,1,2,2,192.0.2.9,1,0;1",
        "Typo;MODBUS;A;4x1,1;1",
        "Old;DF1;A;N7:0;2",
    ]
    topics = "EnabledA:1|GlobAddrA:ISOTCP,192.0.2.5,03.02|EnabledB:1|EnabledC:0"
    head = f":System\nIOSrv0:S73&400\nIOSrvData0:{topics}\n"
    head += ":TagList\nName;ServerName;TopicName;Address;Type\n"
    bench.write(head + "\n".join(rows), "config.txt")
    report = scriptlift.check(bench.write("END"))
    said = [found.message for found in report.diagnostics if found.code == "W211"]
    wanted = [
        "tag Dotted: 'DB5.DBD0' is no S7 address",
        "tag Wide: MB0#8: that type has no bit 8",
        "tag Words: it is a string tag",
        "route MPI,2 needs the eWON's own MPI or PROFIBUS port (Address of 2 tags)",
        "topic C is turned off",
        "route 192.0.2.8,1,2,2,192.0.2.9,1,0 is not supported",
        "tag Typo: '4x1,1' is no Modbus address",
        "IO server DF1",
    ]
    assert [words for words in wanted if not any(words in text for text in said)] == []
    assert len(said) == len(wanted)
