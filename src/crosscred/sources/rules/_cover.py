"""Joining each claim to the term that covers it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Ints, distinct, encode, in_parallel, is_among, places, rank
from crosscred.core import FOR_EVER, Findings, counted, dated_keys, lottery, to_days
from crosscred.sources.cells._texts import as_if_numbers
from crosscred.sources.shapes._left_out import ON_PURPOSE, POLICY_LEFT_OUT, is_rejected_for
from crosscred.sources.shapes._rows import LOCATION, Rows

_NAMING = ("product", "item_id")
LOST_ZEROS = (
    "The policy_id matches a policy only if leading zeros or a final .0 are ignored: one file has "
    "stored its ids as numbers. Export them as text."
)


def join_terms(claims: Rows, policies: Rows, findings: Findings) -> Rows:
    """Give each claim its term's customer, product, item and start, or the reason for none."""
    losses, terms = claims.accepted, policies.accepted
    claim_policy, policy_ids = encode(losses["policy_id"])
    term_policy = places(terms["policy_id"], policy_ids)
    candidates = _find_candidates(losses, claim_policy, terms, term_policy)
    has_product = np.bincount(candidates["claim"], minlength=len(losses)) > 0
    covering = candidates[candidates["term"] >= 0]
    products = covering.drop_duplicates(["claim", "product"])["claim"]
    covers = np.bincount(products, minlength=len(losses))
    term = _draw_terms(losses, covering[covers[covering["claim"]] == 1], findings)
    customer, product, item, start = in_parallel(
        lambda column: column.take(term, allow_fill=True),
        [terms[name].array for name in ("customer_id", "product", "item_id", "start_date")],
    )
    joined = losses.assign(
        customer_id=customer,
        start_date=start,
        item_id=item,
        product=losses["product"].mask(covers == 1, product),
    )
    several = "The policy bundles several products, and the claim names none."
    rules = [(covers > 1, "product", several)]
    if (is_left := covers == 0).any():
        is_left_out, has_rejected_term, matches_loosely = np.zeros((3, len(losses)), bool)
        on_purpose = is_rejected_for(policies, ON_PURPOSE)
        is_left_out[is_left] = _may_cover(policies.rejected[on_purpose], losses[is_left])
        has_rejected_term[is_left] = _may_cover(policies.rejected[~on_purpose], losses[is_left])
        has_policy = np.isin(claim_policy, term_policy)
        if (is_stray := ~has_policy & ~has_rejected_term).any():
            known = as_if_numbers(policies.accepted["policy_id"])
            strays = as_if_numbers(losses["policy_id"][is_stray])
            matches_loosely[is_stray] = is_among(strays, known)
        unknown = "No accepted policy that had started by the month's end has this id."
        for applies, column, reason in (
            (has_rejected_term, "policy_id", "The policy's row was rejected. Mend that row first."),
            (is_left_out, "policy_id", POLICY_LEFT_OUT),
            (has_product, "loss_date", "The loss falls outside the policy's cover."),
            (has_policy, "product", "The policy does not have this product."),
            (matches_loosely, "policy_id", LOST_ZEROS),
            (is_left, "policy_id", unknown),
        ):
            rules.append((is_left & applies, column, reason))
            is_left = is_left & ~applies
    return _name_customers(replace(claims, accepted=joined).reject(*rules), policies)


def _name_customers(claims: Rows, policies: Rows) -> Rows:
    """Give a rejected claim its policy's latest customer, so that `forget` can find it."""
    if claims.rejected.empty:
        return claims
    ids = claims.rejected["policy_id"].dropna()
    terms = pd.concat(
        frame[is_among(frame["policy_id"], ids)] for frame in (policies.accepted, policies.rejected)
    )
    holders = (
        terms.sort_values(["start_date", "customer_id"]).groupby("policy_id")["customer_id"].last()
    )
    named = claims.rejected[LOCATION].assign(
        customer_id=holders.reindex(claims.rejected["policy_id"]).array
    )
    problems = claims.problems.drop(columns="customer_id").merge(named, on=LOCATION, how="left")
    return replace(claims, problems=problems)


def _find_candidates(
    claims: pd.DataFrame, claim_policy: Ints, terms: pd.DataFrame, term_policy: Ints
) -> pd.DataFrame:
    """A row for each claim and each product and item of its policy that it may be on.

    The columns are places: `claim`, `product`, and the `term` that covers the loss, or -1.
    """
    rows = np.flatnonzero(term_policy >= 0)
    (product, products), (item, items) = (rank(terms[name].take(rows)) for name in _NAMING)
    example, cover = distinct(map(pd.Series, (product, item)), term_policy[rows])
    # The covers are numbered in the order of their policies, so each policy has a range of them.
    counts = np.bincount(term_policy[rows[example]], minlength=claim_policy.max(initial=0) + 1)
    choices = counts[claim_policy]
    claim = np.repeat(np.arange(len(claims)), choices)
    choice = np.arange(len(claim)) + (np.cumsum(counts)[claim_policy] - np.cumsum(choices))[claim]

    fits = product[example[choice]] == places(claims["product"], products)[claim]
    fits |= claims["product"].isna().to_numpy()[claim]
    named = places(claims["item_id"], items)[claim]
    is_named = fits & (named >= 0) & (item[example[choice]] == named)
    fits &= is_named | ~np.isin(claim, claim[is_named], kind="table")
    claim, choice = claim[fits], choice[fits]

    starts = dated_keys(cover, to_days(terms["start_date"].take(rows)))
    order = np.argsort(starts, kind="stable")
    loss = dated_keys(choice, to_days(claims["loss_date"])[claim])
    at = np.searchsorted(starts[order], loss, side="right") - 1
    term = rows[order[at]]
    ends = dated_keys(cover[order[at]], to_days(terms["end_date"].take(term), blank=FOR_EVER))
    term = np.where((at >= 0) & (loss <= ends), term, -1)
    return pd.DataFrame({"claim": claim, "product": product[example[choice]], "term": term})


def _draw_terms(claims: pd.DataFrame, covering: pd.DataFrame, findings: Findings) -> Ints:
    """Each claim's term, or -1. Among several items it is drawn, so that none gets them all."""
    counts = np.bincount(covering["claim"], minlength=len(claims))
    place = np.cumsum(counts) - counts
    if (is_drawn := counts > 1).any():
        ids = pd.Index(claims["claim_id"][is_drawn])
        place[is_drawn] += (lottery(ids, "item") * counts[is_drawn]).astype(np.int64)
        findings.add(
            "claims_without_item",
            f"{counted(ids.nunique(), 'claim')} on a policy with several items, and with no "
            "item_id that the policy has: each is put on one of them by lot. The customer's "
            "experience is the same, but the effects of the items' own factors are understated.",
        )
    return np.append(covering["term"], -1)[np.where(counts > 0, place, -1)]


def _may_cover(rejected: pd.DataFrame, claims: pd.DataFrame) -> Bools:
    """Whether one of these rejected rows of policies may be the term that covers each claim."""
    terms = rejected[["policy_id", "product", "start_date", "end_date"]].drop_duplicates()
    asking = claims[["policy_id", "product", "loss_date"]].assign(claim=np.arange(len(claims)))
    pairs = asking.merge(terms, on="policy_id", suffixes=("", "_held"))
    loss, start, end = pairs["loss_date"], pairs["start_date"], pairs["end_date"]
    is_outside = ((loss < start) | (loss > end)) & ~(end < start)
    is_other = pairs["product"].str.casefold() != pairs["product_held"].str.casefold()
    is_other &= pairs["product"].notna() & pairs["product_held"].notna()
    return np.isin(asking["claim"], pairs.loc[~is_outside & ~is_other, "claim"])
