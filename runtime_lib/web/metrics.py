"""Spell metrics in the text format of Prometheus."""

import math
from collections.abc import Iterator


def exposed(
    name: str, kind: str, meaning: str, samples: list[tuple[dict[str, str], float]]
) -> Iterator[str]:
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
