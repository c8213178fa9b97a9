import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscred.territories._distances import Kernel, distance, spacing, to_points

A_DEGREE = 111.195


def between(first, second, heights=(0.0, 0.0)):
    points = to_points(*np.array([first, second], dtype=float).T, np.array(heights))
    return distance(np.diff(points, axis=1)).item()


@pytest.mark.parametrize(
    ("first", "second", "degrees"),
    [
        ((50, 4), (51, 4), 1),
        ((0, 179.5), (0, -179.5), 1),
        ((89.5, 0), (89.5, 180), 1),
        ((60, 10), (60, 10.01), 0.005),
        ((0, 0), (0, 90), 90),
        ((30, 20), (-30, -160), 180),
    ],
)
def test_distances_follow_the_globe(first, second, degrees):
    assert between(first, second) == pytest.approx(degrees * A_DEGREE, rel=1e-5)


PLACES = st.tuples(st.floats(-90, 90), st.floats(-180, 180))


@given(PLACES, PLACES)
def test_distance_agrees_with_the_haversine_formula(first, second):
    (north, east), (other_north, other_east) = np.radians([first, second])
    along = np.sin((east - other_east) / 2) ** 2 * np.cos(north) * np.cos(other_north)
    angle = 2 * np.arcsin(np.sqrt(min(np.sin((north - other_north) / 2) ** 2 + along, 1)))
    assert between(first, second) == pytest.approx(np.degrees(angle) * A_DEGREE, 1e-5, abs=1e-3)


def test_the_third_axis_stands_at_a_right_angle_to_the_map():
    assert between((0, 0), (0, 3 / A_DEGREE), heights=(1, 5)) == pytest.approx(5, rel=1e-5)


@pytest.mark.parametrize(
    ("kernel", "weight"),
    [
        (Kernel("power", 2), 1 / 16),
        (Kernel("offset_power", 2, offset=3), 1 / 25),
        (Kernel("exponential", 0.5), np.exp(-2)),
    ],
)
def test_the_distance_functions_are_andersons(kernel, weight):
    assert kernel.weight(np.array([4.0])) == pytest.approx(weight)


def test_spacing_overlooks_shared_positions():
    points = to_points(np.array([0, 0, 0, 0, 0.1, 0.2]), np.zeros(6))
    assert spacing(points) == pytest.approx(A_DEGREE / 10, rel=1e-5)
