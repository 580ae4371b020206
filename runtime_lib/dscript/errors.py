"""dScript has no run-time errors of its own. These two are scriptlift's."""

from runtime_lib.control import ScriptError

NOT_CONVERTED, TOO_DEEP = 1, 2


class BoardError(ScriptError):
    """Ends the thread that meets it."""
