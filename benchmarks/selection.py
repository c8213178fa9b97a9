"""How long the selection takes among millions of offers, and how near it comes to its bound.

    python benchmarks/selection.py

The offers are simulated. Times are CPU seconds, and include the check for conflicting limits.
"""

import time

import numpy as np

from crosscred.selection import Limit, Problem, find_conflict, select

COSTS = np.array([3.0, 15.0])
TAKE_UP = np.array([0.025, 0.07])


def simulate_problem(customers: int, products: int, per_customer: int) -> Problem:
    """Each customer lacks about half the products. The limits are set so that most bind."""
    rng = np.random.default_rng(0)
    margin = 900 - 700 * rng.gamma(6, 1 / 6, (products, 1, customers))
    take_up = TAKE_UP[:, None] * rng.lognormal(0, 0.4, margin.shape)
    values = np.where(rng.random(margin.shape) < 0.5, take_up * margin - COSTS[:, None], -np.inf)
    every, contacts = np.ones((products, len(COSTS))), customers // 5
    limits = [
        Limit("budget", every * COSTS, 8 * contacts),
        Limit("contacts", every, contacts),
        Limit("calls", every * [0, 1], contacts // 2),
    ]
    for number in range(products - 1):
        own, is_minimum = every * (np.arange(products) == number)[:, None], number % 2 == 0
        amount = round((1.3 if is_minimum else 0.6) * contacts / products)
        limits.append(Limit(f"product {number}", own, amount, is_minimum))
    return Problem(values, per_customer, tuple(limits))


def main() -> None:
    """Print a line for each case."""
    for customers, products, per_customer in ((10**6, 3, 1), (10**6, 3, 2), (250_000, 12, 1)):
        problem = simulate_problem(customers, products, per_customer)
        start = time.process_time()
        assert not find_conflict(problem)
        selection = select(problem)
        print(
            f"{np.isfinite(problem.values).sum():,} offers, {products} products, {per_customer} a "
            f"customer, {np.count_nonzero(selection.shadow_prices)} binding limits: "
            f"{time.process_time() - start:.1f} s, gap {selection.gap:.0e}"
        )


if __name__ == "__main__":
    main()
