"""Each active setting that is not followed is named, and nothing that the factory has set."""

import pytest

import scriptlift
from tests.dxm.test_configuration import WAITS, configure, rule

# The values are those that public files from the configuration tool have in common.
FACTORY = """
    <file_info><info device="DXM700" version="4.15.0.0"/></file_info>
    <local_regs><reg num="1" name="Level" units="cm" tag="A" logfiles="1" lcd="0"/></local_regs>
    <cascade/><constant/><calculate/><thresholds/><trend/><rtu_read/><rtu_write/>
    <sched_holidays/><sched_commands/><sched_events/><system_types/><fwall/>
    <astro_clock><set dst="0" lat="0" lon="0" zone="0"/></astro_clock>
    <gps><unit enabled="0" poll="00:00:00"/></gps>
    <master_mode><mode opt="1" state="0"/></master_mode>
    <rtu_device><bus baud="19200" commtype="485" parity="0" port="2" timeout="5.000"/></rtu_device>
    <scripts><script enabled="1" path="script.sb" baud="19200" data="8" parity="0"/></scripts>
    <timekeepers><timekeeper name="external" enabled="1" interval="0" priority="3"/></timekeepers>
    <log_files>
      <fileinfo><message/><log name="LogFile1.txt" enab="0" rate="00:00:00"/></fileinfo>
      <fileinfo><message/><log name="HttpLog.txt" enab="1" rate="00:00:00" email=""/></fileinfo>
    </log_files>
    <email_server><server smtp="" port="25"/></email_server>
    <sms><sms_recipient><recipient name="SMS Recipient 1" phone=""/></sms_recipient></sms>
    <server_params><server apn="IP" defaddr="192.168.0.1" sms="0"/><cx en="1"/></server_params>
    <http_push><dns address="0.0.0.0"/><push enabled="1" interval="00:00:00"/></http_push>
    <iot><mqtt en="0" port="8883"/></iot>
"""
SKIPS_HOLIDAYS = """
    <sched_events><event reg="1" days="M" start="08:00:00" on="1" exclude="1"/></sched_events>
"""
RULE_KINDS = ["cascade", "constant", "calculate", "thresholds", "trend", "sched_commands"]


def named(bench, inside):
    configure(bench, inside)
    found = scriptlift.check(bench.write(WAITS)).diagnostics
    return [each.message.partition("not converted: ")[2] for each in found if each.code == "W211"]


def test_a_configuration_as_the_factory_leaves_it_draws_no_warning(bench):
    assert named(bench, FACTORY) == []


@pytest.mark.parametrize("kind", [*RULE_KINDS, "sched_holidays", "tracker"])
def test_a_rule_whose_form_nobody_has_seen_is_named(bench, kind):
    inside = f'<{kind}><rule name="Frost"/><rule name="Off" enabled="0"/></{kind}>'
    assert named(bench, inside) == [f'{kind}: rule "Frost"']
    assert f'Not converted: {kind}: rule "Frost"' in bench.run(WAITS).summary()


@pytest.mark.parametrize(
    ("before", "after", "message"),
    [
        ('enab="0"', 'enab="1"', 'log_files: log "LogFile1.txt"'),
        ('email=""', 'email="a@example.com"', 'log_files: log "HttpLog.txt"'),
        ('interval="00:00:00"', 'interval="00:05:00"', "http_push: push"),
        ('mqtt en="0"', 'mqtt en="1"', "iot: mqtt"),
        ('unit enabled="0"', 'unit enabled="1"', "gps: unit"),
        ('zone="0"', 'zone="-3"', "astro_clock: set: zone"),
        ('interval="0"', 'interval="3600"', 'timekeepers: timekeeper "external": interval'),
        ('sms="0"', 'sms="1"', "server_params: server: sms"),
        ('lcd="0"', 'lcd="3"', "local_regs: lcd of register 1"),
        ('lcd="0"', 'mapEIP="1"', "local_regs: mapEIP of register 1"),
        ('"8" parity="0"', '"8" parity="2"', "scripts: script: parity"),
        ("</scripts>", '<script path="b.sb"/></scripts>', "scripts: a further script, b.sb"),
        ('bus baud="19200"', 'bus baud="9600"', "rtu_device: bus: baud (set the bus in"),
        ('smtp=""', 'smtp="h" pwd="secret"', "email_server: server: smtp, pwd (set the mail"),
        ("<fwall/>", '<modbus_tcp><server enabled="1"/></modbus_tcp>', "modbus_tcp: server (a"),
        ("<fwall/>", '<watchdog period="5"/>', "watchdog: watchdog"),
        ("<rtu_write/>", rule("rtu_write", change=5), "rtu_write: rule: change"),
        ("<rtu_read/>", rule("rtu_read", remfmt="text"), "rtu_read: rule, hold_reg as text"),
        ("<rtu_read/>", rule("rtu_read", remfmt="float"), "rtu_read: rule: a float needs two"),
        (
            "<rtu_read/>",
            rule("rtu_read", localreg=1001, count=3),
            "rtu_read: rule: it ends in the middle of a float",
        ),
        ("<sched_events/>", SKIPS_HOLIDAYS, "sched_events: event: exclude"),
    ],
)
def test_each_change_from_the_factory_that_is_not_followed_is_named(bench, before, after, message):
    (found,) = named(bench, FACTORY.replace(before, after))
    assert found.startswith(message)
    assert "secret" not in found
