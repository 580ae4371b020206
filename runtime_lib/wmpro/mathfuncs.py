"""A channel's mathematical functions. Each takes the new value, and gives what the channel holds.

Their state is in the channel's three parameters, as on the device, so settings can change it.
"""

from collections.abc import Callable

from runtime_lib.numbers import f32
from runtime_lib.wmpro.maths import ln, sqrt
from runtime_lib.wmpro.settings import ChannelSettings, Math

_Function = Callable[[ChannelSettings, float], float]


def _filter(it: ChannelSettings, value: float) -> float:
    factor = min(it.par1, 1)
    it.par2 = f32(f32(factor * it.par2) + f32(f32(1 - factor) * value))
    return it.par2


def _count_over(it: ChannelSettings, value: float) -> float:
    it.par3 += value > it.par1
    return it.par3


def _count_under(it: ChannelSettings, value: float) -> float:
    it.par3 += value < it.par1
    return it.par3


def _count_pulse(it: ChannelSettings, value: float) -> float:
    it.par3 += value > it.par1 and not it.par2
    it.par2 = float(value > it.par1)
    return it.par3


def _mean(it: ChannelSettings, value: float) -> float:
    it.par1 = f32(it.par1 + value) if it.par3 > 0 else value
    it.par3 = max(it.par3, 0) + 1
    mean = it.par1 / it.par3
    if 0 < it.par2 <= it.par3:
        it.par1 = it.par3 = 0.0
    return mean


def _variance(it: ChannelSettings, value: float) -> float:
    step, it.par3 = f32(value - it.par1), max(it.par3, 0) + 1
    it.par1 = f32(it.par1 + step / it.par3)
    it.par2 = f32(it.par2 + f32(step * f32(value - it.par1)))
    return it.par2 / (it.par3 - 1) if it.par3 > 1 else 0.0


def _sum(it: ChannelSettings, value: float) -> float:
    it.par1 = f32(it.par1 + f32(it.par2 * value))
    if 0 < it.par3 < abs(it.par1):
        it.par1 = f32(it.par3 if it.par1 > 0 else -it.par3)
    return it.par1


def _difference(it: ChannelSettings, value: float) -> float:
    before, it.par1, it.par3 = it.par1, value, value
    return (value - before) * it.par2


def _extreme(pick: Callable[[float, float], float]) -> _Function:
    def follow(it: ChannelSettings, value: float) -> float:
        it.par1 = pick(it.par1, value) if it.par3 else value
        it.par3 += 1
        if 0 < it.par2 <= it.par3:
            it.par1, it.par3 = value, 0.0
        return it.par1

    return follow


def _rtd(it: ChannelSettings, value: float) -> float:
    slope = f32(it.par1 * it.par2)
    return (f32(value - it.par1) + slope * it.par3) / slope if slope else value


def _thermistor(it: ChannelSettings, value: float) -> float:
    divisor = f32(it.par3 + it.par2 * ln(f32(value / it.par1))) if it.par1 else 0
    return it.par3 * it.par2 / divisor if divisor else value


def _polynomial(it: ChannelSettings, value: float) -> float:
    return f32(it.par1 + f32(it.par2 * value)) + it.par3 * value * value


def _hours(it: ChannelSettings, value: float) -> float:
    it.par3 += (value > it.par1) / 3600
    return it.par3


def _change(it: ChannelSettings, value: float) -> float:
    return it.par2 if it.par3 else value - it.par1


FUNCTIONS: dict[Math, _Function] = {
    Math.ARFILT: _filter,
    **dict.fromkeys((Math.COUNTOVER, Math.COUNTOVERDB), _count_over),
    **dict.fromkeys((Math.COUNTUNDER, Math.COUNTUNDERDB), _count_under),
    **dict.fromkeys((Math.COUNTPULSE, Math.COUNTPULSEDB), _count_pulse),
    **dict.fromkeys((Math.SUM, Math.SUMDB), _sum),
    Math.MEAN: _mean,
    Math.VARIANS: _variance,
    Math.STD: lambda it, value: sqrt(_variance(it, value)),
    Math.DIFF: _difference,
    Math.MIN: _extreme(min),
    Math.MAX: _extreme(max),
    Math.RTD: _rtd,
    Math.THERMISTOR: _thermistor,
    Math.POLY: _polynomial,
    Math.HOURMETER: _hours,
    Math.DBDIFF: _change,
}
_WITH_INTERVAL = (Math.MEAN, Math.MIN, Math.MAX)


def follows_database(it: ChannelSettings) -> bool:
    """Whether being stored in a database resets it."""
    if it.math in _WITH_INTERVAL:
        return it.par2 <= 0
    return "DB" in it.math.name or it.math in (Math.VARIANS, Math.STD)


def reset(it: ChannelSettings, sample: float) -> float | None:
    """Clear its state. `sample` is its latest input. Gives the new value, if it has a state."""
    if it.math in _WITH_INTERVAL:
        it.par1, it.par3 = sample, 0.0
        return sample
    if it.math is Math.DBDIFF:
        it.par1, it.par2 = sample, f32(sample - it.par1)
        return _change(it, sample)
    if it.math in (Math.SUM, Math.SUMDB):
        it.par1 = 0.0
    elif it.math in (Math.VARIANS, Math.STD):
        it.par1 = it.par2 = it.par3 = 0.0
    elif it.math is Math.HOURMETER or it.math.name.startswith("COUNT"):
        it.par3 = 0.0
    else:
        return None
    return 0.0
