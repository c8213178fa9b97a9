"""The experience, prepared for the estimators."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from crosscred.columnar import Bools
from crosscred.core import Finding, Findings, counted
from crosscred.credibility._experience import Experience
from crosscred.credibility._margins import Margins
from crosscred.credibility._signal import linked_products


@dataclass(frozen=True, eq=False)
class Training:
    """An experience made ready for estimating, once for any number of models.

    Attributes:
        products: All those of the experience.
        experience: The part on the K products that have enough of it.
        margins: Their one-product estimates.
        is_linked: The entries of `between` that the data can support, (K, K).
        findings: Why any products or entries were left out.
        is_uniform: The products on which customers differ no more than by chance, (K,).
        is_for_prospects: Whether only customers without the product will be scored.
    """

    products: tuple[str, ...]
    experience: Experience
    margins: Margins
    is_linked: Bools
    findings: tuple[Finding, ...]
    is_uniform: Bools
    is_for_prospects: bool

    @classmethod
    def of(cls, experience: Experience, *, is_for_prospects: bool = False) -> Self:
        """Set aside the products and the covariances that cannot be estimated."""
        findings = Findings(experience.findings)
        usable = experience.of_products(_estimable_products(experience, findings))
        margins = Margins.of(usable)
        is_linked, is_uniform = linked_products(usable, margins, findings)
        return cls(
            experience.products,
            usable,
            margins,
            is_linked,
            tuple(findings),
            is_uniform,
            is_for_prospects,
        )


def _estimable_products(experience: Experience, findings: Findings) -> list[str]:
    estimable = []
    holders, claims = np.diag(experience.joint_holders), experience.total_claims.sum(axis=1)
    for product, held, claimed in zip(experience.products, holders, claims, strict=True):
        if held >= 2 and claimed > 0:
            estimable.append(product)
        else:
            findings.add(
                "too_little_experience",
                f"With {counted(held, 'customer')} and {counted(claimed, 'claim')}, {product} has "
                "too little experience to estimate credibility. Every risk profile on it is 1.",
                product,
            )
    return estimable
