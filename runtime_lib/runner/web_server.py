"""Start the web server of `--web`, with the live page and the controller's own pages."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

from runtime_lib.controller.base import Controller
from runtime_lib.input_files import missing_extra
from runtime_lib.kernel.clock import RealClock
from runtime_lib.runner.live.monitor import Monitor

TOKEN_VARIABLE = "SCRIPTLIFT_TOKEN"


@contextmanager
def served(controller: Controller, monitor: Monitor, address: tuple[str, int]) -> Iterator[None]:
    try:
        from runtime_lib.web.bridge import Bridge
        from runtime_lib.web.live import live_interface
        from runtime_lib.web.server import serving
    except ImportError:
        raise missing_extra("web", "--web") from None
    assert isinstance(controller.kernel.clock, RealClock)
    bridge = Bridge(controller.kernel.clock, controller.kernel.scheduler)
    chosen = os.environ.get(TOKEN_VARIABLE)
    token, own = chosen or secrets.token_urlsafe(16), controller.web_interface(bridge)
    application = live_interface(monitor, bridge, token, own, controller.home_page)
    with serving(application, bridge, *address) as url:
        # A token that the user has chosen stays out of the log.
        controller.kernel.announce(
            f"The live page is at {url}/{'' if chosen else f'#token={quote(token)}'}"
        )
        if own and controller.home_page:
            controller.kernel.announce(
                f"The controller's own pages are at {url}{controller.home_page}"
            )
        yield
