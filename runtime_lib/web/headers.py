"""Helpers for HTTP requests: basic login, origin checks, limited bodies and text encoding."""

import base64
from email import message_from_bytes, policy
from ipaddress import ip_address
from urllib.parse import parse_qsl, urlsplit

from starlette.requests import Request

from runtime_lib.byte_text import to_bytes, to_text
from runtime_lib.web.replies import Refusal

_LARGEST_BODY, _MOST_FIELDS = 2**20, 1000


def basic_login(request: Request) -> tuple[bytes, bytes]:
    """The user and the password; empty if there are none."""
    scheme, _, given = request.headers.get("authorization", "").partition(" ")
    try:
        user, _, password = base64.b64decode(given if scheme.lower() == "basic" else "").partition(
            b":"
        )
    except ValueError:
        return b"", b""
    return user, password


def is_from_other_site(request: Request) -> bool:
    """Browsers send Sec-Fetch-Site only to loopback and over TLS, so the others count too."""
    headers = request.headers
    if said := headers.get("sec-fetch-site"):
        return said not in ("none", "same-origin")
    page = headers.get("origin") or headers.get("referer")
    try:
        return page is not None and urlsplit(page).netloc != headers.get("host")
    except ValueError:
        return True


async def body_of(request: Request, most: int = _LARGEST_BODY) -> bytes:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > most:
            raise Refusal(413, f"A request has at most {most} bytes.")
    return body


async def form_fields(request: Request) -> dict[str, str]:
    """Read the fields of the query and the body. Each byte becomes one character."""
    body = await body_of(request)
    kind = request.headers.get("content-type", "")
    found = _encoded(request.scope["query_string"])
    if not kind.lower().startswith("multipart/"):
        return found | _encoded(body)
    whole = message_from_bytes(to_bytes(f"Content-Type: {kind}\r\n\r\n") + body, policy=policy.HTTP)
    for part in whole.iter_parts():
        name, value = (
            part.get_param("name", header="content-disposition"),
            part.get_payload(decode=True),
        )
        if isinstance(name, str) and isinstance(value, bytes):
            found[name] = to_text(value)
    return found


def _encoded(data: bytes) -> dict[str, str]:
    try:
        return dict(parse_qsl(to_text(data), True, encoding="latin-1", max_num_fields=_MOST_FIELDS))
    except ValueError:
        raise Refusal(413, f"A request has at most {_MOST_FIELDS} fields.") from None


def is_local(request: Request) -> bool:
    """Whether the request has come in on loopback, where reading needs no login."""
    return ip_address(request.scope["server"][0]).is_loopback
