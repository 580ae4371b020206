"""The report of a shadow run, as JSON and as a page."""

import json
from collections import Counter
from pathlib import Path
from typing import Any

from runtime_lib.byte_text import readable
from runtime_lib.input_files import InputError, reason
from runtime_lib.io.bus.shadow import Shadow, ShadowedOutput, ValuesSeen
from runtime_lib.kernel.clock import SECOND
from runtime_lib.kernel.core import Kernel
from runtime_lib.kernel.record_kinds import MESSAGE_KINDS
from runtime_lib.kernel.trace import Record, for_json
from runtime_lib.masking import Masker, secrets_within
from runtime_lib.site.shadow_page import shadow_page

REPORT_FORMAT = 1
_MOST_MESSAGES, _LONGEST_TEXT, _SAVE_SECONDS = 1000, 2000, 60
_NOT_CONTENT = ("t", "kind", "delivered", "emulated")


class ShadowReport:
    """It is saved at the start, each minute and at the end, so a power cut loses little.

    Without `path` it goes beside the site file, and failing to write it is only a warning.
    """

    def __init__(self, shadow: Shadow, kernel: Kernel, site_file: Path, path: Path | None) -> None:
        self._shadow, self._kernel, self._site_file = shadow, kernel, site_file
        self._is_asked_for = path is not None
        stamp = f"{kernel.date_time():%Y%m%d-%H%M%S}"
        self.page = path or site_file.with_name(f"shadow-{stamp}.html")
        if self.page.suffix.lower() != ".html":
            raise InputError("--report", "it takes a name that ends in .html")
        self._counts: Counter[str] = Counter()
        self._messages: list[dict[str, Any]] = []

    def begin(self) -> None:
        """Raises InputError."""
        for file in (self.page, self.page.with_suffix(".json")):
            if file.exists():
                raise InputError(file, "this file already exists; choose another with --report")
        if (fault := self.save(None)) and self._is_asked_for:
            raise InputError(self.page, fault)
        self._kernel.trace.listeners.append(self._note)
        self._kernel.scheduler.in_background(_SAVE_SECONDS, lambda: self.save(None))

    def save(self, failures: list[str] | None) -> str | None:
        """`failures` is None while the run goes on. Gives the cause if it cannot be written."""
        content = self._content(failures)
        texts = {".json": json.dumps(content, indent=1), self.page.suffix: shadow_page(content)}
        try:
            self.page.parent.mkdir(parents=True, exist_ok=True)
            for suffix, text in texts.items():
                draft = self.page.with_suffix(f"{suffix}.new")
                draft.write_text(text + "\n", encoding="utf-8", errors="replace")
                draft.replace(self.page.with_suffix(suffix))
        except OSError as error:
            self._kernel.warn(fault := f"cannot write the shadow report: {reason(error)}")
            return fault
        return None

    def _note(self, record: Record) -> None:
        if record["kind"] in MESSAGE_KINDS and record.get("emulated"):
            self._counts[record["kind"]] += 1
            if len(self._messages) < _MOST_MESSAGES:
                fields = {
                    key: _shown(one) for key, one in record.items() if key not in _NOT_CONTENT
                }
                time = self._time(self._kernel.clock.now())
                self._messages.append({"time": time, "kind": record["kind"], "fields": fields})

    def _content(self, failures: list[str] | None) -> dict[str, Any]:
        shadow, now = self._shadow, self._kernel.clock.now()
        return {
            "format": REPORT_FORMAT,
            "site": self._site_file.name,
            "verdict": "running" if failures is None else "failed" if failures else "agrees",
            "failures": failures or [],
            "began": self._time(0),
            "seconds": round(now / SECOND, 1),
            "grace": shadow.grace,
            "tolerance": shadow.tolerance,
            "outputs": [self._output(*pair) for pair in sorted(shadow.outputs.items())],
            "unsent_counts": dict(self._counts),
            "unsent_messages": self._messages,
        }

    def _output(self, name: str, output: ShadowedOutput) -> dict[str, Any]:
        return {
            "point": name,
            "is_readable": output.is_readable,
            "compared_seconds": round(output.compared / SECOND, 1),
            "ours": _seen(output.ours),
            "theirs": _seen(output.theirs),
            "difference_count": output.count,
            "within_grace_count": output.brief,
            "differs_at_end": output.open is not None,
            "differences": [
                {
                    "began": self._time(found.began),
                    "ended": None if found.ended is None else self._time(found.ended),
                    "ours": for_json(found.ours),
                    "theirs": for_json(found.theirs),
                }
                for found in output.differences
            ],
        }

    def _time(self, moment: int) -> str:
        return self._kernel.calendar_at(moment).isoformat(timespec="seconds")


def _seen(values: ValuesSeen) -> dict[str, object]:
    return {
        "values": list(map(for_json, values.first)),
        "has_more": values.has_more,
        "lowest": for_json(values.lowest),
        "highest": for_json(values.highest),
    }


def _shown(value: object) -> object:
    """A report is passed around, so it has no passwords in it."""
    if isinstance(value, bool | int):
        return value
    text = readable(value) if isinstance(value, str) else json.dumps(value) if value else ""
    text = Masker(secrets_within(text[: 2 * _LONGEST_TEXT]))(text[: 2 * _LONGEST_TEXT])
    return text[:_LONGEST_TEXT] + "…" * (len(text) > _LONGEST_TEXT)
