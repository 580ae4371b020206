"""The live page, the health route and the metrics. All else goes to the controller's own pages."""

import asyncio
import hmac
import json
from collections.abc import Awaitable, Callable, Mapping, Sequence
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
from runtime_lib.web.metrics import exposed
from runtime_lib.web.replies import Metric, PointQuery, Refusal

T = TypeVar("T")

_PATIENCE, _LARGEST_BODY, _MOST_TRENDS = 5, 2**16, 12
_MOST_EVENTS, _LATEST_TIME = 2000, 2**45
_PAGE = files(__package__) / "page"
_MEDIA = {"html": "text/html", "js": "text/javascript", "css": "text/css"}
_FILES = {f"/live/{file.name}": file for file in _PAGE.iterdir()} | {"/": _PAGE / "index.html"}
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
}
_CHANGES, _STEERING = ("set", "force", "release"), ("pause", "resume", "speed", "step")


class Commands(Protocol):
    def change(self, action: str, name: str, text: str) -> None: ...
    def steer(self, action: str, text: str) -> None: ...
    def acknowledge(self, names: Sequence[str]) -> None: ...
    def configure(
        self, name: str, values: Mapping[str, str], rows: Sequence[Mapping[str, str]]
    ) -> None: ...


class Monitor(Protocol):
    @property
    def commands(self) -> Commands: ...
    def state(self, after: int, query: PointQuery) -> dict[str, Any]: ...
    def records(self, count: int) -> dict[str, Any]: ...
    def trends(self, names: Sequence[str], first: int, last: int) -> Callable[[], object]: ...
    def health(self, *, with_names: bool) -> dict[str, Any]: ...
    def metrics(self) -> list[Metric]: ...


def live_interface(
    monitor: Monitor, bridge: Bridge, token: str, own: ASGIApp | None, home: str
) -> Starlette:
    live = _Live(monitor, bridge, token, home if own else "")
    routes: list[BaseRoute] = [Route(path, _answering(live.file)) for path in _FILES]
    routes += [
        Route("/health", _answering(live.health)),
        Route("/metrics", _answering(live.metrics)),
        Route("/live/state", _answering(live.state)),
        Route("/live/records", _answering(live.records)),
        Route("/live/trends", _answering(live.trends)),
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
        file = _FILES[request.url.path]
        return Response(file.read_bytes(), media_type=_MEDIA[file.name.rpartition(".")[2]])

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
            line for metric in await self._ask(self._monitor.metrics) for line in exposed(*metric)
        )
        return Response(
            "".join(lines).encode(errors="replace"), media_type="text/plain; version=0.0.4"
        )

    async def state(self, request: Request) -> Response:
        self._require_reader(request)
        asked = request.query_params
        query = PointQuery(asked.get("search", ""), asked.get("only", ""), _whole(request, "page"))
        state = await self._ask(partial(self._monitor.state, _whole(request, "after"), query))
        return _json(state | {"home": self._home, "authorised": self._has_token(request)})

    async def records(self, request: Request) -> Response:
        self._require_reader(request)
        count = min(_whole(request, "events"), _MOST_EVENTS)
        return _json(await self._ask(partial(self._monitor.records, count)))

    async def trends(self, request: Request) -> Response:
        self._require_reader(request)
        names = request.query_params.getlist("point")[:_MOST_TRENDS]
        first, last = (min(_whole(request, end), _LATEST_TIME) for end in ("first", "last"))
        read = await self._ask(partial(self._monitor.trends, names, first, last))
        return _json(await asyncio.to_thread(read))

    async def command(self, request: Request) -> Response:
        if is_from_other_site(request):
            raise Refusal(403, "Another site's page may not do this.")
        if not self._has_token(request):
            raise Refusal(401, "This needs the token that the run has printed at its start.")
        try:
            given = json.loads(await body_of(request, _LARGEST_BODY))
            action, point, value = (str(given.get(key, "")) for key in ("action", "point", "value"))
            alarms, values = [*map(str, given.get("alarms", ()))], _texts(given.get("values", {}))
            rows = [*map(_texts, given.get("rows", ()))]
        except (ValueError, AttributeError, TypeError, RecursionError):
            raise Refusal(400, "Expected a JSON object with action, point and value.") from None
        commands = self._monitor.commands
        actions: dict[str, Callable[[], None]] = {
            **dict.fromkeys(_CHANGES, partial(commands.change, action, point, value)),
            **dict.fromkeys(_STEERING, partial(commands.steer, action, value)),
            "acknowledge": partial(commands.acknowledge, alarms or [point]),
            "configure": partial(commands.configure, point, values, rows),
        }
        if action not in actions:
            raise Refusal(400, f"The action is one of: {', '.join(actions)}.")
        await self._ask(actions[action])
        return PlainTextResponse("OK")

    async def _ask(self, work: Callable[[], T]) -> T:
        try:
            return await asyncio.wait_for(self._bridge.call(work), _PATIENCE)
        except TimeoutError:
            raise Refusal(503, "The program is busy, and has not answered for 5 seconds.") from None

    def _has_token(self, request: HTTPConnection) -> bool:
        given = request.headers.get("authorization", "").encode("latin-1")
        return hmac.compare_digest(given, f"Bearer {self._token}".encode())

    def _may_read(self, request: Request) -> bool:
        return is_local(request) or self._has_token(request)

    def _require_reader(self, request: Request) -> None:
        if not self._may_read(request):
            raise Refusal(401, "From another machine, this needs the token.")


def _whole(request: Request, name: str) -> int:
    return int(text) if (text := request.query_params.get(name, "")[:15]).isdecimal() else 0


def _texts(given: Any) -> dict[str, str]:
    return {key: str(value) for key, value in given.items()}


def _json(content: object) -> Response:
    return Response(json.dumps(content), media_type="application/json")
