"""The live page, the health route and the metrics. All else goes to the controller's own pages."""

import asyncio
import hmac
import json
import math
from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from importlib.resources import files
from typing import Any, Protocol, TypeVar

from starlette.applications import Starlette
from starlette.requests import HTTPConnection, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from runtime_lib.web.bridge import Bridge
from runtime_lib.web.headers import body_of, is_from_other_site, is_local
from runtime_lib.web.replies import Metric, Refusal

T = TypeVar("T")

_PATIENCE, _LARGEST_BODY, _MOST_TRENDS = 5, 2**16, 12
_FILES = {
    "/": ("live.html", "text/html"),
    "/live/page.js": ("live.js", "text/javascript"),
    "/live/page.css": ("live.css", "text/css"),
}
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
}
_CHANGES, _STEERING = ("set", "force", "release"), ("pause", "resume", "speed", "step")


class Monitor(Protocol):
    def state(self, after: int, trends: list[str]) -> dict[str, Any]: ...
    def health(self, *, with_names: bool) -> dict[str, Any]: ...
    def metrics(self) -> list[Metric]: ...
    def change(self, action: str, name: str, text: str) -> None: ...
    def steer(self, action: str, text: str) -> None: ...


def live_interface(
    monitor: Monitor, bridge: Bridge, token: str, own: ASGIApp | None, home: str
) -> Starlette:
    live = _Live(monitor, bridge, token, home if own else "")
    routes: list[BaseRoute] = [Route(path, _answering(live.file)) for path in _FILES]
    routes += [
        Route("/health", _answering(live.health)),
        Route("/metrics", _answering(live.metrics)),
        Route("/live/state", _answering(live.state)),
        Route("/live/command", _answering(live.command), methods=["POST"]),
    ]
    return Starlette(routes=[*routes, *([Mount("", live.noting_token(own))] if own else [])])


def _answering(
    handler: Callable[[Request], Awaitable[Response]],
) -> Callable[[Request], Awaitable[Response]]:
    async def answer(request: Request) -> Response:
        try:
            response = await handler(request)
        except Refusal as refusal:
            response = PlainTextResponse(str(refusal), refusal.status)
        response.headers.update(_HEADERS)
        return response

    return answer


class _Live:
    def __init__(self, monitor: Monitor, bridge: Bridge, token: str, home: str) -> None:
        self._monitor, self._bridge, self._token, self._home = monitor, bridge, token, home

    def noting_token(self, app: ASGIApp) -> ASGIApp:
        """Let the controller's own routes know whether a request has the token."""

        async def noted(scope: Scope, receive: Receive, send: Send) -> None:
            has_token = self._has_token(HTTPConnection(scope))
            await app({**scope, "has_token": has_token}, receive, send)

        return noted

    async def file(self, request: Request) -> Response:
        name, kind = _FILES[request.url.path]
        return Response(files(__package__).joinpath(name).read_bytes(), media_type=kind)

    async def health(self, request: Request) -> Response:
        """Anyone may ask, but only a reader learns the names of points, hosts and files."""
        try:
            found = await self._ask(
                partial(self._monitor.health, with_names=self._may_read(request))
            )
        except Refusal:
            found = {"status": "stuck"}
        status = 200 if found["status"] == "ok" else 503
        return Response(
            json.dumps(found, separators=(",", ":")), status, media_type="application/json"
        )

    async def metrics(self, request: Request) -> Response:
        self._require_reader(request)
        lines = (
            line for metric in await self._ask(self._monitor.metrics) for line in _exposed(*metric)
        )
        return Response(
            "".join(lines).encode(errors="replace"), media_type="text/plain; version=0.0.4"
        )

    async def state(self, request: Request) -> Response:
        self._require_reader(request)
        asked = request.query_params
        after = int(text) if (text := asked.get("after", "")[:15]).isdecimal() else 0
        trends = asked.getlist("trend")[:_MOST_TRENDS]
        state = await self._ask(partial(self._monitor.state, after, trends))
        more = {"home": self._home, "authorised": self._has_token(request)}
        return Response(json.dumps(state | more), media_type="application/json")

    async def command(self, request: Request) -> Response:
        if is_from_other_site(request):
            raise Refusal(403, "Another site's page may not do this.")
        if not self._has_token(request):
            raise Refusal(401, "This needs the token that the run has printed at its start.")
        try:
            given = json.loads(await body_of(request, _LARGEST_BODY))
            action, point, value = (str(given.get(key, "")) for key in ("action", "point", "value"))
        except (ValueError, AttributeError, RecursionError):
            raise Refusal(400, "Expected a JSON object with action, point and value.") from None
        if action in _CHANGES:
            await self._ask(partial(self._monitor.change, action, point, value))
        elif action in _STEERING:
            await self._ask(partial(self._monitor.steer, action, value))
        else:
            raise Refusal(400, f"The action is one of: {', '.join((*_CHANGES, *_STEERING))}.")
        return PlainTextResponse("OK")

    async def _ask(self, work: Callable[[], T]) -> T:
        try:
            return await asyncio.wait_for(self._bridge.call(work), _PATIENCE)
        except TimeoutError:
            raise Refusal(503, "The program does not give way.") from None

    def _has_token(self, request: HTTPConnection) -> bool:
        given = request.headers.get("authorization", "").encode("latin-1")
        return hmac.compare_digest(given, f"Bearer {self._token}".encode())

    def _may_read(self, request: Request) -> bool:
        return is_local(request) or self._has_token(request)

    def _require_reader(self, request: Request) -> None:
        if not self._may_read(request):
            raise Refusal(401, "From another machine, this needs the token.")


def _exposed(
    name: str, kind: str, meaning: str, samples: list[tuple[dict[str, str], float]]
) -> Iterator[str]:
    """Prometheus's text format."""
    yield f"# HELP scriptlift_{name} {meaning}\n# TYPE scriptlift_{name} {kind}\n"
    for labels, value in samples:
        escaped = (
            (key, text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n"))
            for key, text in labels.items()
        )
        listed = ",".join(f'{key}="{text}"' for key, text in escaped)
        number = (
            repr(value + 0)
            if math.isfinite(value)
            else {"inf": "+Inf", "-inf": "-Inf"}.get(repr(value), "NaN")
        )
        yield f"scriptlift_{name}{f'{{{listed}}}' if listed else ''} {number}\n"
