"""What a controller knows of the inputs that its program takes, for `verify` to try them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from runtime_lib.io.answer_forms import AnswerForm


@dataclass(frozen=True)
class InputHints:
    answer_forms: Sequence[AnswerForm] = ()
    """The answers that the program accepts on its bus."""
    requests: Sequence[tuple[str, str]] = ()
    """What a browser can ask of the device's pages, each as a scenario's key and value."""
    texts: Sequence[str] = ()
    """Texts that mean something to the controller, and need not stand in the program."""
    overwritten: Collection[str] = ()
    """The points that the controller keeps copying others to, so that setting them is in vain."""
