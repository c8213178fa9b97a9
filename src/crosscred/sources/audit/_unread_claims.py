"""Statuses, reserves and currencies that stand in columns which are not read."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from crosscred.columnar import Floats
from crosscred.core import counted, listed, to_days
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._profile import Profile
from crosscred.sources.audit._suspicion import (
    SourceRows,
    Suspicion,
    common_levels,
    ignoring,
    named,
    quoted,
)

_OWN_STATUS = words.STATUS | words.SUBJECT | words.FILLER | words.Words("decision outcome")
_STATUS = words.STATUS | words.Words("decision outcome")
_NO_CLAIM_ALONE = words.NO_CLAIM | words.OPEN_OR_CLOSED | words.SUBJECT | words.FILLER
_WHEN_OR_WHY = _NO_CLAIM_ALONE | words.Words("date dt on at reason")
_OF_SOMETHING_ELSE = words.Words(
    "payment invoice recover* subrog* salvage liab* fault fraud litig* legal appeal complaint "
    "policy pol contract cause peril type reason referral reinsur* ri"
)
_NOT_A_RESERVE = words.Words(
    "initial first opening orig* prev* prior change movement premium unearned upr days count flag "
    "recover* reinsur* ri ibnr date"
)
_SAME_CURRENCY = {"€": "EUR", "EURO": "EUR", "£": "GBP", "$": "USD", "US$": "USD", "DKR": "DKK"}
_CURRENCY_ALONE = (
    words.CURRENCY | words.SUBJECT | words.FILLER | words.Words("amount prem* pa(id|yment) iso")
)
_MONEY = ("amount", "claim_amount", "premium", "quoted_premium", "offered_premium")


def find_unread_status(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect each unused column by which some rows are not claims at all."""
    for column in source.unused:
        is_status = column.is_named(_STATUS) and _OWN_STATUS.make_up(column.header)
        if refused := _refused_levels(column, is_status=is_status):
            yield source.suspect(
                "unread_status",
                f"{column.header!r} is not read, so {counted(column.has(refused).sum(), 'row')} "
                f"with {named(refused)} count as claims. If they should not,",
                {"exclude": {column.header: refused}},
                ignoring(column.header),
            )
        elif _is_set_when_refused(column):
            yield source.suspect(
                "unread_status",
                f"{column.header!r} is not read, and is filled in for "
                f"{counted(column.is_filled.sum(), 'row')} that count as claims. If they "
                "should not,",
                source.selecting("*", f" where coalesce({quoted(column.header)}, '') = ''")
                | ignoring(column.header),
                ignoring(column.header),
            )
        elif (
            is_status
            and not source.excludes_by(column)
            and (unknown := _unknown_levels(column, source.rows))
        ):
            yield source.suspect(
                "unread_status",
                f"{column.header!r} is not read, and its codes may say more than open and closed. "
                "If some mean declined or withdrawn, keep those in this list, and",
                {"exclude": {column.header: common_levels(column, unknown) or ["<a code>"]}},
                ignoring(column.header),
            )


def _refused_levels(column: Profile, *, is_status: bool) -> list[str]:
    if is_status:
        return column.levels_that(words.NO_CLAIM.occur_in)
    if column.is_named(_OF_SOMETHING_ELSE):
        return []
    if (
        column.answers
        and column.is_named(words.NO_CLAIM)
        and _NO_CLAIM_ALONE.make_up(column.header)
    ):
        return column.levels_that(column.answers.__getitem__)
    # Under any other header, the rest of the values must show that it is a status.
    if any(len(level) > 2 and words.OPEN_OR_CLOSED.make_up(level) for level in column.levels):
        return column.levels_that(
            lambda level: words.NO_CLAIM.occur_in(level) and _NO_CLAIM_ALONE.make_up(level)
        )
    return []


def _is_set_when_refused(column: Profile) -> bool:
    """Whether it is the day or the reason of a refusal, which only some claims have."""
    is_named = column.is_named(words.NO_CLAIM) and _WHEN_OR_WHY.make_up(column.header)
    return is_named and not column.answers and 0 < column.is_filled.mean() < 0.5


def _unknown_levels(column: Profile, claims: pd.DataFrame) -> list[str]:
    """The codes that are not the usual one, and that neither name nor age shows to mean open."""
    if column.is_named(words.REGION) and not any(map(words.OPEN_OR_CLOSED.occur_in, column.levels)):
        return []  # a part of a country
    unknown = column.levels_that(lambda level: not words.OPEN_OR_CLOSED.occur_in(level))
    is_two_way = len(column.levels) == 2 == len(unknown)
    day, is_nil = to_days(claims["loss_date"]), (claims["amount"] == 0).to_numpy()

    def is_doubtful(level: str) -> bool:
        rows = column.has([level])
        if rows.sum() >= 3 and is_nil[rows].all() and is_nil[~rows].mean() < 0.5:
            return True
        is_recent = np.median(day[rows]) > np.quantile(day, 0.75)
        return not (is_two_way or is_recent or level == next(iter(column.levels)))

    return list(filter(is_doubtful, unknown)) if len(column.levels) > 1 else []


def find_unread_reserves(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect an amount that leaves out the reserves beside it."""
    name = "amount" if source.reading.table == "claims" else "claim_amount"
    header = source.header(name)
    reserves = [
        column
        for column in source.unused
        if column.is_named(words.RESERVE)
        and not column.is_named(_NOT_A_RESERVE)
        and not column.answers
        and column.has_numbers
        and np.nanmax(column.numbers) > 0
    ]
    if not header:
        paid = [c for c in source.unused if c.is_named(words.PAID) and c.has_numbers]
        if paid and reserves and not any(c.is_named(words.INCURRED) for c in source.unused):
            yield source.suspect(
                "unread_reserves",
                f"there is no column {name}. If a claim costs the sum of {paid[0].header!r} and "
                f"{reserves[0].header!r},",
                {"columns": {name: [paid[0].header, reserves[0].header]}},
                ignoring(reserves[0].header),
            )
        return
    if any(map(words.RESERVE.occur_in, source.headers(name))):
        return
    amount = source.rows[name].fillna(0).to_numpy(float)
    is_paid = words.PAID.occur_in(header) and not words.INCURRED.occur_in(header)
    for total in source.unused if is_paid else ():
        rest = _values(total) - amount if total.is_named(words.INCURRED) else np.zeros(1)
        if (rest > 1).any() and (rest < -1).mean() < 0.02:
            yield source.suspect(
                "unread_reserves",
                f"{name} is read from {header!r}, and {total.header!r} is higher in "
                f"{counted((rest > 1).sum(), 'row')}. A claim costs what is paid and reserved. If "
                "that is the sum,",
                {"columns": {name: total.header}},
                ignoring(total.header),
                is_sure=True,
            )
            return
    for column in reserves:
        if _is_included(_values(column), amount, source, is_paid=is_paid):
            continue
        yield source.suspect(
            "unread_reserves",
            f"{column.header!r} looks like a reserve that {header!r} leaves out, and is not read. "
            f"It is above zero in {counted((_values(column) > 0).sum(), 'row')}. If a claim costs "
            "the sum of the two,",
            {"columns": {name: [*source.headers(name), column.header]}},
            ignoring(column.header),
            is_sure=is_paid and len(reserves) == 1 and source.reading.entry.layout != "payments",
        )


def _values(column: Profile) -> Floats:
    """Its numbers, with 0 for a blank and NaN where they are not known."""
    return np.where(column.is_filled, column.numbers, 0)


def _is_included(reserve: Floats, amount: Floats, source: SourceRows, *, is_paid: bool) -> bool:
    """Whether the amount holds the reserve: it is a paid column plus that, or never below it."""
    paid = (_values(column) for column in source.unused if column.is_named(words.PAID))
    for gap in (np.abs(values + reserve - amount)[reserve > 0] for values in paid):
        if (gap <= 1).sum() > 20 * (gap > 1).sum():
            return True
    return not is_paid and bool((reserve > amount + 1)[reserve > 0].mean() < 0.05)


def find_mixed_currencies(sources: Sequence[SourceRows]) -> Iterator[Suspicion]:
    """Suspect amounts that are in several currencies, in one file or between files."""
    found = [
        (source, column, money)
        for source in sources
        for money in [name for name in _MONEY if source.header(name)][:1]
        if not words.CURRENCY_CODE.occur_in(source.header(money))  # as in amount_eur
        for column in _currency_columns(source, money)
    ]
    rows = pd.Series(0, [])
    for _, column, _ in found:
        rows = pd.concat([rows, pd.Series(column.levels).rename(_code)])
    if rows.index.nunique() < 2:
        return
    usual = rows.groupby(level=0).sum().idxmax()
    for source, column, money in found:
        if foreign := column.levels_that(lambda level: _code(level) != usual):
            shown = [level for level in foreign if words.CURRENCY_CODE.is_all_of(_code(level))]
            shown = shown or common_levels(column, foreign) or ["<a currency>"]
            rates = " ".join(f"when '{code.replace(chr(39), '')}' then <rate>" for code in shown)
            number = (
                "replace(replace({}, '.', ''), ',', '.')"
                if "decimal comma" in source.reading.form
                else "{}"
            )
            yield source.suspect(
                "mixed_currencies",
                f"by {column.header!r}, which is not read, "
                f"{counted(column.has(foreign).sum(), 'row')} are in another currency than most: "
                f"{listed(shown)}. All amounts are added as they stand. To convert them, fill in "
                "what one unit is worth, and",
                source.replacing(
                    money, f"{number}::double * case {quoted(column.header)} {rates} else 1 end"
                )
                | ignoring(column.header),
                ignoring(column.header),
            )


def _currency_columns(source: SourceRows, money: str) -> Iterator[Profile]:
    """The unused columns that give the currency of the rows that have an amount."""
    for column in source.unused:
        is_coded = all(words.CURRENCY_CODE.is_all_of(_code(level)) for level in column.levels)
        is_named = column.is_named(words.CURRENCY) and _CURRENCY_ALONE.make_up(column.header)
        if column.levels and (is_coded or is_named) and not column.is_named(words.ORIGINAL):
            priced = column.take(source.rows[money].fillna(0).to_numpy(float) != 0)
            if is_coded or len(priced.levels) > 1:  # a lone `kr` says nothing of other files
                yield priced


def _code(level: str) -> str:
    return _SAME_CURRENCY.get(level.upper(), level.upper())
