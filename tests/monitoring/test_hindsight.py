import numpy as np
import pandas as pd
import pytest

from crosscred import monitoring
from support.monitored import MONTH, Published, cells, frame, raised

SCORED = MONTH.shifted(-12)


def judged(truth, is_held=False):
    """Scores of 0.5, 1 and 1.5, against claims whose true multiplier is `truth(score)`."""
    scores = np.repeat([0.5, 1, 1.5], 1500)
    claims = np.random.default_rng(0).poisson(0.3 * truth(scores))
    since = cells(claims[None, None], 0.3)
    profiles = since[["customer_id", "product"]].assign(is_held=is_held, risk_profile=scores)
    return monitoring.judge_scores(since, SCORED, Published({SCORED: {"risk_profiles": profiles}}))


@pytest.mark.parametrize(
    ("ago", "chosen"), [([], None), ([1], 1), ([15, 12, 3], 12), ([14, 5, 1], 5), ([30, 20], 20)]
)
def test_the_release_judged_is_the_oldest_within_a_year(ago, chosen):
    earlier = Published({MONTH.shifted(-months): {} for months in ago})
    release = monitoring.choose_release(cells(np.ones((1, 1, 1)), 1), MONTH, earlier)
    assert release == (chosen and MONTH.shifted(-chosen))


def test_a_yearly_table_judges_no_release_that_already_knew_its_last_year():
    earlier = Published({MONTH: {}, MONTH.shifted(1): {}})
    assert (
        monitoring.choose_release(cells(np.ones((1, 1, 1)), 1), MONTH.shifted(2), earlier) is None
    )


def test_only_cover_and_claims_after_the_release_count():
    policies = frame(
        "customer_id product start_date end_date",
        (0, "home", "2025-01-01", None),
        (1, "home", "2025-12-22", "2026-12-21"),
        (2, "home", "2025-01-01", "2025-10-31"),
    )
    claims = frame(
        "customer_id product loss_date", (0, "home", "2025-10-31"), (0, "home", "2025-11-01")
    )
    delays = frame("product delay_days reported_share", ("home", 0, 0.25), ("home", 1, 0.75))
    table = cells(np.ones((1, 1, 3)), 0.2)
    since = monitoring.experience_since(MONTH.shifted(-2), MONTH, table, policies, claims, delays)
    # 61 and 10 days of cover, each less 0.75 + 0.25 days whose claims are not yet known.
    assert [*since["expected_claims"]] == pytest.approx([0.2 * 60 / 365.25, 0.2 * 9 / 365.25])
    assert [*since["claim_count"]] == [1, 0]


def test_true_scores_lie_within_their_intervals_and_raise_nothing():
    table = judged(lambda scores: scores)
    assert [*table["predicted"]] == pytest.approx([0.5, 1, 1.5])
    assert table["predicted"].between(table["observed_low"], table["observed_high"]).all()
    assert set(table["cohort"]) == {"took"}
    assert raised(monitoring.check_hindsight, table) == []


def test_buyers_who_claim_more_than_their_scores_warn():
    assert raised(monitoring.check_hindsight, judged(lambda scores: 1.4 * scores)) == [
        ("warning", "adverse_selection", "home")
    ]


def test_scores_that_ranked_nobody_warn():
    assert raised(monitoring.check_hindsight, judged(np.ones_like, is_held=True)) == [
        ("warning", "scores_not_borne_out", "home")
    ]


def test_a_release_without_scores_gives_no_rows():
    table = monitoring.judge_scores(pd.DataFrame(), SCORED, Published({SCORED: {}}))
    assert table.empty
