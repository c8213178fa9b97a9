import numpy as np
import pytest

from crosscred import monitoring
from support.monitored import cells, monthly_feed, raised

CALM_FEED = monthly_feed(home=[100] * 60)


def book(levels, customers=6000, seed=0):
    """One product whose customers differ a lot, with a frequency multiplier for each period."""
    random = np.random.default_rng(seed)
    means = 0.25 * random.gamma(1, 1, customers) * np.array(levels)[:, None, None]
    return cells(random.poisson(means), 0.25)


def alerts(table, feed=CALM_FEED, **settings):
    return raised(monitoring.check_frequency, monitoring.fit_by_period(table), feed, **settings)


def test_the_interval_is_the_exact_poisson_one_when_nobody_stands_out():
    # Garwood's limits for 10 events are 4.795 and 18.390.
    claims = np.array([[[1] * 10 + [0] * 90]])
    row = monitoring.fit_by_period(cells(claims, 0.08)).iloc[0]
    assert row["observed"] == pytest.approx(10 / 8)
    assert [row["observed_low"], row["observed_high"]] == pytest.approx(
        [4.795 / 8, 18.39 / 8], 1e-3
    )


def test_intervals_cover_the_truth_under_overdispersion():
    random = np.random.default_rng(3)
    claims = random.poisson(2 * random.gamma(0.5, 2, (250, 1, 500)))
    table = monitoring.fit_by_period(cells(claims, 2.0))
    assert 0.92 <= ((table["observed_low"] < 1) & (table["observed_high"] > 1)).mean() <= 0.98


def test_unreported_claims_widen_the_interval():
    known = book([1])
    whole = monitoring.fit_by_period(known).iloc[0]
    late = monitoring.fit_by_period(known.assign(exposure=1.25)).iloc[0]
    assert late["unreported_share"] == pytest.approx(0.2)
    assert late["dispersion"] == pytest.approx(whole["dispersion"] + whole["claim_count"] * 0.05**2)
    assert late["observed_high"] > whole["observed_high"] + 0.03


@pytest.mark.parametrize("level", [1.3, 0.7])
def test_a_frequency_that_moved_by_30_percent_warns(level):
    assert alerts(book([1, 1, 1, 1, level])) == [("warning", "frequency_shift", "home")]


def test_the_tolerance_and_the_level_of_the_alert_can_be_set():
    moved = book([1, 1, 1, 1, 1.3])
    assert alerts(moved, max_frequency_change=0.5) == []
    assert alerts(moved, hold_back=["frequency_shift"]) == [("error", "frequency_shift", "home")]


def test_a_gentle_trend_a_small_book_and_a_single_year_raise_nothing():
    assert alerts(book([0.92, 0.96, 1, 1.04, 1.08], customers=30_000)) == []
    assert alerts(book([1, 1, 1, 1.3], customers=150)) == []
    assert alerts(book([1.5])) == []


def test_a_product_whose_years_always_swing_is_given_room():
    assert alerts(book([0.7, 1.3, 0.8, 1.25, 0.75, 1.3])) == []


def test_one_customers_run_of_claims_is_no_shift():
    table = book([1, 1, 1, 1], customers=2000)
    table.loc[table.index[-1], "claim_count"] = 250
    assert alerts(table) == []


def test_years_of_cover_without_their_claims_are_named():
    assert alerts(book([0, 0, 1, 1, 1])) == [("warning", "missing_claims", "home")]


def test_a_rise_in_the_last_months_shows_before_the_year_does():
    feed = monthly_feed(home=[300] * 57 + [390] * 3)
    assert alerts(book([1, 1, 1.07]), feed) == [("warning", "frequency_shift", "home")]


def test_a_busy_season_is_no_rise():
    assert alerts(book([1, 1, 1]), monthly_feed(home=([300] * 9 + [600] * 3) * 5)) == []


def test_a_stopped_feed_is_not_reported_again_as_a_fall():
    assert alerts(book([1, 1, 1, 0.75]), monthly_feed(home=[100] * 57 + [0] * 3)) == []


def test_a_first_period_that_is_only_a_quiet_season_lacks_no_claims():
    table = book([0, 1, 1, 1, 1])
    is_first = table["period_end"] == table["period_end"].min()
    assert alerts(table) == [("warning", "missing_claims", "home")]
    assert alerts(table.assign(expected_claims=np.where(is_first, 0.04, 0.25))) == []
