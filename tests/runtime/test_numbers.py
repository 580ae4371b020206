"""The references are C's own types, through ctypes, and C's fmod."""

import ctypes
import math

from hypothesis import given, settings
from hypothesis import strategies as st

from runtime_lib import f32, i32, remainder

seeded = settings(derandomize=True, database=None, deadline=None)
integers = st.integers(-(2**31), 2**31 - 1)


@seeded
@given(st.integers(-(2**63), 2**63))
def test_i32_wraps_as_c_does(value):
    assert i32(value) == ctypes.c_int32(value).value


@seeded
@given(st.floats(allow_nan=False))
def test_f32_rounds_as_c_does(value):
    assert f32(value) == ctypes.c_float(value).value


@seeded
@given(integers, integers.filter(bool))
def test_remainder_has_the_dividends_sign(dividend, divisor):
    assert remainder(dividend, divisor) == math.fmod(dividend, divisor)
