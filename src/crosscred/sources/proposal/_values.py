"""Finding a table's columns by their values, where the headers do not give them away."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from crosscred.columnar import is_among
from crosscred.schema import Column
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._profile import Profile
from crosscred.sources.proposal._draft import Draft

_ENOUGH_ROWS = 20
_USUAL_TERMS = (28, 29, 30, 31, 90, 91, 92, 181, 182, 183, 184, 364, 365, 366)
_NOT_THE_MONEY = words.RESERVE | words.Words("sum* value limit deductible excess tax commission km")


def suits(profile: Profile, column: Column) -> bool:
    """Return whether a header's values do not speak against its being this column."""
    if not len(profile.distinct):
        return True
    if column.name.endswith("_id"):
        return _is_id(profile) or len(profile.is_filled) < _ENOUGH_ROWS
    return profile.could_be(column)


def overlap(column: Profile, other: Profile) -> float:
    """Return the share of a column's distinct values that the other has too."""
    return float(is_among(column.distinct, other.distinct).mean()) if len(column.distinct) else 0.0


def complete(draft: Draft, cover: Sequence[Draft]) -> None:
    """Find the columns that are still missing. `cover` has the policies or experience, if known."""
    if draft.specimen.rows < _ENOUGH_ROWS:
        return
    for name in ("policy_id", "customer_id"):
        if name in draft.required:
            _find_foreign_key(draft, name, cover)
    if draft.table == "policies":
        _find_term(draft)
        if draft.found(["start_date", "end_date"]) or any(
            map(is_periodic, draft.specimen.columns.values())
        ):
            _find_holders(draft)
            _find_money(draft, "premium")
    elif draft.table == "claims" and "policy_id" in draft.headers:
        _find_claim(draft)
    elif draft.table == "experience":
        _find_year_and_count(draft)
        _find_policy_of_year(draft)


def is_periodic(column: Profile) -> bool:
    """Return whether a column has a few days that are a month or more apart, as snapshots do."""
    if not column.is_always_dated:
        return False
    days = np.unique(column.days[np.isfinite(column.days)])
    return bool(len(days) > 1 and np.diff(days).min() >= 28)


def _is_id(column: Profile) -> bool:
    """Whether a column has many values, hardly a blank, and neither dates nor fractions."""
    if len(column.distinct) < max(10, len(column.is_filled) / 400) or column.is_filled.mean() < 0.9:
        return False
    is_number = column.has_whole_numbers and bool(np.nanmin(column.numbers) >= 0)
    return (is_number or not column.has_numbers) and not column.has_dates


def _is_count(column: Profile) -> bool:
    """Whether a column has small whole numbers, most of them 0."""
    counts = column.numbers
    return column.has_whole_numbers and bool(
        (counts == 0).mean() > 0.5 and 2 <= np.nanmax(counts) <= 1_000
    )


def _find_foreign_key(draft: Draft, name: str, cover: Sequence[Draft]) -> None:
    """Take the column whose values are those of the cover's id, even against another's header."""
    holders = [other for other in cover if name in other.headers]
    if not holders:
        return

    def share(column: Profile) -> float:
        return (
            sum(overlap(column, other[name]) for other in holders)
            if draft.table == "claims"
            else max(
                max(overlap(column, other[name]), overlap(other[name], column)) for other in holders
            )
        )

    enough = 0.6 if all(other.specimen.is_whole for other in holders) else 0.05
    if name in draft.headers and share(draft[name]) >= enough / 2:
        return
    matching = [column for column in draft.free if _is_id(column) and share(column) >= enough]
    if not matching:
        return
    best = max(matching, key=lambda column: (round(share(column), 1), len(column.distinct)))
    if len(matching) > 1 or (best.has_numbers and np.nanmin(best.numbers) < 1_000):
        draft.guess(name, best)  # numbers that count from 1 overlap by chance
    else:
        draft.headers[name] = best.header


def _find_term(draft: Draft) -> None:
    """Take the two dates of which one follows the other, most often by a usual term."""
    dates = [column for column in draft.specimen.columns.values() if column.has_dates]
    free = {column.header for column in draft.free}
    scores = {}
    for start, end in permutations(dates, 2):
        pair = {"start_date": start.header, "end_date": end.header}
        if any(
            draft.headers.get(n, h) != h or (n not in draft.headers and h not in free)
            for n, h in pair.items()
        ):
            continue
        with np.errstate(invalid="ignore"):
            length = end.days - start.days
        if start.is_always_dated and (length < -1).mean() < 0.02:
            is_usual = np.isin(length, _USUAL_TERMS) | np.isin(length + 1, _USUAL_TERMS)
            scores[start.header, end.header] = is_usual.mean()
    if scores and max(scores.values()) >= 0.4:
        draft.headers["start_date"], draft.headers["end_date"] = max(scores, key=scores.__getitem__)


def _find_holders(draft: Draft) -> None:
    """Take the two ids of which one determines the other: a policy has one customer."""
    specimen = draft.specimen
    ids = sorted(_free_ids(draft), key=lambda column: -len(column.distinct))
    if "policy_id" not in draft.headers and ids:
        repeating = [column for column in ids if len(column.distinct) < specimen.rows]
        draft.guess("policy_id", (repeating or ids)[0])
    if "customer_id" in draft.headers or "policy_id" not in draft.headers:
        return
    policy = draft["policy_id"]
    for column in ids:
        is_holder = 0.2 * len(policy.distinct) <= len(column.distinct) <= len(policy.distinct)
        if column is not policy and is_holder and specimen.determines(policy.header, column.header):
            draft.guess("customer_id", column)
            return


def _free_ids(draft: Draft) -> list[Profile]:
    """Whole numbers count as ids only with a header that says so, or in one width or a sequence."""

    def is_numbered(column: Profile) -> bool:
        if not column.has_numbers or column.is_named(words.ID):
            return True
        span = np.nanmax(column.numbers) - np.nanmin(column.numbers) + 1
        widths = column.distinct.str.len()
        is_dense = len(column.distinct) >= max(0.8 * span, len(column.numbers) / 20)
        return bool(is_dense or (widths.min() == widths.max() >= 5))

    return [column for column in draft.free if _is_id(column) and is_numbered(column)]


def _find_claim(draft: Draft) -> None:
    """Take the earliest date as the loss, and the id with the most values as the claim's."""
    dates = [c for c in draft.free if c.is_always_dated]
    if "loss_date" not in draft.headers and dates:
        dates.sort(key=lambda column: np.nanmedian(column.days))
        loss = dates[0]
        if all((other.days < loss.days).mean() < 0.02 for other in dates[1:]) and len(dates) <= 2:
            draft.headers["loss_date"] = loss.header
        else:
            draft.guess("loss_date", loss)
        soon_after = [column for column in dates[1:] if np.nanmedian(column.days - loss.days) <= 30]
        if (
            soon_after
            and "report_date" not in draft.headers
            and not soon_after[0].is_named(words.PAID)
        ):
            draft.guess("report_date", soon_after[0])
    if "claim_id" not in draft.headers and (ids := _free_ids(draft)):
        best = max(ids, key=lambda column: len(column.distinct))
        if len(best.distinct) == draft.specimen.rows:
            draft.headers["claim_id"] = best.header
        else:
            draft.guess("claim_id", best)
    paid = [c for c in draft.free if c.is_named(words.PAID) and not c.has_dates and c.has_numbers]
    if "amount" not in draft.headers and len(paid) == 1:
        draft.headers["amount"] = paid[0].header  # the trial adds a reserve
    _find_money(draft, "amount")


def _find_money(draft: Draft, name: str) -> None:
    """Guess at the first column whose numbers are the size of a premium or a claim."""
    if name in draft.headers or (
        sum(words.PREMIUM.occur_in(h) for h in draft.specimen.columns) > 1 and name == "premium"
    ):
        return
    ids = _free_ids(draft)
    for column in draft.free:
        if not column.has_numbers or column.has_dates or column.is_named(_NOT_THE_MONEY):
            continue
        is_year = np.nanmin(column.numbers) > 1900 and np.nanmax(column.numbers) < 2100
        if np.nanmean(column.numbers) >= 100 and not is_year and not any(column is c for c in ids):
            draft.guess(name, column)
            return


def _find_policy_of_year(draft: Draft) -> None:
    """Take the id that tells apart a customer's rows of one product and year."""
    if "policy_id" in draft.headers or not {"customer_id", "year"} <= draft.headers.keys():
        return
    key = draft.found(["customer_id", "year", "product"])
    key += [column.header for column in draft.free if column.levels_that(words.PRODUCT.occur_in)][
        :1
    ]
    if draft.specimen.count_repeats(key):
        telling = [
            c for c in _free_ids(draft) if not draft.specimen.count_repeats([*key, c.header])
        ]
        if telling:
            draft.guess("policy_id", telling[0])


def _find_year_and_count(draft: Draft) -> None:
    if "year" not in draft.headers:
        years = [
            c for c in draft.free if c.could_be(draft.columns["year"]) and len(c.distinct) <= 25
        ]
        if len(years) == 1:
            draft.guess("year", years[0])
    is_yearly = "year" in draft.headers and not any(column.has_dates for column in draft.free)
    if (
        is_yearly
        and "claim_count" not in draft.headers
        and (counts := [*filter(_is_count, draft.free)])
    ):
        draft.guess("claim_count", counts[0])
    if "customer_id" in draft.headers or "claim_count" not in draft.headers:
        return
    if "policy_id" in draft.headers:
        draft.headers["customer_id"] = draft.headers["policy_id"]
        draft.questions.append(
            f"Has {draft.specimen.name} no customer's id? {draft.headers['policy_id']!r} stands "
            "in, so nobody holds two products."
        )
    elif ids := _free_ids(draft):
        draft.guess("customer_id", ids[0])
