import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crosscred.claim_scores import Scale, grid
from crosscred.claim_scores._panel import Panel
from support.scales import by_hand

SCALE = Scale(jump=2, top_level=7, entry_level=4)


def scores(years, scale=SCALE):
    claims, exposure = np.array(years, float).T[:, :, None]
    return scale.scores(claims, exposure)[:, 0].tolist()


@pytest.mark.parametrize(
    ("years", "expected"),
    [
        pytest.param([(0, 1)] * 4, [4, 5, 6, 7, 7], id="claim-free years stop at the top"),
        pytest.param([(1, 1), (0, 1), (2, 1)], [4, 2, 3, 1], id="claims stop at level 1"),
        pytest.param([(0, 0.25), (0, 0.5)], [4, 4.25, 4.75], id="a part year earns its part"),
        pytest.param([(0, 1), (1, 0.8)], [4, 5, 2.5], id="a claim in a part year costs more"),
        pytest.param([(1, 1), (0, 0), (0, 1)], [4, 2, 2, 3], id="a gap changes nothing"),
        pytest.param([(1, 2), (0, 2)], [4, 3, 5], id="two policies add up"),
    ],
)
def test_the_recursion_agrees_with_hand_calculations(years, expected):
    assert scores(years) == expected


@given(
    st.lists(st.tuples(st.integers(0, 3), st.floats(0.01, 2)), min_size=1, max_size=8),
    st.sampled_from(grid(9)),
)
def test_one_more_claim_never_raises_a_later_score(years, scale):
    worse = [(years[0][0] + 1, years[0][1]), *years[1:]]
    pairs = zip(scores(worse, scale), scores(years, scale), strict=True)
    assert all(1 <= lower <= higher <= scale.top_level for lower, higher in pairs)


def test_levels_are_cut_toward_the_entry_level_but_a_calendar_year_counts_as_whole():
    found = SCALE.levels(np.array([1, 2.5, 3.5, 4.5, 4 + 365 / 365.25, 6.7]))
    assert found.tolist() == [1, 3, 4, 4, 5, 6]


def test_the_grid_has_the_papers_4600_scales_and_may_start_at_level_1():
    assert len(set(grid())) == 4600
    assert Scale(18, 19, 1) in set(grid(min_entry_level=1)) - set(grid())


def test_earlier_history_sets_the_starting_score():
    rows = by_hand(("a", "motor", 2020, 1, 0), ("b", "motor", 2020, 1, 0))
    earlier = by_hand(
        ("a", "motor", 2017, 1, 1), ("a", "motor", 2018, 1, 0), ("z", "motor", 2018, 1, 0)
    )
    panel = Panel.of(rows, earlier)
    assert panel.scores("motor", SCALE).tolist() == [3, 4]
    assert panel.latest_scores("motor", SCALE).tolist() == [4, 5]


def test_a_product_counts_only_in_periods_in_which_it_is_held():
    motor = [("a", "motor", year, 1, 0) for year in (2020, 2021, 2022)]
    panel = Panel.of(by_hand(*motor, ("a", "home", 2020, 1, 1), ("a", "home", 2021, 1, 0)))
    assert panel.of_product("motor").scores("home", SCALE).tolist() == [4, 2, 4]
