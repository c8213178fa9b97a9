"""The mini-max table across families, against fits by statsmodels and SciPy."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

from crosscred import backtests, claim_scores, frequency, regression
from crosscred.backtests import Plan
from crosscred.claim_scores import Method
from crosscred.core import DataError, Factors, Findings
from crosscred.report import _claim_scores as section
from support import scales
from support.scales import TRUE_SCALE
from support.tables import stored

COUNTS = ("poisson", "negative_binomial", "zero_inflated_poisson")
SIZES = ("gamma", "inverse_gaussian", "pareto")
PARTS = ["benchmark_model", "benchmark_frequency_family", "benchmark_severity_family"]
PLAN = Plan(("static",), "weighted", None, 50_000, subsets=False)

pytestmark = [
    pytest.mark.xdist_group("minimax"),
    pytest.mark.filterwarnings("ignore::statsmodels.tools.sm_exceptions.DomainWarning"),
]


def skewed(customers, years=4):
    """Excess zeros, hidden risk and heavy tails, so that no two families agree."""
    rng = np.random.default_rng(1)
    power = rng.uniform(-1, 1, customers).round(2)
    risk = np.exp(0.5 * power) * rng.gamma(2, 0.5, customers)
    customer, year = np.indices((customers, years)).reshape(2, -1)
    is_silent = rng.random(len(year)) < 0.4 + 0.2 * power[customer]
    claims = rng.poisson(1.2 * risk[customer]) * ~is_silent
    size = 1000 * np.exp(0.4 * power[customer]) * (0.1 + rng.pareto(3, len(year)))
    ids = np.char.mod("C%05d", customer)
    rows = scales.by_hand(
        *zip(ids, ["motor"] * len(ids), 2020 + year, 1.0 + 0 * year, claims, strict=True)
    )
    return rows.assign(claim_amount=claims * size, **{"factor:power": power[customer].astype(str)})


def minimax(rows, factors, findings=None, plan=PLAN):
    method = Method({"motor": factors}, fixed={"motor": TRUE_SCALE})
    findings = Findings() if findings is None else findings
    return stored(
        "minimax", claim_scores.backtest(rows, pd.DataFrame(), method, plan, findings).minimax
    )


@pytest.fixture(scope="module")
def book():
    return skewed(1000)


@pytest.fixture(scope="module")
def table(book):
    return minimax(book, Factors(("power",)))


def their_counts(rows, is_past, family, with_score):
    claims = rows.pivot(index="year", columns="customer_id", values="claim_count").to_numpy()
    score = [np.full(claims.shape[1], 5)]
    for year in claims[:-1]:
        score.append(np.clip(score[-1] + (year == 0) - 3 * year, 1, 8))
    factors = sm.add_constant(rows["factor:power"].to_numpy(float))
    design = np.column_stack([factors, np.ravel(score, "F") - 5])[:, : 2 + with_score]
    past = rows["claim_count"].to_numpy()[is_past], design[is_past]
    if family == "zero_inflated_poisson":
        fit = sm.ZeroInflatedPoisson(*past, exog_infl=factors[is_past]).fit(gtol=1e-7, disp=0)
        return fit.predict(design[~is_past], exog_infl=factors[~is_past])
    model = sm.Poisson if family == "poisson" else sm.NegativeBinomial
    return model(*past).fit(method="bfgs", gtol=1e-7, disp=0).predict(design[~is_past])


def their_sizes(rows, is_past, family):
    design = sm.add_constant(rows["factor:power"].to_numpy(float))
    is_paid = is_past & (rows["claim_count"] > 0)
    claims = rows["claim_count"][is_paid].to_numpy()
    size = rows["claim_amount"][is_paid].to_numpy() / claims
    if family != "pareto":
        its = sm.families.Gamma if family == "gamma" else sm.families.InverseGaussian
        model = sm.GLM(size, design[is_paid], its(sm.families.links.Log()), var_weights=claims)
        return model.fit(tol=1e-14).predict(design[~is_past])

    def misfit(point):
        scale = np.exp(design[is_paid] @ point[:2])
        return -claims @ stats.lomax.logpdf(size, np.exp(point[2]), scale=scale)

    return np.exp(design[~is_past] @ optimize.minimize(misfit, [8, 0, 1]).x[:2])


def trapezoid_gini(losses, benchmark, alternative):
    """The paper's sum of trapezoids, with equal relativities pooled."""
    risks = pd.DataFrame({"premium": benchmark, "loss": losses})
    steps = risks.groupby(np.log(alternative / benchmark).round(10)).sum()
    shares = np.vstack([[0, 0], steps.cumsum() / steps.sum()])
    return 1 - np.diff(shares[:, 0]) @ (shares[1:, 1] + shares[:-1, 1])


@pytest.mark.slow
def test_every_pair_of_families_has_the_indices_of_other_implementations_fits(book, table):
    is_past = (book["year"] < 2023).to_numpy()
    sizes = {family: their_sizes(book, is_past, family) for family in SIZES}
    premiums = {}
    for (model, with_score), family in product(
        [("a_priori", False), ("claim_score_one_linear", True)], COUNTS
    ):
        counts = their_counts(book, is_past, family, with_score)
        premiums |= {(model, family, name): counts * size for name, size in sizes.items()}
    ours = table.set_index([*PARTS, *(part.replace("benchmark", "alternative") for part in PARTS)])
    losses = book["claim_amount"].to_numpy()[~is_past]
    theirs = {
        (*first, *second): trapezoid_gini(losses, premiums[first], premiums[second])
        for first, second in product(premiums, repeat=2)
        if first != second
    }
    # Our weak prior on the effect reorders a few customers where two premiums nearly agree.
    assert ours["ratio_gini"][list(theirs)].tolist() == pytest.approx([*theirs.values()], abs=2e-3)


def test_a_name_states_only_the_families_that_are_not_the_products_own(book, table):
    own = Factors(("power",), frequency_family="negative_binomial", severity_family="pareto")
    other = minimax(book, own)
    parts = other.drop_duplicates("benchmark").set_index("benchmark")[PARTS]
    assert parts.loc["a_priori"].tolist() == ["a_priori", "negative_binomial", "pareto"]
    assert parts.loc["static gamma"].tolist() == ["static", "negative_binomial", "gamma"]
    assert len(parts) == (1 + 3) * 9 + 2 * 3

    def index(pairs, *names):
        return pairs.set_index(["benchmark", "alternative"]).loc[names, "ratio_gini"]

    assert index(other, "a_priori poisson gamma", "claim_score_one_cubic") == pytest.approx(
        index(table, "a_priori", "claim_score_one_cubic negative_binomial pareto")
    )


def test_families_with_the_same_premiums_gain_nothing_and_the_products_own_wins():
    # With one factor of levels, the gamma and the inverse Gaussian fit both give each level's mean.
    own = Factors(("zone",), severity_family="inverse_gaussian")
    pairs = minimax(scales.simulated(1000, seed=2, years=4), own)
    same = pairs[pairs["alternative"] == pairs["benchmark"] + " gamma"]
    assert len(same) == 14
    assert (same["ratio_gini"] == 0).all()
    assert "gamma" not in set(pairs.loc[pairs["is_minimax"], "benchmark_severity_family"])


def test_beside_a_tariff_only_claim_scores_have_further_families_of_counts():
    rows = scales.simulated(400, seed=3, years=3).assign(tariff_claims=0.2, claim_amount=np.nan)
    parts = minimax(rows, Factors())[PARTS].drop_duplicates()
    families = parts.groupby("benchmark_model").size()
    assert families[["a_priori", "static", "claim_score_one_linear"]].tolist() == [1, 1, 3]
    assert parts["benchmark_severity_family"].isna().all()


def test_a_joint_fit_enters_with_the_index_that_its_own_backtest_gives():
    rows, factors = skewed(300, years=3).assign(claim_amount=np.nan), Factors(("power",))
    plan, rating = replace(PLAN, joint_models=("static",)), {"motor": factors}
    figures = backtests.next_period(rows, frequency.refitter(rating), plan, rating).figures
    theirs = figures.set_index(["model", "metric"])["value"]["joint_static", "gini"]
    pairs = minimax(rows, factors, plan=plan).set_index(["benchmark", "alternative"])
    assert pairs["ratio_gini"]["a_priori", "joint_static"] == pytest.approx(theirs)


def test_a_family_that_does_not_converge_is_left_out_and_named(monkeypatch):
    def estimate(problem, curves=()):
        if problem.family == "pareto" or (problem.family == "negative_binomial" and curves):
            raise DataError("did not converge")
        return fit(problem, curves)

    fit, findings = regression.estimate, Findings()
    monkeypatch.setattr(regression, "estimate", estimate)
    pairs = minimax(scales.simulated(400, seed=3, years=3), Factors(), findings)
    left = pairs.loc[pairs["benchmark_frequency_family"] == "negative_binomial", "benchmark"]
    assert set(left) == {
        "a_priori negative_binomial",
        "a_priori negative_binomial inverse_gaussian",
    }
    assert [finding.check_name for finding in findings] == ["model_left_out"]
    assert "claim_score_one_linear (negative_binomial)" in findings[0].message


def test_the_report_shows_the_least_of_each_model_and_of_each_pair_of_families(table):
    worst = table.groupby(PARTS)["ratio_gini"].max()
    (by_model,), (by_family,) = (
        [pd.DataFrame(block.columns) for block in topic(lambda _: table)]
        for topic in (section.minimax, section.minimax_by_family)
    )
    cell = by_model.set_index("Benchmark model")["motor"]["a_priori"]
    assert cell.startswith(f"{worst['a_priori'].min():.2f}")
    cells = by_family.set_index(["Counts", "Sizes"])["motor"].str.removeprefix("★ ")
    least = worst[:, "zero_inflated_poisson", "pareto"].min()
    assert cells["Zero-inflated Poisson", "Pareto"].startswith(f"{least:.2f}")
    assert len(cells) == 9
    assert by_model["motor"].iloc[-1].endswith("of 42")


def test_a_release_without_the_columns_of_families_still_has_its_table(table):
    older = table.loc[:, :"simple_gini_standard_error"]
    blocks = section.SECTION.blocks(
        lambda name: older if name == "marts.minimax" else pd.DataFrame()
    )
    assert [block.title for block in blocks] == ["Mini-max table"]
