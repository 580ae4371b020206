"""An export block descriptor, such as `$dtHL $ftT $st_h2`: its fields, and what they ask for."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from runtime_lib.ewon.history.archive import Mark, Span
from runtime_lib.kernel.log_time import to_milliseconds


class ExportType(NamedTuple):
    formats: str
    """The default comes first."""
    file_stem: str
    fields: str = ""
    """Those that it uses besides $ft, $fn and $ct. The device ignores any other."""


_OF_LOGS = "st et ut ts"
TYPES = {
    "HL": ExportType("BTHG", "ircall", f"{_OF_LOGS} tn fl"),
    "HS": ExportType("TH", "history_strings", f"{_OF_LOGS} tn fl"),
    "HT": ExportType("TH", "history_table", f"{_OF_LOGS} tn fl in"),
    "RL": ExportType("BTHG", "real_time", f"{_OF_LOGS} tn"),
    "AH": ExportType("TH", "hst_alm", f"{_OF_LOGS} tn"),
    "EV": ExportType("TH", "events", _OF_LOGS),
    "IV": ExportType("BTH", "inst_val", "tn fl"),
    "IS": ExportType("TH", "inst_str", "tn fl"),
    "AR": ExportType("TH", "rt_alm", "tn"),
    "TL": ExportType("TH", "var_lst"),
    "SS": ExportType("TH", "sstat"),
    "ES": ExportType("TH", "estat"),
    "SE": ExportType("BTH", "value", "se"),
    "UF": ExportType("BTH", "", "uf"),
    "CF": ExportType("TB", "config"),
    "SC": ExportType("T", "comcfg"),
}
EXTENSIONS = {"B": "bin", "T": "txt", "H": "htm", "G": "png"}
IN_TEXT = re.compile(r"""(&?)\[(\s*\$[a-z]{2}(?:"[^"]*"|[^]["])*)\]""")
"""With `&` before it, a mail's attachment."""
_FIELD = re.compile(r"""\$([a-z]{2})(?:"([^"]*)"|'([^']*)'|([^\s$\[\]]*))""")
_SPACED_TIME = re.compile(r"(\$[se]t_[smhd]?)\s*(?:\+\s*)?(?=[0-9])")
"""As in `$st_m + 5`, where an author's `+` has slipped inside the quotes."""
_RELATIVE = re.compile(r"_([smhd]?)([0-9]{1,9})")
_ABSOLUTE = re.compile(r"([0-9]{8})(?:_([0-9]{6})((?:_[0-9]{1,9}){0,3}))?")
_SECONDS = {"s": 1, "m": 60, "": 60, "h": 3600, "d": 86400}


class ExportError(Exception):
    """The text says why the export cannot be made."""


@dataclass(frozen=True)
class Descriptor:
    kind: str
    form: str
    fields: dict[str, str]

    @classmethod
    def parse(cls, text: str) -> "Descriptor":
        found = _FIELD.finditer(_SPACED_TIME.sub(r"\1", text))
        fields = {field[1]: field[field.lastindex or 0] for field in found}
        if (kind := fields.get("dt")) is None:
            raise ExportError(f"{text!r} has no $dt to say what is to be exported")
        if kind not in TYPES:
            raise ExportError(f"$dt{kind} is not supported; these are: {', '.join(TYPES)}")
        used = ("ft", "fn", "ct", *TYPES[kind].fields.split())
        fields = {name: value for name, value in fields.items() if name in used}
        # A real device has answered $ftTA with text, so only the first letter counts.
        made = cls(kind, fields.get("ft", TYPES[kind].formats)[:1], fields)
        made._check()
        return made

    @property
    def file_name(self) -> str:
        own = self.path.rpartition("/")[2] if self.kind == "UF" else ""
        extension = EXTENSIONS["T" if self.kind in ("SE", "CF") else self.form]
        usual = own or f"{TYPES[self.kind].file_stem}.{extension}"
        usual += ".gz" if "ct" in self.fields else ""
        return self.fields.get("fn", "").rpartition("/")[2] or usual

    @property
    def path(self) -> str:
        """The path of the user's file that the descriptor names."""
        given = (self.fields.get("uf") or self.fields.get("fn", "")).lstrip("/")
        return "/usr/" + given.removeprefix("usr/")

    def span(self, now: int, last_sent: int) -> Span:
        """`last_sent` is the number of the row that the time L stands for."""
        start, end = self.fields.get("st", ""), self.fields.get("et", "")
        span = Span()
        if start == "L":
            span = span._replace(after_row=last_sent)
        elif start:
            span = span._replace(first=_mark(start, now, 0))
        if end == "L":
            return span._replace(last_row=last_sent)
        return span._replace(last=_mark(end, now, 2**31)) if end else span

    def _check(self) -> None:
        kind, form, fields = self.kind, self.form, self.fields
        if (kind, form) == ("RL", "B"):
            raise ExportError("the binary form of $dtRL is not published; add $ftT")
        if not form or form not in TYPES[kind].formats:
            formats = TYPES[kind].formats.removeprefix("B" if kind == "RL" else "")
            known = ", ".join(f"$ft{letter}" for letter in formats)
            raise ExportError(f"$dt{kind} has no format $ft{form}; it has {known}")
        if not fields.get("tn") and (kind == "RL" or form == "G"):
            raise ExportError(f"$dt{kind} $ft{form} needs one tag, named with $tn")
        if kind == "SE" and not fields.get("se"):
            raise ExportError("$dtSE needs an expression, given with $se")
        if kind == "UF" and self.path == "/usr/":
            raise ExportError("$dtUF needs a file, named with $uf")
        patterns = {"fl": "[A-DX]*", "in": "0*[1-9][0-9]{0,8}", "ct": "G", "ts": "[UL]"}
        for name in fields.keys() & patterns.keys():
            if not re.fullmatch(patterns[name], fields[name]):
                raise ExportError(f"${name} does not take {fields[name]!r}")
        self.span(0, 0)


def _mark(text: str, now: int, missing: int) -> Mark:
    """`missing` stands for the parts of a mark that the text leaves out."""
    if relative := _RELATIVE.fullmatch(text):
        return now - 1000 * _SECONDS[relative[1]] * int(relative[2]), missing, missing
    try:
        if not (found := _ABSOLUTE.fullmatch(text)):
            raise ValueError
        moment = datetime.strptime(found[1] + (found[2] or "000000"), "%d%m%Y%H%M%S")
    except ValueError:
        raise ExportError(f"{text!r} is not a time like _m10, 31122026_235900 or L") from None
    ms, count, tag = [*map(int, (found[3] or "").split("_")[1:]), *[missing] * 3][:3]
    return to_milliseconds(moment) + min(ms, 999), count, tag
