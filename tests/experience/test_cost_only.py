"""Which claims count for their cost alone."""

import pandas as pd
import pytest

from crosscred import experience
from crosscred.config import Config, Ingestion
from crosscred.core import ConfigError, Findings

CLAIMS = pd.DataFrame(
    [
        ("1", "motor", "Glass", "yes"),
        ("2", "motor", "theft", "No"),
        ("3", "motor", "theft", "yes"),
        ("4", "motor", None, None),
        ("5", "home", "Glass", "no"),
        ("6", "motor", "Glass", "no"),
    ],
    columns=["claim_id", "product", "peril", "factor:at_fault"],
).assign(customer_id="7", loss_date=pd.Timestamp("2024-01-03"))
NAMED = {"motor": {"peril": ("glass",), "at_fault": ("no",)}}


def test_any_one_value_marks_a_claim_of_that_product_unless_it_is_an_event_s():
    apart = experience.set_claims_apart(CLAIMS, CLAIMS[5:], NAMED)
    marked = experience.mark_claims(CLAIMS, apart)

    assert experience.counted_claims(CLAIMS, apart)["claim_id"].tolist() == ["3", "4", "5"]
    assert marked.query("is_cost_only")["claim_id"].tolist() == ["1", "2"]
    assert marked.dropna(subset="event_day")["claim_id"].tolist() == ["6"]


def test_a_value_that_no_claim_of_the_product_has_is_reported():
    findings = Findings()
    experience.check_cost_only(CLAIMS, NAMED | {"home": {"peril": ("theft", "glass")}}, findings)

    [finding] = findings
    assert (finding.level, finding.product) == ("warning", "home")
    assert "no claim has peril = 'theft'." in finding.message


def test_the_settings_take_a_lone_value_and_ask_for_the_user_s_own_columns():
    keys = {"cost_only": {"peril": "glass", "at_fault": ["no", 0, False]}}
    config = Config.parse({"products": {"motor": keys}}, "crosscred.toml")

    assert config.cost_only == {"motor": {"peril": ("glass",), "at_fault": ("no", "0", "false")}}
    assert [(f.name, f.tables) for f in Ingestion.of(config).factors] == [("at_fault", ("claims",))]


@pytest.mark.parametrize("other", ["cyber", "pet"])
def test_a_product_cannot_be_like_itself_or_another_new_one(other):
    products = {"cyber": {"like": other}, "pet": {"like": "motor"}}
    with pytest.raises(ConfigError, match="Name an established product"):
        Config.parse({"products": products}, "crosscred.toml")
