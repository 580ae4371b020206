"""A module that has gained a message, checked as docs/maintaining.md says."""

import pytest

import scriptlift
from scriptlift.testing import assert_same_trace

SCRIPT = """
    ONCHANGE "Oil", "GOTO Look"
    END
    Look:
    IF Oil@ > 95 THEN
      SENDMAIL "a@example.com", "", "Sprężarka", "hot"
      SENDSMS "+15550100,gsm,0", "hot"
    ENDIF
"""
SCENARIO = """
duration = "5s"
initial.Oil = 0
[[at]]
time = 1
set.Oil = 99
"""
ADDED = 'self.ewon.send_sms("+15550101,gsm,0", "znów działa")'


@pytest.fixture
def source(bench):
    source = bench.write(SCRIPT)
    module = scriptlift.convert(source, source.with_suffix(".py"), encoding="cp1250").output
    bench.write(SCENARIO, "scenario.toml")
    assert scriptlift.run(module, scenario=bench.folder / "scenario.toml", trace=bench.folder / "t")
    edit(source, "self.ewon.send_mail(", f"{ADDED}\n            self.ewon.send_mail(")
    return source


def edit(source, old, new):
    code = (module := source.with_suffix(".py")).read_text("utf-8")
    assert code.count(old) == 1
    module.write_text(code.replace(old, new), "utf-8")


def verified(source, **options):
    return scriptlift.verify(
        source, scenario=source.with_name("scenario.toml"), scenarios=20, **options
    )


def test_an_ignored_sms_does_not_delay_the_mail_behind_it(source):
    files = (source.with_suffix(".py"), source.with_name("scenario.toml"), source.with_name("t"))
    assert not verified(source).ok
    assert verified(source, ignore=["sms", "action"]).ok
    assert_same_trace(*files, ignore=["sms", "action"])


def test_a_changed_mail_is_still_found_and_is_shown_in_the_module_s_encoding(source):
    edit(source, "Sprężarka", "Łódź")
    summary = verified(source, ignore=["sms", "action"]).summary()
    assert "subject='Sprężarka'" in summary and "subject='Łódź'" in summary


def test_a_text_in_plain_letters_meets_its_expectation(source, bench):
    expected = 'expect_trace = { kind = "sms", text = "znów działa", count = 1 }'
    scenario = bench.write(f"{SCENARIO}[[at]]\ntime = 3\n{expected}", "more.toml")
    result = scriptlift.run(source.with_suffix(".py"), scenario=scenario)
    assert result.ok and result.passed == 1
