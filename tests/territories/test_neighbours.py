import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscred.territories._distances import Kernel, distance, to_points
from crosscred.territories._neighbours import neighbour_residuals

KERNELS = [Kernel("power", 2), Kernel("offset_power", 3, 5), Kernel("exponential", 0.1)]
NEAREST = 0.1


def country(count, seed=0):
    random = np.random.default_rng(seed)
    north, east = random.uniform(54, 56, count), random.uniform(8, 11, count)
    expected = random.gamma(1, 20, count) * (random.random(count) > 0.2)
    return to_points(north, east), random.poisson(expected * (north - 53.5)) * 1.0, expected


def by_the_formula(area, points, claims, expected):
    others = np.arange(len(claims)) != area
    apart = distance(points[:, others] - points[:, [area]]).clip(NEAREST)
    return [(w := f.weight(apart)) @ claims[others] / (w @ expected[others]) for f in KERNELS]


def on_a_line(kilometres):
    return to_points(np.array(kilometres) / 111.195, np.zeros(len(kilometres)))


def test_a_hand_calculation():
    claims, expected = np.array([99.0, 20, 10]), np.array([5.0, 10, 20])
    found = neighbour_residuals(on_a_line([0, 1, 2]), claims, expected, KERNELS[:1], NEAREST)
    assert found[0, 0] == pytest.approx((20 + 10 / 4) / (10 + 20 / 4), rel=1e-3)


@given(st.integers(10, 70), st.integers(0, 1000))
def test_a_small_map_follows_the_formula(count, seed):
    data = country(count, seed)
    exact = [by_the_formula(area, *data) for area in range(count)]
    np.testing.assert_allclose(neighbour_residuals(*data, KERNELS, NEAREST), exact, atol=0.01)


def test_grouping_far_areas_changes_little():
    data = country(4000)
    exact = [by_the_formula(area, *data) for area in range(200)]
    errors = neighbour_residuals(*data, KERNELS, NEAREST)[:200] / exact - 1
    assert abs(errors).max() < 0.02
    assert abs(errors).mean() < 0.003


@pytest.mark.slow
def test_a_hundred_thousand_areas_need_little_memory():
    data = country(100_000)
    tracemalloc.start()
    found = neighbour_residuals(*data, KERNELS, NEAREST)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 200e6  # all the distances would take 80e9
    np.testing.assert_allclose(found[:30], [by_the_formula(a, *data) for a in range(30)], 0.02)


def test_areas_at_one_position_are_each_others_equal_neighbours():
    claims, expected = np.array([1.0, 2, 6]), np.ones(3)
    found = neighbour_residuals(on_a_line([5, 5, 5]), claims, expected, KERNELS, NEAREST)
    np.testing.assert_allclose(found.T, [[4, 3.5, 1.5]] * 3)


def test_a_remote_island_still_has_neighbours():
    claims, expected = np.array([3.0, 3, 0]), np.ones(3)
    steep = [Kernel("exponential", 5)]
    found = neighbour_residuals(on_a_line([0, 1, 9000]), claims, expected, steep, NEAREST)
    assert found[2] == pytest.approx(3)


def test_the_only_area_with_exposure_has_the_overall_mean_around_it():
    claims, expected = np.array([6.0, 0]), np.array([2.0, 0])
    found = neighbour_residuals(on_a_line([0, 7]), claims, expected, KERNELS, NEAREST)
    np.testing.assert_allclose(found, [[1] * 3, [3] * 3])
