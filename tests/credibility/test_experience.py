import numpy as np
import pandas as pd
import pytest
from scipy import stats

from crosscred.credibility import Experience, lottery, sample
from crosscred.errors import DataError
from support.profiles import cells_of, checks


def three_years():
    return cells_of([[[1, 2, 3]]], [[[0.1, 0.2, 0.3]]], ["motor"])


def test_a_year_without_any_row_keeps_its_place():
    experience = Experience.from_table(three_years().drop(index=1))
    assert experience.claims.ravel().tolist() == [1, 0, 3]
    assert str(experience.periods[1]) == "2002-12-31"


def test_rows_of_one_cell_add_up_to_the_same_bits_in_any_order():
    rows = three_years().assign(period_end=pd.Timestamp("2001-12-31"))
    one, other = (Experience.from_table(own).expected.item() for own in (rows, rows[::-1]))
    assert one == other == pytest.approx(0.6)


def test_claims_that_the_tariff_rules_out_are_left_out_and_counted():
    experience = Experience.from_table(three_years().assign(expected_claims=[0.1, 0, 0.3]))
    assert experience.total_claims.item() == 4
    assert checks(experience.findings) == {"claims_not_expected"}
    assert "2 claims" in experience.findings[0].message


@pytest.mark.parametrize("wrong", [np.nan, np.inf, -1])
def test_an_impossible_number_is_refused(wrong):
    with pytest.raises(DataError, match=r"expected_claims .* in 1 of 3 rows"):
        Experience.from_table(three_years().assign(expected_claims=[1, wrong, 1]))


def test_periods_must_be_whole_years_apart():
    ends = pd.to_datetime(["2001-12-31", "2002-06-30", "2003-12-31"])
    with pytest.raises(DataError, match="whole years apart"):
        Experience.from_table(three_years().assign(period_end=ends))


def test_lottery_tickets_are_uniform_and_depend_on_the_id_and_the_purpose_alone():
    ids = pd.Index([f"{number:05}" for number in range(5000)])
    tickets = lottery(ids, "one")
    assert stats.kstest(tickets, "uniform").pvalue > 0.01
    assert abs(np.corrcoef(tickets, lottery(ids, "two"))[0, 1]) < 0.05
    assert np.array_equal(lottery(ids[::-7], "one"), tickets[::-7])


def test_a_sample_has_the_size_asked_for_and_ignores_the_order():
    ids = pd.Index([str(number) for number in range(100)])
    assert sample(ids, 30).sum() == 30
    assert np.array_equal(sample(ids[::-1], 30)[::-1], sample(ids, 30))
    assert sample(ids, 100).all()
