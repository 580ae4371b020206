"""The live page's table of points. It is searched and paged here, to keep the page light."""

import math
from collections.abc import Callable, Collection
from functools import lru_cache
from typing import Any

from runtime_lib.byte_text import readable
from runtime_lib.controller.panel import Appearance, Panel
from runtime_lib.io.bus.shadow import Shadow, ShadowedOutput
from runtime_lib.kernel.fields import spell_duration
from runtime_lib.kernel.points import Point, Quality, Value
from runtime_lib.kernel.trace import shortest
from runtime_lib.masking import MASK, is_secret_point, masked

PAGE_SIZE = 100
_is_secret_name = lru_cache(2**14)(is_secret_point)


def is_secret(point: Point, known: Collection[str]) -> bool:
    names, holds_text = f"{point.name}/{point.label}", isinstance(point.value, str)
    return point.name in known or _is_secret_name(names, holds_text=holds_text)


class PointRows:
    """It serves one request."""

    def __init__(
        self,
        panel: Panel,
        secrets: Collection[str],
        alarmed: Collection[str],
        shadow: Shadow | None,
    ) -> None:
        self._panel, self._secrets, self._alarmed = panel, secrets, alarmed
        self._outputs = shadow.outputs if shadow else {}

    def matching(
        self, points: list[Point], search: str, only: str, has_moved: Callable[[str], bool]
    ) -> list[Point]:
        """Each word of `search` must be in the name, the label or the description."""
        tests: dict[str, Callable[[Point], bool]] = {
            "bad": lambda point: point.quality is not Quality.GOOD,
            "forced": lambda point: point.forced is not None,
            "alarm": lambda point: point.name in self._alarmed,
            "changing": lambda point: has_moved(point.name),
        }
        found = list(filter(tests.get(only), points))
        if words := search.casefold().split():
            return [point for point in found if self._has_words(point, words)]
        return found

    def row(self, point: Point) -> dict[str, Any]:
        looks, is_hidden = self._panel.appearance(point), is_secret(point, self._secrets)
        is_number = not (is_hidden or isinstance(point.value, str))
        output = self._outputs.get(point.name)
        return {
            "name": point.name,
            "label": point.label,
            "description": masked(looks.description),
            "unit": looks.unit,
            "decimals": None if looks.decimals is None else min(max(looks.decimals, 0), 9),
            "value": MASK if is_hidden else masked(_spelled(point.value)),
            "shown": self.shown(point, point.value),
            "states": list(looks.states) if is_number else [],
            "numeric": is_number,
            "boolean": is_number and looks.is_boolean,
            "secret": is_hidden,
            "switchable": not (looks.only_reports or (point.is_wired and not point.on_write)),
            "quality": point.quality,
            "age": spell_duration(math.floor(point.age)),
            "forced": point.forced is not None,
            "alarm": point.name in self._alarmed,
            "shadow": output and self.comparison(point, output),
        }

    def comparison(self, point: Point, output: ShadowedOutput) -> dict[str, Any]:
        """Our value beside the old controller's. Without a current reading, theirs is not known."""
        is_known = output.read_at is not None
        verdict = "differs" if output.is_told else "settling" if output.open else "agrees"
        return {
            "name": point.name,
            "label": point.label,
            "ours": self.shown(point, point.value, in_full=bool(output.open)),
            "theirs": self.shown(point, output.latest, in_full=bool(output.open)) * is_known,
            "verdict": verdict if is_known else "unknown",
            "count": output.count,
        }

    def shown(self, point: Point, value: Value, *, in_full: bool = False) -> str:
        """Spell a value for people: by its name, or else with the point's decimals."""
        if is_secret(point, self._secrets):
            return MASK
        looks = self._panel.appearance(point)
        return masked(_named(value, looks._replace(decimals=None) if in_full else looks))

    def _has_words(self, point: Point, words: list[str]) -> bool:
        text = f"{point.name} {point.label} {self._panel.appearance(point).description}".casefold()
        return all(word in text for word in words)


def _named(value: Value, looks: Appearance) -> str:
    states = looks.states or ("Off", "On") * looks.is_boolean
    if isinstance(value, str) or not math.isfinite(value):
        return _spelled(value)
    if value in range(len(states)):
        return states[int(value)]
    if looks.decimals is None:
        return _spelled(value)
    return f"{value:z.{min(max(looks.decimals, 0), 9)}f}"


def _spelled(value: Value) -> str:
    return readable(value) if isinstance(value, str) else str(shortest(value)).removesuffix(".0")
