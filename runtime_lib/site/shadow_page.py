"""A shadow run's report as one page, with no script and nothing to fetch."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import Any

from runtime_lib.kernel.fields import spell_duration

_VERDICTS = {
    "agrees": "Every output that was compared agrees with the old controller.",
    "failed": "This run does not show that the two controllers agree.",
    "running": "The run had not ended when this report was saved.",
}
_STYLE = """
body { max-width: 70em; margin: auto; padding: 1em; color: #1c2430; font: 15px/1.45 sans-serif; }
.verdict { padding: 0.6em 1em; border-radius: 6px; background: #fff3bf; }
.agrees { background: #e2f5e9; } .failed { background: #fde7e5; }
.table { overflow-x: auto; } table { width: 100%; border-collapse: collapse; }
th, td { padding: 0.3em 0.6em; border-bottom: 1px solid #dde2e9; text-align: left; }
td { vertical-align: top; white-space: pre-wrap; } td:last-child { overflow-wrap: anywhere; }
"""


def shadow_page(report: dict[str, Any]) -> str:
    outputs, verdict = report["outputs"], report["verdict"]
    failures = "".join(f"<li>{escape(failure)}</li>" for failure in report["failures"])
    about = (
        f"The run of {report['site']} began at {_time(report['began'])} and lasted "
        f"{spell_duration(report['seconds'])}. A difference counts once it has lasted "
        f"{spell_duration(report['grace'])}. Reals may differ by {report['tolerance']:g}."
    )
    counts = ", ".join(f"{count} {kind}" for kind, count in report["unsent_counts"].items())
    messages = (
        (_time(message["time"]), message["kind"], _fields(message["fields"]))
        for message in report["unsent_messages"]
    )
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>Shadow run</title><style>{_STYLE}</style><h1>Shadow run</h1>",
            f'<div class="verdict {verdict}"><b>{_VERDICTS[verdict]}</b>',
            f"<ul>{failures}</ul></div>" if failures else "</div>",
            f"<p>{escape(about)}</p><h2>Outputs</h2>",
            _table(
                ["Output", "Compared for", "Our values", "Their values", "Differences", "Remarks"],
                map(_output_row, outputs),
            ),
            "<h2>Differences</h2>",
            _table(["Began", "Ended", "Output", "Ours", "Theirs"], sorted(_differences(outputs))),
            "<h2>Messages that would have been sent</h2>",
            f"<p>None of these was sent: {escape(counts)}.</p>" if counts else "",
            _table(["Time", "Kind", "Content"], messages),
        ]
    )


def _output_row(output: dict[str, Any]) -> Sequence[object]:
    ours, theirs, brief = output["ours"], output["theirs"], output["within_grace_count"]
    remarks = {
        "It cannot be read, so it is not compared.": not output["is_readable"],
        "It never changed, so this shows little.": len(ours["values"])
        == len(theirs["values"])
        == 1,
        "It differed when the run ended.": output["differs_at_end"],
        f"Differences that ended within the grace period: {brief}.": brief,
    }
    return (
        output["point"],
        spell_duration(output["compared_seconds"]),
        _values(ours),
        _values(theirs),
        output["difference_count"],
        " ".join(remark for remark, holds in remarks.items() if holds),
    )


def _differences(outputs: list[dict[str, Any]]) -> Iterator[tuple[str, ...]]:
    for output in outputs:
        for found in output["differences"]:
            ended = _time(found["ended"]) if found["ended"] else "not ended"
            values = str(found["ours"]), str(found["theirs"])
            yield _time(found["began"]), ended, output["point"], *values


def _values(seen: dict[str, Any]) -> str:
    if seen["has_more"]:
        return f"many, from {seen['lowest']} to {seen['highest']}"
    return ", ".join(map(str, seen["values"]))


def _fields(fields: dict[str, object]) -> str:
    def spelled(value: object) -> str:
        text = str(value).replace("\r\n", "\n").rstrip("\n")
        return "".join(one if one.isprintable() or one == "\n" else repr(one)[1:-1] for one in text)

    return "\n".join(f"{name}: {spelled(value)}" for name, value in fields.items() if value != "")


def _time(iso: str) -> str:
    return iso.replace("T", " ")


def _table(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>\n"

    body = "".join(row("td", cells) for cells in rows)
    table = f'<div class="table"><table>{row("th", titles)}{body}</table></div>'
    return table if body else "<p>There are none.</p>"
