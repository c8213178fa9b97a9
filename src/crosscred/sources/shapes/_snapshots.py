"""Snapshots: lists of the policies in force on certain days, as cover."""

from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from crosscred.columnar import Ints
from crosscred.core import (
    FOR_EVER,
    Findings,
    counted,
    dated_keys,
    listed,
    to_dates,
    to_day,
    to_days,
)
from crosscred.sources.shapes._rows import number_groups
from crosscred.sources.shapes._stretches import COVER, with_days

_MONTH = 365.25 / 12
_LONG_GAP = 1.5
"""A gap of more than so many usual steps means that a snapshot is missing."""
_MOST_STEPS = 3
_FULL_ROWS = 100
_THIN = 0.05
_NEARBY = 7
"""A day is thin beside the fullest of so many days around it, if that one has `_FULL_ROWS`."""
THIN_SNAPSHOT = (
    "The snapshot_date has under a twentieth of the rows of a snapshot near it. The date is "
    "mistyped, or that snapshot is incomplete."
)


@dataclass(frozen=True)
class _Calendar:
    """The days on which one source's snapshots were taken.

    Attributes:
        days: (snapshots,) rising.
        step: The usual number of days between two. With a single snapshot, that is a month.
    """

    days: Ints
    step: float

    @classmethod
    def of(cls, days: Ints) -> Self:
        days = np.unique(days)
        gaps = np.diff(days)
        return cls(days, float(np.quantile(gaps, 0.5, method="lower")) if len(gaps) else _MONTH)

    def shift(self, day: int, steps: int) -> int:
        """The day so many usual steps on. Months keep their day, or their end."""
        months = round(self.step / _MONTH)
        if not months or abs(self.step - months * _MONTH) > _MONTH / 6:
            return day + round(steps * self.step)
        moment = pd.Timestamp(day, unit="D")
        moved = moment + pd.DateOffset(months=steps * months)
        return to_day((moved + pd.offsets.MonthEnd(0) if moment.is_month_end else moved).date())


def is_thin(taken_on: pd.Series) -> pd.Series:
    """Mark the dates that too few rows have to be a snapshot's. They would cut everyone's cover."""
    counts = taken_on.value_counts().sort_index()
    fullest = counts.rolling(_NEARBY, min_periods=1, center=True).max()
    return taken_on.isin(counts.index[(fullest >= _FULL_ROWS) & (counts < _THIN * fullest)])


def cut_snapshots(
    rows: pd.DataFrame, taken_on: pd.Series, last_day: date, findings: Findings
) -> pd.DataFrame:
    """Return the stretches of cover that one entry's snapshots stand for.

    A row is cover since the snapshot before its own, within its term. The latest snapshot holds
    until the next is due. A term that expires between two snapshots runs to its end.

    Args:
        rows: The accepted rows.
        taken_on: The date of each of the entry's snapshots, with repeats.
        last_day: The month's last day.
        findings: Where to report missing snapshots.
    """
    calendar = _Calendar.of(to_days(taken_on.dropna()))
    days, taken = calendar.days, to_days(rows["snapshot_date"])
    place = np.searchsorted(days, taken)
    start, end = to_days(rows["start_date"]), to_days(rows["end_date"], blank=FOR_EVER)
    previous = np.append(calendar.shift(days[0], -1), days)[place]
    reaches_back = (place == 0) & rows["start_date"].notna().to_numpy()
    first = np.where(reaches_back, start, np.maximum(start, previous + 1))

    is_current = calendar.shift(days[-1], 1) > to_day(last_day)
    following = np.append(days[1:], FOR_EVER + 1 if is_current else days[-1])[place]
    last = np.where(end < following, end, np.minimum(end, taken))
    last = np.minimum(last, _next_start(number_groups(rows, COVER), first, last, taken) - 1)

    sources = listed(sorted(rows["source"].unique()), 2)
    _report_calendar(calendar, sources, last_day, findings, is_current=is_current)
    if earlier := int((reaches_back & (start <= previous)).sum()):
        findings.add(
            "cover_before_snapshots",
            f"{sources}: {counted(earlier, 'row')} of the first snapshot began before the time "
            "that it stands for. Each is cover from its start_date, so the claims must reach as "
            "far back.",
        )
    return with_days(rows, first, last)


def _next_start(cover: Ints, first: Ints, last: Ints, taken: Ints) -> Ints:
    """For each row, the first day that a later snapshot gives the same cover, or a later day."""
    is_cover = first <= last
    order = np.lexsort([first[is_cover], taken[is_cover], cover[is_cover]])
    line = dated_keys(cover, taken)
    found = np.searchsorted(line[is_cover][order], line, side="right")
    is_same = np.append(cover[is_cover][order], -1)[found] == cover
    return np.where(is_same, np.append(first[is_cover][order], 0)[found], FOR_EVER + 1)


def _report_calendar(
    calendar: _Calendar, sources: str, last_day: date, findings: Findings, *, is_current: bool
) -> None:
    dates = to_dates(calendar.days).astype("datetime64[D]")
    if len(after := dates[:-1][np.diff(calendar.days) > _LONG_GAP * calendar.step]):
        findings.add(
            "missing_snapshots",
            f"{sources}: a snapshot seems to be missing after {listed(after)}. The next one stands "
            "for the whole gap.",
            is_severe=bool(np.diff(calendar.days).max() > _MOST_STEPS * calendar.step),
        )
    if not is_current:
        findings.add(
            "missing_snapshots",
            f"{sources}: the latest snapshot is of {dates[-1]}, and another was due by {last_day}. "
            "Its policies count as ended. Add the later snapshots, unless another source goes on "
            "from there.",
            is_severe=to_day(last_day) < calendar.shift(calendar.days[-1], _MOST_STEPS),
        )
    elif calendar.days[-1] < to_day(last_day):
        findings.add(
            "missing_snapshots",
            f"{sources}: the latest snapshot is of {dates[-1]}. Its policies are taken to be still "
            f"in force on {last_day}, unless their end_date comes first.",
        )
