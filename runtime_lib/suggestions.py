"""Suggest the name that a user probably meant, but only if a slip of the fingers explains it."""

import re
from collections.abc import Iterable

_ONE_SLIP_FROM, _TWO_SLIPS_FROM, _LONGEST = 4, 9, 80


def likely_name(given: str, known: Iterable[str]) -> str | None:
    """Return the one known name that is nearest, if it is near enough.

    Case and separators do not count. Names that differ in a number, such as Pump1 and Pump2, are
    taken to be different things.
    """
    wanted = _bare(given)
    allowed = (len(wanted) >= _ONE_SLIP_FROM) + (len(wanted) >= _TWO_SLIPS_FROM)
    numbers, near = re.findall(r"\d+", wanted), dict[str, int]()
    for name in known if len(wanted) <= _LONGEST else ():
        bare = _bare(name)
        if abs(len(bare) - len(wanted)) <= 2 and re.findall(r"\d+", bare) == numbers:
            limit = allowed or int(len(bare) >= _ONE_SLIP_FROM)
            if name != given and (slips := _slips(wanted, bare)) <= limit:
                near[name] = slips
    best = [name for name in near if near[name] == min(near.values())]
    return best[0] if len(set(map(_bare, best))) == 1 else None


def did_you_mean(given: str, known: Iterable[str], form: str = "; did you mean {}?") -> str:
    return form.format(near) if (near := likely_name(given, known)) else ""


def _bare(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _slips(one: str, other: str) -> int:
    """Count the letters that were added, dropped, mistyped, or swapped with their neighbour."""
    earlier, last = list[int](), list(range(len(other) + 1))
    for i, own in enumerate(one, 1):
        row = [i]
        for j, theirs in enumerate(other, 1):
            row.append(min(last[j] + 1, row[-1] + 1, last[j - 1] + (own != theirs)))
            if i > 1 and j > 1 and (own, theirs) == (other[j - 2], one[i - 2]):
                row[-1] = min(row[-1], earlier[j - 2] + 1)
        earlier, last = last, row
    return last[-1]
