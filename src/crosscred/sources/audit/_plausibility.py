"""Columns that were read, and whose values cannot well mean what they were taken for."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Floats, encode, is_among, thinned
from crosscred.core import DAYS_A_YEAR, FOR_EVER, counted, dated_keys, to_day, to_days
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._suspicion import Keys, SourceRows, Suspicion, ignoring, quoted

_ENOUGH_ROWS = 10
_ENOUGH_CLAIMS = 30
_MAX_LOSS_RATIO = 3.5
_SUFFIX = r"[-/._ ][0-9A-Za-z]{1,3}$|[A-Za-z]$"
_TRANSACTION = words.PAID | words.Words("trans* txn trx posting posted buchung* bogfor*")


def guess_exposure_unit(values: Floats) -> str | None:
    """Return "days" or "months" if that is what a whole year's rows seem to count.

    A fleet may well have 50 years in a row, but fleets do not all stop at 12 or 366.
    """
    if len(values) and (np.abs(values - 365.5) < 1).mean() >= 0.15:
        return "days"
    if len(values) < _ENOUGH_ROWS:
        return None
    if values.max() <= 366 and np.median(values) >= 120:
        return "days"
    is_capped = values.max() == 12 and np.median(values) >= 5
    return "months" if is_capped or (np.abs(values - 12) < 0.05).mean() >= 0.25 else None


def judge_exposure(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect exposure in another unit than the one it is read in."""
    header, unit = source.header("exposure"), source.reading.entry.exposure_unit
    years = source.rows["exposure"].to_numpy(float)
    if unit != "years":
        if len(years) >= _ENOUGH_ROWS and 0 < years.max() < 0.1:
            yield source.suspect(
                "implausible_exposure",
                f"read as {unit}, {header!r} never comes to more than {years.max():.3f} years. If "
                "it is in years already,",
                {"exposure_unit": "years"},
            )
        return
    if not header or source.is_stated("exposure_unit"):
        return
    guesses = source.rows.groupby("product")["exposure"].agg(
        lambda rows: guess_exposure_unit(rows.to_numpy(float)) or ""
    )
    if guess := guesses.max():
        only = "" if (guesses == guess).all() else "Give the other products an entry of their own. "
        yield source.suspect(
            "implausible_exposure",
            f"{header!r} is read as years, but runs to {years.max():,.0f} in one calendar year. "
            f"{only}If it counts {guess},",
            {"exposure_unit": guess},
            {"exposure_unit": "years"},
            is_sure=not only
            and (guess == "days" or (header != "exposure" and words.MONTHLY.occur_in(header))),
        )
    elif (years == 100).mean() >= 0.25 and years.max() == 100:
        yield source.suspect(
            "implausible_exposure",
            f"{header!r} is read as years, but is mostly 100. If it is a percentage of the year,",
            source.replacing("exposure", "replace({}, ',', '.')::double / 100"),
            {"exposure_unit": "years"},
        )


def judge_premiums(source: SourceRows, claims: pd.DataFrame, last_day: date) -> Iterator[Suspicion]:
    """Suspect premiums that pay for the row's own time or for a month, and are read as annual."""
    header, basis = source.header("premium"), source.reading.entry.premium_basis
    if not header or (source.is_stated("premium_basis") and basis != "written"):
        return
    annual: Keys = {"premium_basis": "annual"}
    is_yearly = source.reading.table == "experience"
    rows = source.rows
    days = rows["exposure"].to_numpy(float) * DAYS_A_YEAR if is_yearly else _term_days(rows)
    slopes = _slopes_on_length(rows, days)
    if basis == "written":
        if (slopes < -0.5).any() and not source.is_vouched_for("premium"):
            yield source.suspect(
                "implausible_premiums",
                f"{header!r} is read as written for each row, but is no lower where the cover is "
                "short. If it is the premium for a whole year,",
                annual,
                ignoring(header),
            )
    elif (slopes > 0.5).any():
        yield source.suspect(
            "implausible_premiums",
            f"{header!r} is read as the annual premium, but it follows the length of the cover. "
            "If it is what was written for the row's own time,",
            {"premium_basis": "written"},
            annual,
            is_sure=bool((slopes > 0.5).all()),
        )
    elif is_named := words.MONTHLY.occur_in(header):
        evidence = f"{header!r} is read as the annual premium. If it is for a month,"
        yield source.suspect(
            "implausible_premiums", evidence, {"premium_basis": "monthly"}, annual, is_sure=is_named
        )
    elif (ratio := _loss_ratio(rows, claims, last_day)) > _MAX_LOSS_RATIO:
        yield source.suspect(
            "implausible_premiums",
            f"with {header!r} as the annual premium, claims cost {ratio:,.1f} times what was "
            "earned, even without the largest. Both must be in one unit. If it is for a month,",
            {"premium_basis": "monthly"},
            annual,
        )


def _term_days(terms: pd.DataFrame) -> Floats:
    """The length of each term that has an end."""
    return np.asarray((terms["end_date"] - terms["start_date"]).dt.days + 1, np.float64)


def _slopes_on_length(rows: pd.DataFrame, days: Floats) -> Floats:
    """For each product that can tell, the slope of log premium on log length; 0 if it is in doubt.

    An annual premium gives 0, and a written one 1. A slope counts if it is three standard errors
    beyond ±0.3, since those who leave early may also pay a little more or less than others.
    """
    premium = rows["premium"].to_numpy(float, na_value=np.nan)
    is_used = (premium > 0) & (days > 0) & (days <= 3 * DAYS_A_YEAR)
    product, names = encode(rows["product"])
    slopes = []
    for number in range(len(names)):
        mine = is_used & (product == number)
        x, y = np.log(days[mine]), np.log(premium[mine])
        if len(x) < _ENOUGH_ROWS or (np.abs(x - np.median(x)) > 0.1).sum() < _ENOUGH_ROWS / 2:
            continue
        x, y = x - x.mean(), y - y.mean()
        slope = x @ y / (x @ x)
        error = np.sqrt(((y - slope * x) ** 2).sum() / (len(x) - 2) / (x @ x))
        slopes.append(slope if abs(slope) - 3 * error > 0.3 else 0.0)
    return np.array(slopes)


def _loss_ratio(rows: pd.DataFrame, claims: pd.DataFrame, last_day: date) -> float:
    """Claims, capped at their 90th percentile, over the premium earned; 0 with too few claims."""
    premium = rows["premium"].fillna(0).to_numpy(float)
    if "exposure" in rows:
        years = rows["exposure"].to_numpy(float)
        amounts = rows["claim_amount"].to_numpy(float, na_value=0)[premium > 0]
    else:
        end = np.minimum(to_days(rows["end_date"], blank=FOR_EVER), to_day(last_day))
        years = (end - to_days(rows["start_date"]) + 1) / DAYS_A_YEAR
        is_priced = is_among(claims["policy_id"], thinned(rows["policy_id"][premium > 0]))
        claim, ids = encode(claims["claim_id"])
        amounts = np.zeros(len(ids))  # each claim's highest valuation
        np.maximum.at(amounts, claim, claims["amount"].to_numpy(float, na_value=0) * is_priced)
    amounts, earned = amounts[amounts > 0], years @ premium
    if len(amounts) < _ENOUGH_CLAIMS or earned <= 0:
        return 0.0
    return float(np.minimum(amounts, np.quantile(amounts, 0.9)).sum() / earned)


def judge_valuations(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect rows that are read as a claim's whole amount so far, and look like its payments."""
    dated, header = source.header("valuation_date"), source.header("amount")
    if not (dated and header) or source.is_stated("layout"):
        return
    claim, _ = encode(source.rows["claim_id"])
    keys, key = np.unique(
        dated_keys(claim, to_days(source.rows["valuation_date"])), return_inverse=True
    )
    owner = np.zeros(len(keys), np.int64)
    owner[key] = claim
    amounts = np.bincount(key, source.rows["amount"].to_numpy(float, na_value=0))
    # A fall to 0 is a claim that was closed without cost.
    is_step = (np.diff(owner) == 0) & (amounts[:-1] > 0) & (amounts[1:] != 0)
    if not len(steps := amounts[1:][is_step] / amounts[:-1][is_step]):
        return
    falls = (steps < 2 / 3).mean()
    is_named = _TRANSACTION.occur_in(dated) and not any(
        map(words.RUNNING_TOTAL.occur_in, (dated, header))
    )
    is_rising = len(steps) >= _ENOUGH_ROWS and (steps > 1).mean() > 0.95
    is_falling = len(steps) >= _ENOUGH_ROWS and falls >= 0.25
    if is_falling or (
        is_named and not (is_rising and not words.PAYMENT.occur_in(f"{dated} {header}"))
    ):
        yield source.suspect(
            "payments_as_valuations",
            f"{counted((np.bincount(claim) > 1).sum(), 'claim')} have several rows, and only the "
            f"latest by {dated!r} counts. From one row to the next, {header!r} falls by over a "
            f"third {falls:.0%} of the time. If the rows are payments that add up,",
            {"layout": "payments"},
            {"layout": "valuations"},
            is_sure=is_named and is_falling,
        )


def judge_claim_ids(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect claims of one policy and day that are the parts of one loss."""
    if source.is_vouched_for("claim_id") or len(source.headers("claim_id")) > 1:
        return
    event = [
        name for name in ("policy_id", "product", "item_id", "loss_date") if name in source.rows
    ]
    claims = source.rows[["claim_id", *event]].drop_duplicates("claim_id")
    parts = claims[claims.duplicated(event, keep=False)]
    if len(parts) < _ENOUGH_ROWS:
        return
    stems = claims["claim_id"].str.replace(_SUFFIX, "", regex=True)
    is_split = stems.duplicated(keep=False)
    events = claims.assign(stem=stems).drop_duplicates(["stem", *event])["stem"]
    is_one_event = is_split & ~is_among(stems, events[events.duplicated()])
    header = source.header("claim_id")
    if is_one_event.sum() >= max(_ENOUGH_ROWS, 0.9 * is_split.sum()):
        parts, sql = claims[is_one_event], f"regexp_replace({{}}, '{_SUFFIX}', '')"
    elif _is_beyond_chance(claims, parts):
        sql = " || ' ' || ".join(
            quoted(source.header(name)) for name in event if source.header(name)
        )
    else:
        return
    adding: Keys = {} if source.header("valuation_date") else {"layout": "payments"}
    yield source.suspect(
        "split_claims",
        f"{counted(len(parts), 'claim')} share their policy and day of loss with another, and "
        f"each {header!r} counts as a claim. If the rows are the claimants or covers of one loss,",
        source.replacing("claim_id", sql) | adding,
        ignoring(header),
    )


def _is_beyond_chance(claims: pd.DataFrame, parts: pd.DataFrame) -> bool:
    """Whether many share a day, without a storm, a large fleet or rounded dates to explain it."""
    is_small = parts["policy_id"].map(claims["policy_id"].value_counts()) <= 12
    by_day = parts["loss_date"].value_counts()
    is_calm = parts["loss_date"].map(by_day) <= max(8, 0.02 * len(parts))
    is_rounded = claims["loss_date"].dt.day.value_counts(normalize=True).max() > 0.5
    return bool(
        (is_small & is_calm).sum() >= max(_ENOUGH_ROWS, 0.2 * len(claims)) and not is_rounded
    )


def judge_loss_dates(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect days of loss that stand for a year or a term. Many may fall outside the cover."""
    days = pd.concat([source.rows["loss_date"], source.rejected["loss_date"]]).dropna()
    if len(days) < 2 * _ENOUGH_ROWS or source.is_vouched_for("loss_date"):
        return
    day_of_year = days.dt.month * 100 + days.dt.day
    usual = day_of_year.mode().iloc[0]
    on_that_day = days[day_of_year == usual]
    # One storm fills one day, but not the same day of several years.
    in_other_years = len(on_that_day) - on_that_day.value_counts().max()
    is_storm = in_other_years < 0.2 * len(on_that_day) and len(on_that_day) < 0.95 * len(days)
    if len(on_that_day) >= 0.3 * len(days) and not is_storm:
        count, day = len(on_that_day), f"{on_that_day.iloc[0].day} {on_that_day.iloc[0]:%B}"
    elif "start_date" in source.rows:
        count = int((source.rows["loss_date"] == source.rows["start_date"]).sum())
        day = "the first day of their term"
    else:
        return
    if count >= 0.3 * len(days):
        header = source.header("loss_date")
        yield source.suspect(
            "implausible_loss_dates",
            f"by {header!r}, {count:,} of {counted(len(days), 'loss', 'losses')} fall on {day}. "
            "Claims may then be put on the wrong term, and recent months look free of them. If "
            "only the year is known, bring the yearly experience table. If another column has the "
            "day,",
            {"columns": {"loss_date": "<its header>"}},
            ignoring(header),
        )
