"""Claims that a test holds out may change its verdict, but never its predictions."""

import numpy as np
import pandas as pd
import pytest

from crosscred import backtests, frequency
from crosscred.backtests import Plan, Study, minimax
from crosscred.claim_scores import Method, _backtests, grid
from crosscred.claim_scores._panel import Panel
from crosscred.core import Findings
from support import scales

METHOD = Method(scales.RATING, candidates=grid(6), refits=2)
PLAN = Plan(("static",), "weighted", None, 50_000, subsets=False)


@pytest.fixture(scope="module")
def book():
    return scales.simulated(600, seed=1, products=("motor", "home"), years=5)


def scrambled(rows, is_held_out):
    claims = np.random.default_rng(0).poisson(1, len(rows))
    noise = rows.assign(claim_count=claims, claim_amount=claims * 77.0)
    return rows.mask(is_held_out, noise, axis=0)


@pytest.mark.slow
def test_the_last_period_reaches_no_scale_and_no_premium(book, monkeypatch):
    def premiums(rows):
        seen = []
        monkeypatch.setattr(
            backtests, "minimax", lambda *given: seen.append(given) or minimax(*given)
        )
        study = Study.of(rows, frequency.refitter(METHOD.rating), PLAN, Findings())
        _backtests._next_period(study, Panel.of(rows), METHOD, PLAN, Findings())
        losses, by_model = seen[0]
        return losses, pd.DataFrame(by_model)

    losses, honest = premiums(book)
    other_losses, same = premiums(scrambled(book, book["year"] == 2014))
    assert not np.array_equal(losses, other_losses)
    assert "claim_score_multi_cubic zero_inflated_poisson pareto" in honest
    assert honest.equals(same)


def test_a_hidden_products_claims_do_not_reach_their_own_scores(book):
    is_held_out = np.arange(600) % 5 == 0

    def scores(rows):
        fold = _backtests._score_fold(
            ("home", "motor"), Panel.of(rows), METHOD, ~is_held_out, is_held_out
        )
        return np.array([fold.expected, *fold.scores.values()])

    is_hidden = (book["product"] == "home") & (book["customer_id"].str[1:].astype(int) % 5 == 0)
    honest, other = scores(book), scores(scrambled(book, is_hidden))
    assert np.array_equal(honest[:, 0], other[:, 0])
    assert not np.array_equal(honest[:, 1], other[:, 1])
