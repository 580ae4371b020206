"""The WMPro's routes, and who may use each."""

import hmac
from collections.abc import Awaitable, Callable
from functools import partial

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from runtime_lib.byte_text import charset_of, in_device_encoding, to_bytes, to_text
from runtime_lib.controller.base import Controller
from runtime_lib.web.bridge import Bridge
from runtime_lib.web.headers import (
    basic_login,
    body_of,
    form_fields,
    is_from_other_site,
    is_local,
)
from runtime_lib.web.password import page_password
from runtime_lib.web.replies import Refusal, Visit
from runtime_lib.wmpro import wmshare
from runtime_lib.wmpro.operations import Operations
from runtime_lib.wmpro.web.reading import Reader
from runtime_lib.wmpro.web.writing import Writer

Handler = Callable[[Request], Awaitable[str]]

_USERS = ("view", "operator", "config")
_INVALID = "Invalid arguments or data"
_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}


def wmpro_interface(controller: Controller, operations: Operations, bridge: Bridge) -> Starlette:
    pages = _Pages(controller, operations, bridge)
    handlers: dict[str, Handler] = {
        "getpar.ssi": pages.getpar,
        "getpart.ssi": partial(pages.getpar, ending="\x04"),
        "getparx.ssi": partial(pages.getpar, is_extended=True),
        "backup.par": pages.backup,
        "putpar.cgi": pages.putpar,
        "putpar.par": pages.upload,
        wmshare.FILE_NAME: pages.share,
    }
    return Starlette(
        routes=[
            Route(f"/{name}", _answering(handler), methods=["GET", "POST"])
            for name, handler in handlers.items()
        ]
    )


def _answering(handler: Handler) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            text, status = await handler(request), 200
        except Refusal as refusal:
            text, status = str(refusal), refusal.status
        asking = {"WWW-Authenticate": 'Basic realm="WMPro"'} if status == 401 else {}
        content = to_bytes(in_device_encoding(text))
        return Response(
            content, status, _HEADERS | asking, f"text/plain; charset={charset_of(content)}"
        )

    return answer


class _Pages:
    def __init__(self, controller: Controller, operations: Operations, bridge: Bridge) -> None:
        self._controller, self._operations, self._bridge = controller, operations, bridge
        self._password = page_password(controller.kernel, "config").encode()

    async def getpar(self, request: Request, *, is_extended: bool = False, ending: str = "") -> str:
        self._require_reader(request)
        asked = (await form_fields(request)).get("pararg", "")

        def read() -> str:
            self._require_running()
            try:
                return Reader(self._operations).get(asked, is_extended=is_extended) + ending
            except ValueError as error:
                raise Refusal(400, f"GETPAR {asked[:200]}: {_INVALID}\n{error}{ending}") from None

        return await self._bridge.call(read)

    async def backup(self, request: Request) -> str:
        self._require_reader(request)
        lines = await self._bridge.call(lambda: list(Reader(self._operations).backup()))
        return "\r\n".join([*lines, ""])

    async def share(self, request: Request) -> str:
        """As on the device, anyone may read this."""

        def read() -> str:
            self._require_running()
            text = wmshare.exported(self._operations.wmpro.plant, request.scope["server"][0])
            if text is None:
                raise Refusal(
                    404, "Nothing is shared. The keys are p2321, and their channels p2322."
                )
            return text

        return await self._bridge.call(read)

    async def putpar(self, request: Request) -> str:
        writer = self._writer(request)
        await self._write(partial(writer.put, await form_fields(request)))
        return "PUTPAR OK"

    async def upload(self, request: Request) -> str:
        writer = self._writer(request)
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            content = max((await form_fields(request)).values(), key=len, default="")
        else:
            content = to_text(await body_of(request))
        skipped = await self._write(partial(writer.upload, content))
        return "PUTPAR OK" + f"\nLines left out, as they are not emulated: {skipped}" * bool(
            skipped
        )

    async def _write(self, work: Callable[[], int | None]) -> int | None:
        def write() -> int | None:
            self._controller.require_page_writes()
            try:
                return work()
            except ValueError as error:
                parameter, cause = error.args
                raise Refusal(400, f"PUTPAR {parameter}: {_INVALID}\n{cause}") from None

        return await self._bridge.call(write)

    def _user(self, request: Request) -> str:
        """Who has logged in, if anyone has."""
        user, password = basic_login(request)
        name = to_text(user).lower()
        return name if hmac.compare_digest(password, self._password) and name in _USERS else ""

    def _require_reader(self, request: Request) -> None:
        if not (is_local(request) or request.scope.get("has_token") or self._user(request)):
            raise Refusal(401, "From another machine, this needs a login.")

    def _writer(self, request: Request) -> Writer:
        user = self._user(request)
        Visit(request.url.path, {}, bool(user), is_from_other_site(request)).require_login()
        if user == "view":
            raise Refusal(403, "The user view may only read.")
        return Writer(self._operations, user)

    def _require_running(self) -> None:
        """Before the start and after a fatal error, a client would take old values for new."""
        if self._controller.kernel.health.awaited_inputs or self._controller.fatal_error:
            raise Refusal(503, "The script is not running, so its values are not current.")
