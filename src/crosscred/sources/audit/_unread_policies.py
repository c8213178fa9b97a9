"""Cancellations and exposure that stand in columns which are not read."""

from collections.abc import Iterator
from datetime import date

import numpy as np
import pandas as pd

from crosscred.columnar import Bools, Floats, Ints, encode
from crosscred.core import FOR_EVER, counted, to_day, to_days
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._plausibility import guess_exposure_unit
from crosscred.sources.audit._profile import Profile
from crosscred.sources.audit._suspicion import (
    Keys,
    SourceRows,
    Suspicion,
    common_levels,
    ignoring,
    named,
)

_STOPPED = words.CANCELLED | words.ENDED
_OWN_STATUS = words.STATUS | words.SUBJECT | words.FILLER
_STOPPED_FLAG = _STOPPED | _OWN_STATUS
_ACTIVE_FLAG = words.ACTIVE | _OWN_STATUS
_EXPLAINED = words.IN_FORCE | _STOPPED | words.NEVER_IN_FORCE
_WHOLE_TERM = 364
_ENOUGH_ROWS = 10


def find_unread_cancellations(source: SourceRows, last_day: date) -> Iterator[Suspicion]:
    """Suspect each unused date or status by which a term has stopped before its end."""
    if not source.unused or source.reading.entry.layout == "snapshots":
        return
    terms, today = source.rows, to_day(last_day)
    start, end = to_days(terms["start_date"]), to_days(terms["end_date"], blank=FOR_EVER)
    is_dated = bool(source.header("cancel_date") or source.reading.entry.cancelled_when)
    for column in source.unused:
        is_named = column.is_named(_STOPPED)
        is_sparse = column.is_filled.mean() < 0.5 and not is_dated
        if (
            not (is_named or is_sparse)
            or column.is_named(words.NOT_THE_END)
            or not column.has_dates
        ):
            continue
        is_early = (start <= column.days) & (column.days < end) & (column.days <= today)
        if is_early.any() and (is_named or _ends_policies(terms, is_early, start, end, today)):
            is_dated = True
            yield source.suspect(
                "unread_cancellations",
                f"{column.header!r} looks like the day of a cancellation, and is not read. In "
                f"{counted(is_early.sum(), 'term')} it comes before the end, so cover is counted "
                "that was not given. If it is the first day without cover,",
                {"columns": {"cancel_date": column.header}},
                ignoring(column.header),
                is_sure=column.is_named(words.CANCELLED) and not source.header("cancel_date"),
            )
    for column in source.unused:
        yield from _judge_status(source, column, end - start, end > today, is_dated=is_dated)


def _ends_policies(
    terms: pd.DataFrame, is_early: Bools, start: Ints, end: Ints, today: int
) -> bool:
    """Whether the terms with such a date are hardly ever renewed, while the others mostly are."""
    policy, ids = encode(terms["policy_id"])
    latest = np.full(len(ids), -FOR_EVER)
    np.maximum.at(latest, policy, start)
    is_renewed, has_ended = start < latest[policy], end < today
    dated, others = (
        is_renewed[is_early & has_ended & (end - start >= _WHOLE_TERM)],
        is_renewed[~is_early & has_ended],
    )
    return bool(
        min(len(dated), len(others)) >= _ENOUGH_ROWS and dated.mean() < 0.05 and others.mean() > 0.6
    )


def _judge_status(
    source: SourceRows, column: Profile, length: Ints, is_in_force: Bools, *, is_dated: bool
) -> Iterator[Suspicion]:
    is_status = column.is_named(words.STATUS) and _OWN_STATUS.make_up(column.header)
    if is_status and (never := column.levels_that(words.NEVER_IN_FORCE.make_up)):
        yield source.suspect(
            "unread_status",
            f"{column.header!r} is not read, so {counted(column.has(never).sum(), 'row')} with "
            f"{named(never)} count as cover. If they never came into force,",
            {"exclude": {column.header: never}},
            ignoring(column.header),
        )
        return
    stopped = [] if is_dated else _stopped_levels(column, is_status=is_status)
    is_stopped = column.has(stopped) & is_in_force
    if source.reading.later_rows:  # the status is of a later day, by which a term may have run out
        is_stopped &= ~column.has([*filter(words.ENDED.occur_in, stopped)]) | (
            length > FOR_EVER // 2
        )
    # A term that is cut short has its cancellation in its end date, which is still to come.
    if (is_stopped & (length >= _WHOLE_TERM)).any() and not _ends_show(
        source, column, stopped, length
    ):
        yield source.suspect(
            "unread_cancellations",
            f"{column.header!r} is not read. By it, {counted(is_stopped.sum(), 'term')} that "
            "count as in force have stopped. Add the day on which each stopped to the extract, and",
            {"columns": {"cancel_date": "<its header>"}},
            ignoring(column.header),
        )
    elif is_status and not (stopped or is_dated or source.excludes_by(column)):
        yield from _judge_codes(source, column.take(is_in_force))


def _stopped_levels(column: Profile, *, is_status: bool) -> list[str]:
    """The values that say that a policy has stopped."""
    if column.is_named(words.NOT_THE_END):
        return []
    if column.answers and _STOPPED_FLAG.make_up(column.header) and column.is_named(_STOPPED):
        return column.levels_that(column.answers.__getitem__)
    if column.answers and _ACTIVE_FLAG.make_up(column.header) and column.is_named(words.ACTIVE):
        return column.levels_that(lambda level: not column.answers[level])
    if is_status:
        return column.levels_that(_STOPPED.occur_in)
    has_others = any(map(words.IN_FORCE.make_up, column.levels))
    is_of_another = column.is_named(words.STATUS)
    return column.levels_that(words.CANCELLED.make_up) if has_others and not is_of_another else []


def _ends_show(source: SourceRows, column: Profile, stopped: list[str], length: Ints) -> bool:
    """Whether most cancelled policies have a short term, so that the end dates do the telling."""
    cancelled = [level for level in stopped if not words.ENDED.occur_in(level)]
    is_short = pd.Series(length < _WHOLE_TERM, source.rows.index)[column.has(cancelled)]
    return bool(len(is_short) and is_short.groupby(source.rows["policy_id"]).any().mean() > 0.5)


def _judge_codes(source: SourceRows, in_force: Profile) -> Iterator[Suspicion]:
    """Suspect a status whose codes are unknown, if terms that count as in force differ in it."""
    if in_force.is_named(words.REGION) and not in_force.levels_that(words.ACTIVE.occur_in):
        return  # a part of a country
    unknown = in_force.levels_that(lambda level: not _EXPLAINED.occur_in(level))
    if unknown and len(in_force.levels) > 1:
        rarer = [level for level in unknown if level != next(iter(in_force.levels))]
        if rarer:
            yield source.suspect(
                "unread_status",
                f"{in_force.header!r} is not read, and the terms that count as in force differ in "
                "it. If a code means cancelled, bring the day as cancel_date. If some mean that "
                "there never was cover, keep those in this list, and",
                {"exclude": {in_force.header: common_levels(in_force, rarer) or ["<a code>"]}},
                ignoring(in_force.header),
            )


def find_unread_exposure(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect an unused column of a yearly table without exposure that would say otherwise."""
    if source.header("exposure"):
        return
    for column in source.unused:
        is_named = column.is_named(words.EXPOSURE)
        if not column.has_numbers:
            continue
        values = column.numbers[np.isfinite(column.numbers)]
        unit = guess_exposure_unit(values)
        is_named = bool(is_named and values.min() >= 0 and np.median(values) <= 366)
        if (is_named and (values != 1).any()) or _is_shaped_like_exposure(values):
            cure: Keys = {"columns": {"exposure": column.header}}
            yield source.suspect(
                "unread_exposure",
                f"{column.header!r} looks like exposure, and is not read, so each row counts as "
                "one year. If it is the time on risk,",
                cure | ({"exposure_unit": unit} if unit else {}),
                ignoring(column.header),
                is_sure=is_named and _is_shaped_like_exposure(values),
            )


def _is_shaped_like_exposure(values: Floats) -> bool:
    """Whether many values are a whole year, in years or days, and the rest spread out below."""
    share = values / (365 if values.max() > 300 else 1)
    is_whole = share > 0.99
    parts = share[~is_whole]
    return bool(
        values.min() >= 0
        and share.max() < 1.01
        and is_whole.mean() >= 0.25
        and len(np.unique(parts)) >= _ENOUGH_ROWS
        and 0.2 < (parts < 0.5).mean() < 0.8
    )
