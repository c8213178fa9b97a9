"""An earlier campaign has the same results after its customers have been renumbered."""

import pandas as pd
import pytest

from crosscred import simulate
from crosscred.core import Month
from support.projects import FakeEarlier, compute

FIRST, LATER = Month(2025, 6), Month(2025, 11)
SETTINGS = (
    '[credibility]\nmodel = "static"\n[backtests]\nmodels = ["static"]\nmax_customers = 200\n'
)


@pytest.mark.slow
def test_results_follow_the_customers_to_their_present_ids(tmp_path):
    book = simulate.book(1500, 1, LATER)
    simulate.write_project(tmp_path, book)
    with (tmp_path / "crosscred.toml").open("a", encoding="utf-8") as file:
        file.write(SETTINGS)
    earlier = FakeEarlier({FIRST: compute(tmp_path, FIRST, "campaign")})
    offers = earlier.read(FIRST, "campaign").query("arm == 'contact'")[["customer_id", "product"]]
    sales = offers[:10].assign(contact_date="2025-07-10", sold="yes")
    sales.to_csv(tmp_path / "data" / "contacts.csv", index=False)
    before = compute(tmp_path, LATER, "campaign_results", earlier=earlier)["campaign_results"]

    customers = book.customers.assign(merged_into="N" + book.customers["customer_id"])
    customers.to_csv(tmp_path / "data" / "customers.csv", index=False)
    after = compute(tmp_path, LATER, "campaign_results", earlier=earlier)
    assert after["policies"]["customer_id"].str.startswith("N").all()
    assert before.query("metric == 'sales' and product == 'all'")["realised"].item() == 10
    pd.testing.assert_frame_equal(after["campaign_results"], before)
