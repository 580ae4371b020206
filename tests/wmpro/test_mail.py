"""Database mail (7.4) and device mail (9.5), as the user manual and A422 have them."""

import scriptlift
from tests.wmpro.conftest import application

COUNTING = application(
    """
    DEFINE N AS CHANNEL[1] NAME := "Count"; DECIMALS := 0; END;
    DEFINE Half AS CHANNEL[7] NAME := "Half"; UNIT := "m3"; END;
    DEFINE Log AS DATABASE[2] NAME := "Log"; CHANNELS := N, Half; UPDATE := INTERVALL 1 SECOND; END;
    DEFINE High AS ALARM[3] CONDITION := N > 4; END;
    """,
    "N <- N + 1; Half <- N / 2;",
)
MODULE = "p21x0y0z0=Boiler\np24x0y0z0=Mill Road\np200x0y0z0=00-30-5E-00-00-01\n"
ROWS = MODULE + "p1900x1y0z0=Report\np1902x1y0z0=2\np1909x1y0z0=2,1\np1910x0y0z0=a@example.com\n"
HEAD = "Boiler, Mill Road\n00-30-5E-00-00-01\n"


def counts(mail):
    return [int(line.split("\t")[2]) for line in mail["body"].splitlines()[4:]]


def test_a_database_mail_has_its_items_and_each_row_once(bench):
    bench.write(ROWS + "p1903x1y0z0=3\np1905x1y0z0=2\n", "backup.par")
    first, second = bench.records("mail", COUNTING, duration=6)
    assert (first["t"], first["to"], first["subject"]) == (2, "a@example.com", "Report")
    assert first["body"] == (
        f"{HEAD}2, Log\nTime\tHalf (m3)\tCount (-)\n"
        "2026-01-05 08:00:01\t0.5\t1\n2026-01-05 08:00:02\t1.0\t2\n"
    )
    assert counts(second) == [3, 4, 5]


def test_rows_that_were_not_delivered_go_with_the_next_mail_even_of_a_later_run(bench):
    bench.write(ROWS + "p1903x1y0z0=2\n", "backup.par")
    scenario = bench.write('duration = "5s"\nat = [{ time = "3s", down = "mail" }]', "s.toml")
    source, state = bench.write(COUNTING), bench.folder / "state"
    runs = [
        scriptlift.run(source, state=state, scenario=scenario),
        scriptlift.run(source, state=state, duration=2, start="2026-01-05T09:00:00"),
    ]
    mails = [record for run in runs for record in run.trace if record["kind"] == "mail"]
    assert [(mail["delivered"], counts(mail)) for mail in mails] == [
        (True, [1, 2]),
        (False, [3, 4]),
        (True, [3, 4, 5, 1, 2]),
    ]


def test_an_alarm_sends_the_latest_rows_up_to_the_limit(bench):
    bench.write(ROWS + "p1901x1y0z0=1\np1906x1y0z0=3\np1907x1y0z0=3\n", "backup.par")
    (mail,) = bench.records("mail", COUNTING, duration=20)
    assert counts(mail) == [3, 4, 5]


def test_a_mail_whose_used_flag_is_off_is_not_sent(bench):
    bench.write(ROWS + "p1903x1y0z0=1\np1913x1y0z7=0\n", "backup.par")
    assert bench.records("database", COUNTING, duration=3)
    assert not bench.records("mail", COUNTING, duration=3)


def test_without_a_recipient_the_mail_has_failed_and_check_says_so(bench):
    bench.write(ROWS.replace("a@example.com", "") + "p1903x1y0z0=2\n", "backup.par")
    result = bench.run(COUNTING, duration=2)
    assert result.warnings == ["the mail of Report has failed: p1910 gives no address"]
    assert "database mail 1 goes to nobody" in bench.said(COUNTING, "W209")[0][1]


def test_a_setting_in_an_unknown_form_is_named_and_does_not_stop_the_run(bench):
    bench.write(ROWS + "p1903x1y0z0=daily\n", "backup.par")
    assert "line 8 (p1903: interval takes a number" in bench.said(COUNTING, "W211")[0][1]
    assert bench.run(COUNTING, duration=2).ok


METER = """
    DEVICETYPE Meter NAMED "Water meter" TYPEID 77 IS
    PARAMETER Id : "Address";
    PUBLIC Volume : "Volume" ["m3"]DEC2; Open : "Valve";
    BAUDRATE 9600; CHECKSUM SUM8;
    TELEGRAM Read NAMED "Read" IS QUESTION DATA[0] := BYTE(Id); ANSWER SIZE 1 TIMEOUT 100 END;
    END;
"""
DEVICES = MODULE + "p2200x1y0z0=Meters\np2201x1y0z0=77\np2208x0y0z0=a@example.com;b@example.com\n"


def test_a_device_mail_lists_each_device_and_invents_no_value(bench):
    bench.write(DEVICES + "p2204x1y0z0=10\n", "backup.par")
    scenario = """
        duration = "10s"
        devices = [{ type_id = 77, number = 2, name = "Flat 1" }, { type_id = 77, number = 12 }]
        at = [{ time = "4s", set = { "DEV[2].Volume" = 1.5, "DEV[2].Open" = 1 } }]
    """
    (mail,) = bench.records("mail", METER, scenario)
    assert mail["to"] == "a@example.com,b@example.com"
    assert mail["body"] == (
        f"{HEAD}10, Water meter 77\n000\tName\tLast update\tStatus\tVolume (m3)\tValve (-)\n"
        "002\tFlat 1\t2026-01-05 08:00:04\t(OK)\t1.50\t1\n012\t\t\t(Trying)\t\t\n"
    )


def test_a_monthly_mail_of_the_31st_goes_out_on_a_short_month_s_last_day(bench):
    noon_of_31_january_2000 = 30 * 86400 + 12 * 3600
    backup = f"p2204x1y0z0={30 * 86400}\np2205x1y0z0={noon_of_31_january_2000}\n"
    bench.write(DEVICES + backup, "backup.par")
    days = ("02-27", "02-28", "03-30", "03-31")
    sent = [bench.records("mail", METER, duration=3, start=f"2026-{day}T11:59:58") for day in days]
    assert list(map(len, sent)) == [0, 1, 0, 1]
