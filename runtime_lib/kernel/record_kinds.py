"""The kinds of record that a trace has, and the fields of each."""

from collections.abc import Collection

from runtime_lib.suggestions import did_you_mean

_POINT = ("point", "value", "name")
_SENT = ("delivered", "emulated")
FIELDS: dict[str, tuple[str, ...]] = {
    "start": ("format", "time"),
    "write": _POINT,
    "input": _POINT,
    "history": _POINT,
    "quality": ("point", "quality"),
    "alarm": ("point", "state", "level", "user"),
    "print": ("text", "column", "line"),
    "page": ("text",),
    "log": ("text", "level", "name"),
    "database": ("number", "time", "values"),
    "bus-error": ("device", "cause"),
    "error": ("code",),
    "mail": ("to", "cc", "subject", "body", "files", "sender", *_SENT),
    "sms": ("to", "text", *_SENT),
    "trap": ("number", "text", *_SENT),
    "ftp": ("protocol", "host", "user", "passive", "path", "content", *_SENT),
    "http": ("method", "url", "user", "headers", "body", "fields", "files", "proxy", *_SENT),
    "bus": ("bus", "address", "data", *_SENT),
    "service": ("name", *_SENT),
    "action": ("id", "status", "unsent"),
    "mqtt": ("topic", "payload", "qos", "retain", *_SENT),
    "mqtt-subscribe": ("topic", "qos"),
    "mqtt-connection": ("client", "host", "port", "connected"),
    "open": ("link", "settings"),
    "send": ("link", "data", *_SENT),
    "receive": ("link", "data", "topic", "sender"),
    "close": ("link",),
    "line": ("link", "settings"),
    "break": ("link",),
    "dns": ("host", *_SENT),
    "ping": ("host", *_SENT),
    "link": ("link", "up"),
    "difference": ("point", "value", "theirs"),
    "agreement": ("point", "value"),
    "safe": ("point", "value"),
    "write-failed": ("point", "value", "cause"),
    "operator": ("action", "point", "value"),
    "clock-step": ("seconds",),
    "file": ("path", "data", "append"),
    "erase": ("path",),
    "rename": ("path", "to"),
    "config": ("group", "name", "changes", "value", "deleted"),
    **dict.fromkeys(("cls", "config-save", "halt", "go", "restart"), ()),
}
MESSAGE_KINDS = ("mail", "sms", "trap", "ftp", "http", "mqtt", "send", "bus", "service")


def unknown_in(kind: str, fields: Collection[str]) -> str | None:
    """Say what is wrong with a search for such records, if it could never find one."""
    if kind not in FIELDS:
        return f"a trace has no record of the kind {kind}; {_hint(kind, FIELDS)}"
    known = ("t", "kind", *FIELDS[kind])
    for name in (name for name in fields if name not in known):
        return f"a record of the kind {kind} has no field {name}; {_hint(name, known)}"
    return None


def _hint(name: str, known: Collection[str]) -> str:
    return did_you_mean(name, known, "did you mean {}?") or f"use one of {', '.join(known)}"
