"""The unused columns that could be rating factors."""

from collections.abc import Collection, Sequence

import numpy as np

from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._consent import read_consent
from crosscred.sources.audit._profile import Profile
from crosscred.sources.formats._headers import fold
from crosscred.sources.proposal._draft import Draft

_NO_FACTOR = (
    words.PREMIUM | words.CURRENCY | words.RESERVE | words.PAID | words.EXPOSURE | words.CANCELLED
) | words.Words("id key ref name phone e_mail address claims? amount lat* long? lng longitude kind")
_OWN_STATUS = words.STATUS | words.SUBJECT | words.FILLER


def list_factors(
    draft: Draft, drafts: Sequence[Draft], unused: Collection[str]
) -> dict[str, list[str]]:
    """Return, for each product of a table of cover, the headers that could explain its claims."""
    of_customers = [
        column.header
        for other in drafts
        if other.table in ("customers", "lookups")
        for column in other.free
        if column.header in unused and _may_rate(column)
    ]
    own = [c for c in draft.free if c.header in unused and not _gives_claims_away(c, draft)]
    if "product" in draft.headers:
        products = {name: draft["product"].has([name]) for name in sorted(draft["product"].levels)}
    else:
        products = {str(draft.keys.get("product", "")): np.ones(draft.specimen.rows, bool)}
    factors = {
        name: [*(column.header for column in own if _may_rate(column.take(rows))), *of_customers]
        for name, rows in products.items()
    }
    return {
        name: list({fold(h): h for h in found}.values())
        for name, found in factors.items()
        if name and found
    }


def _may_rate(column: Profile) -> bool:
    """Whether it is mostly filled, with a few levels or with numbers that are no ids."""
    if len(column.distinct) < 2 or column.is_filled.mean() < 0.5 or read_consent(column):
        return False
    if column.is_named(_NO_FACTOR) or (
        _OWN_STATUS.make_up(column.header)
        and column.is_named(words.STATUS)
        and not column.is_named(words.REGION)
    ):
        return False
    if column.has_dates:
        return False
    is_serial = column.has_whole_numbers
    if len(column.distinct) > 0.5 * len(column.is_filled) and (is_serial or not column.has_numbers):
        return False
    return bool(column.levels) or (column.has_numbers and not column.is_named(words.POSTCODE))


def _gives_claims_away(column: Profile, draft: Draft) -> bool:
    """Whether it is above zero in just the rows that have claims."""
    if "claim_count" not in draft.headers or not column.has_numbers:
        return False
    counts = draft["claim_count"].numbers
    if not (counts > 0).any():
        return False
    is_set = column.numbers > 0
    return bool(
        is_set[counts > 0].mean() > 0.5 and is_set[counts == 0].sum() <= 0.001 * len(counts)
    )
