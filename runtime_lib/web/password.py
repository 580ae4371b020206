"""The password of a controller's own pages. The device's own is never used."""

import os
import secrets

from runtime_lib.kernel.core import Kernel

PASSWORD_VARIABLE = "SCRIPTLIFT_PASSWORD"


def page_password(kernel: Kernel, user: str) -> str:
    """Return the password that the user has chosen, or else make one up and announce it."""
    if chosen := os.environ.get(PASSWORD_VARIABLE):
        return chosen
    password = secrets.token_urlsafe(12)
    kernel.announce(  # Unlike a warning, this is not on the live page.
        f"Log in as {user} with the password {password}, or choose one in {PASSWORD_VARIABLE}"
    )
    return password
