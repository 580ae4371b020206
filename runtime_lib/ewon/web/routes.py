"""An eWON's web interface as HTTP: logins, form fields and headers."""

import asyncio
import hmac
from concurrent.futures import Future
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from runtime_lib.byte_text import charset_of, to_bytes, to_text
from runtime_lib.ewon.web.forms import Forms
from runtime_lib.web.bridge import Bridge
from runtime_lib.web.headers import basic_login, form_fields, is_from_other_site, is_local
from runtime_lib.web.replies import Refusal, Reply, Visit

_PATIENCE = 30


def ewon_interface(forms: Forms, bridge: Bridge) -> Starlette:
    async def answer(request: Request) -> Response:
        try:
            response = _response(await _reply(forms, bridge, request))
        except Refusal as refusal:
            asking = {"WWW-Authenticate": 'Basic realm="eWON"'} if refusal.status == 401 else {}
            response = PlainTextResponse(str(refusal), refusal.status, asking)
        response.headers.update({"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"})
        return response

    return Starlette(routes=[Route("/{path:path}", answer, methods=["GET", "POST"])])


async def _reply(forms: Forms, bridge: Bridge, request: Request) -> Reply:
    user, password = basic_login(request)
    is_known = to_text(user).lower() in map(str.lower, forms.logins)
    is_logged_in = hmac.compare_digest(password, forms.password.encode()) and is_known
    if not (is_logged_in or is_local(request)):
        raise Refusal(401, "This needs a login.")
    fields = await form_fields(request)
    visit = Visit(request.path_params["path"], fields, is_logged_in, is_from_other_site(request))
    made = await bridge.call(lambda: forms.answer(visit))
    try:
        if isinstance(made, Future):
            return await asyncio.wait_for(asyncio.wrap_future(made), _PATIENCE)
    except TimeoutError:
        raise Refusal(503, "The BASIC program is busy, and has not handled this request.") from None
    return made


def _response(reply: Reply) -> Response:
    if reply.location:
        # Always a path of this server: `//host` would be another's.
        return RedirectResponse("/" + quote(to_bytes(reply.location).lstrip(b"/"), "/?=&%#"), 303)
    kind = reply.media_type
    if kind.startswith("text/"):
        kind += f"; charset={charset_of(reply.content)}"
    named = {"Content-Disposition": f"inline; filename*=UTF-8''{quote(reply.file_name, '')}"}
    return Response(reply.content, headers=named if reply.file_name else {}, media_type=kind)
