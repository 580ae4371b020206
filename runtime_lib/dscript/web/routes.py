"""A dScript board's web interface: its pages, their status files, dscript.cgi and the password."""

import mimetypes
import re
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from urllib.parse import unquote_to_bytes
from xml.sax.saxutils import escape

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from runtime_lib.byte_text import charset_of, readable, to_bytes, to_text
from runtime_lib.dscript.web import pages
from runtime_lib.dscript.web.login import Login
from runtime_lib.dscript.web.model import WebModel
from runtime_lib.kernel.points import PointError
from runtime_lib.web.bridge import Bridge
from runtime_lib.web.headers import is_from_other_site
from runtime_lib.web.replies import Refusal

_COMMAND = "dscript.cgi"
_SEVERAL_COMMANDS = "_unsent.cgi"
"""Our own. ajax.js sends it the commands that are still waiting when a page is left."""
_HTML, _FILLED = (".htm", ".html"), (".htm", ".html", ".js", ".css", ".xml", ".txt", ".json")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def board_interface(site: WebModel, bridge: Bridge) -> Starlette:
    login = Login()

    async def answer(request: Request) -> Response:
        response = await bridge.wait_for(_Visit(site, login, request).begin)
        response = response or PlainTextResponse("The board has stopped.", 503)
        response.headers["Cache-Control"] = "no-store"
        return response

    return Starlette(routes=[Route("/{name:path}", answer)])


class _Visit:
    """One request. It is answered in the scheduler's thread, so it sees one moment of the board."""

    def __init__(self, site: WebModel, login: Login, request: Request) -> None:
        self._site, self._login, self._request = site, login, request

    def begin(self, send: Callable[[Response], None]) -> None:
        name, query = self._request.path_params["name"].lower(), self._request.scope["query_string"]
        if reply := self._before_content(name):
            send(reply)
        elif name == _COMMAND:
            self._commands([query], send)
        elif name == _SEVERAL_COMMANDS:
            self._commands(list(map(unquote_to_bytes, query.split(b"&"))), send)
        elif name == pages.HELPERS:
            helpers = files(__package__).joinpath("ajax.js").read_bytes()
            send(Response(helpers, media_type="text/javascript"))
        else:
            reply = (
                self._file(name) or self._status(name) or PlainTextResponse("No such file.", 404)
            )
            if name.endswith(_HTML):
                self._login.session(self._request, reply)
            send(reply)

    def _before_content(self, name: str) -> Response | None:
        """Logging in and out, and the refusals."""
        site = self._site
        if name == "_pw.htm" and site.offers_setup:
            reply = HTMLResponse("<p>The password is installed in this browser.</p>")
            self._login.install(reply, site.password)
            return reply
        if name == "_loggedout.htm":
            goodbye = self._file(name) or HTMLResponse("<p>You are logged out.</p>")
            self._login.log_out(self._request, goodbye)
            return goodbye
        if not self._login.admits(self._request, site.password):
            asking = {"WWW-Authenticate": 'Basic realm="dScript"'}
            return PlainTextResponse("This needs the board's password.", 401, asking)
        if name.startswith("_config") and not site.is_unlocked:
            cause = "Configuration pages need a USB cable: device.usb = true in a scenario."
            return PlainTextResponse(cause, 403)
        if name in (_COMMAND, _SEVERAL_COMMANDS):
            if is_from_other_site(self._request):
                return PlainTextResponse("Another site's page may not set values.", 403)
            try:
                site.require_writes()
            except Refusal as refusal:
                return PlainTextResponse(str(refusal), refusal.status)
        return None

    def _commands(self, pairs: list[bytes], send: Callable[[Response], None]) -> None:
        """Answers after the last. Pages send values raw as well, so `&` and `+` are plain text."""
        site, login, reply = self._site, self._login, PlainTextResponse("OK")
        session = login.session(self._request, reply)

        def write(pair: bytes) -> None:
            nonlocal reply
            login.begin_command(session, site.password)
            try:
                site.write(*(to_text(unquote_to_bytes(part)) for part in pair.split(b"=", 1)))
            except PointError as error:
                reply = PlainTextResponse(str(error), 400)

        def finish(number: int) -> None:
            login.end_command(site.password)
            if number == len(pairs):
                send(reply)

        if not all(b"=" in pair for pair in pairs):
            send(PlainTextResponse("Expected dscript.cgi?name=value.", 400))
            return
        for number, pair in enumerate(pairs, 1):
            site.take_in_turn(partial(write, pair), partial(finish, number))

    def _content(self, name: str) -> bytes | None:
        """All files lie in one folder. Names with a leading dot are the editor's backups."""
        folder = self._site.pages
        for path in sorted(folder.iterdir()) if folder and folder.is_dir() else ():
            is_plain = not (path.is_symlink() or name.startswith("."))
            if path.name.lower() == name.lower() and is_plain and path.is_file():
                return path.read_bytes()
        return None

    def _lookup(self, name: str) -> tuple[str, bool] | None:
        value = self._site.read(name)
        return None if value is None else (value, self._site.is_markup(name))

    def _file(self, name: str) -> Response | None:
        if (content := self._content(name)) is None:
            return None
        kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
        if name.endswith(_FILLED):
            is_html = name.endswith(_HTML)
            text = pages.filled(
                to_text(content), self._lookup, is_html=is_html or name.endswith((".xml", ".txt"))
            )
            content = to_bytes(pages.with_helpers(text) if is_html else text)
            kind += f"; charset={charset_of(content)}"
        return Response(content, media_type=kind)

    def _status(self, name: str) -> Response | None:
        """The values that the page of the same name passes to getValue."""
        stem, _, extension = name.rpartition(".")
        page = next(filter(None, (self._content(stem + suffix) for suffix in _HTML)), None)
        if extension != "xml" or page is None:
            return None
        scripts = (self._content(file) or b"" for file in pages.script_files(to_text(page)))
        values = (
            (name, self._site.read(name))
            for name in pages.asked_for(to_text(page + b"".join(scripts)))
        )
        elements = "".join(
            f"<{name}>{escape(_NOT_IN_XML.sub('', value))}</{name}>\n"
            for name, value in values
            if value is not None
        )
        content = to_bytes(f"<response>\n{elements}</response>\n")
        return Response(readable(to_text(content)), media_type="text/xml")
