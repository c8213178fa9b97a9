import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscred.report import _numbers
from crosscred.report._axes import Axis, shorten, text_width


@pytest.mark.parametrize(
    ("write", "number", "text"),
    [
        (_numbers.amount, 45_812.337, "45,800"),
        (_numbers.amount, -1_234_567, "−1.23 million"),
        (_numbers.amount, 999_800, "1.00 million"),
        (_numbers.amount, 5.549, "5.5"),
        (_numbers.amount, -0.004, "0.0"),
        (_numbers.amount, math.nan, "–"),
        (_numbers.percent, 0.1638, "16%"),
        (_numbers.percent, 0.0234, "2.3%"),
        (_numbers.percent, 1e-9, "under 0.1%"),
        (_numbers.percent, 0.9999, "over 99%"),
        (_numbers.tick, 0.1 + 0.2, "0.3"),
        (_numbers.tick, -2500, "−2.5k"),
        (_numbers.tick, 1_500_000, "1.5M"),
    ],
)
def test_numbers_are_written_as_a_person_would(write, number, text):
    assert write(number) == text


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1), st.sampled_from([1e-6, 0.01, 1]))
def test_an_axis_holds_every_value_and_a_few_ticks(integers, unit):
    values = [one * unit for one in integers]
    axis = Axis.linear("", 0, values, [math.nan])
    assert axis.start <= min(values) <= max(values) <= axis.end
    assert 2 <= len({text for _, text in axis.ticks}) == len(axis.ticks) <= 6


def test_a_ratio_and_its_inverse_lie_equally_far_from_one():
    half, one, double = Axis.ratios("", [0, 0.5, 2, math.inf]).place([0.5, 1, 2])
    assert one - half == pytest.approx(double - one)


def test_long_names_keep_the_ends_that_tell_them_apart():
    assert shorten("motor") == "motor"
    assert shorten("commercial vehicles, comprehensive, new").endswith("new")
    assert text_width(shorten("自動車保険" * 10)) <= 24
