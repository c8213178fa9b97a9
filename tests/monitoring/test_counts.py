import numpy as np
import pytest
from scipy import stats

from crosscred import monitoring
from support.monitored import cells


def test_the_negative_binomial_recovers_a_gamma_mixture_that_poisson_misses():
    random = np.random.default_rng(0)
    expected = random.uniform(0.1, 0.9, 40_000)
    claims = random.poisson(expected * random.gamma(1 / 0.8, 0.8, 40_000))
    table = monitoring.count_distribution(cells(claims[None, None], expected))
    variance, mean = table["gamma_variance"].iloc[0], expected * claims.sum() / expected.sum()
    counts = np.arange(5)[:, None]
    mixed = stats.nbinom.pmf(counts, 1 / variance, 1 / (1 + variance * mean)).sum(axis=1)
    assert variance == pytest.approx(0.8, abs=0.06)
    assert [*table["actual"]] == [*np.bincount(claims.clip(max=5))]
    assert [*table["negative_binomial"][:5]] == pytest.approx(mixed, rel=1e-3)
    assert [*table["poisson"][:5]] == pytest.approx(
        stats.poisson.pmf(counts, mean).sum(axis=1), rel=1e-3
    )
    assert table["poisson"].sum() == pytest.approx(40_000)


def test_a_product_without_claims_has_no_distribution():
    assert monitoring.count_distribution(cells(np.zeros((2, 1, 9), int), 0.1)).empty
