"""Ids that do not say who is who: placeholders, second ids, and spellings that differ."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from crosscred.columnar import encode, is_among
from crosscred.core import counted
from crosscred.sources.audit import _vocabulary as words
from crosscred.sources.audit._suspicion import SourceRows, Suspicion, ignoring, quoted
from crosscred.sources.cells._texts import as_if_numbers
from crosscred.sources.formats._paste import to_paste

_BEYOND_CHANCE = 3
_MANY_POLICIES = 50
_ENOUGH_POLICIES = 10


@dataclass(frozen=True)
class _Reformatting:
    """One way in which two systems write the same id differently."""

    difference: str
    apply: Callable[[pd.Series], pd.Series]
    sql: str


def _replacing(difference: str, pattern: str, new: str = "") -> _Reformatting:
    return _Reformatting(
        difference,
        lambda ids: ids.str.replace(pattern, new, regex=True),
        f"regexp_replace({{}}, '{pattern}', '{new}', 'g')",
    )


_UNICODE = _Reformatting(
    "the Unicode form of their letters", lambda ids: ids.str.normalize("NFC"), "nfc_normalize({})"
)
_WIDE = "".join(map(chr, [*range(0xFF10, 0xFF1A), *range(0xFF21, 0xFF3B), 0xFF0D]))
_NARROW = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ-"
_REFORMATTINGS = (
    _UNICODE,
    _Reformatting(
        "the width of their characters",
        lambda ids: ids.str.normalize("NFKC"),
        f"translate({{}}, '{_WIDE}', '{_NARROW}')",
    ),
    _Reformatting("upper and lower case", lambda ids: ids.str.upper(), "upper({})"),
    _replacing("spaces and punctuation", r"[\pP\pZ\pC]"),
    _replacing("leading zeros", r"^(\D*)0+(\d)", r"\1\2"),
)
_PREFIX = _replacing("a prefix", r"^\D+0*")


def find_placeholders(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect a customer with far more policies than any other, or with a word for an id."""
    rows = source.rows
    if not source.header("policy_id") or source.is_vouched_for("customer_id"):
        return
    (customer, ids), (policy, _) = encode(rows["customer_id"]), encode(rows["policy_id"])
    holder = np.zeros(policy.max() + 1, np.int64)
    holder[policy] = customer
    held = np.bincount(holder, minlength=len(ids))
    largest = np.argsort(held)[::-1][:5]
    usual = np.quantile(np.delete(held, largest), 0.999) if len(held) > 2 * len(largest) else np.inf
    is_word = np.array(
        [words.NOBODY.make_up(ids[at]) or not words.to_words(ids[at]) for at in largest]
    )
    is_outsize = held[largest] >= max(_MANY_POLICIES, 10 * usual, 0.005 * len(holder))
    suspects = largest[is_outsize | (is_word & (held[largest] >= max(_ENOUGH_POLICIES, 2 * usual)))]
    if not len(suspects):
        return
    header, policy_id = source.header("customer_id"), quoted(source.headers("policy_id")[0])
    first = rows[customer == suspects[0]].iloc[0]
    limit = int(held[suspects].min() + usual) // 2
    yield source.suspect(
        "placeholder_customer",
        f"one customer_id, that of row {first['row_number']} of {first['source']}, has "
        f"{counted(held[suspects[0]], 'policy', 'policies')}, where hardly any other has over "
        f"{usual:.0f}. All their claims count as one customer's. If it stands for unknown "
        "customers, each of its policies can be a customer of its own:",
        source.replacing(
            "customer_id",
            f"if(count(distinct {policy_id}) over (partition by {{}}) > {limit}, "
            f"'unknown ' || {policy_id}, {{}})",
        ),
        ignoring(header),
    )


def find_renumbering(
    cover: pd.DataFrame, source: SourceRows, customers: Sequence[SourceRows]
) -> Iterator[Suspicion]:
    """Suspect a time in which most renewed policies got another customer, as after a migration."""
    if not source.header("policy_id") or source.is_vouched_for("customer_id"):
        return
    (customer, _), (policy, _) = encode(cover["customer_id"]), encode(cover["policy_id"])
    holder = np.zeros(policy.max() + 1, np.int64)
    holder[policy] = customer
    if (holder[policy] != customer).sum() < _ENOUGH_POLICIES:
        return
    when = (
        cover["year"].astype("str")
        if "year" in cover
        else cover["start_date"].to_numpy("datetime64[M]")
    )
    terms = pd.DataFrame({"policy": policy, "when": when, "customer": customer})
    terms = terms[cover["policy_id"].notna().to_numpy()].drop_duplicates(["policy", "when"])
    terms = terms.sort_values(["policy", "when"])
    renewals = terms[terms["policy"].diff() == 0].assign(is_changed=terms["customer"].diff() != 0)
    by_time = renewals.groupby("when")["is_changed"].agg(["sum", "mean"])
    moved = by_time[by_time["mean"] >= 0.3]
    if moved["sum"].sum() < _ENOUGH_POLICIES or moved["sum"].sum() < 0.5 * by_time["sum"].sum():
        return
    entry = customers[0].reading.entry if customers else None
    yield source.suspect(
        "customers_renumbered",
        f"from {str(moved.index[0])[:7]} on, {counted(moved['sum'].sum(), 'policy', 'policies')} "
        "got another customer_id on renewal, so those customers' earlier claims are lost to them. "
        "If they were renumbered, give each old id a row in customers with its new id, and "
        + to_paste("customers", entry, columns={"merged_into": "<the new id's header>"}),
        None,
        ignoring(source.header("customer_id")),
    )


def find_second_ids(source: SourceRows) -> Iterator[Suspicion]:
    """Suspect an unused column of customers that names the same customer under another id."""
    if source.header("merged_into"):
        return
    ids = source.rows["customer_id"].reset_index(drop=True)
    for column in source.unused:
        is_named = column.is_named(words.SAME_CUSTOMER)
        if column.is_named(words.OTHER_PERSON) or column.answers or not column.is_filled.any():
            continue
        is_known = (
            is_among(column.distinct, ids).mean() >= 0.8
            if is_named or len(column.distinct) >= _ENOUGH_POLICIES
            else False
        )
        if not (is_known or is_named):
            continue
        other = column.text[column.is_filled & column.is_kept & (column.text != ids).to_numpy()]
        if is_known:  # any small number is some customer's id
            is_second = is_named or not other.str.fullmatch(r"\d{1,5}").all()
        else:  # a master id of its own, which a few rows share
            is_second = (
                not column.has_dates
                and 0 < other.duplicated().mean() < 0.5
                and column.is_named(words.ID)
            )
        if len(other) and is_second:
            yield source.suspect(
                "unread_merges",
                f"{column.header!r} gives another customer's id in {counted(len(other), 'row')}, "
                "and is not read. A customer with two ids gets offers of what they hold already. "
                "If it is the id that the customer now has,",
                {"columns": {"merged_into": column.header}},
                ignoring(column.header),
                is_sure=is_named and bool(is_known),
            )


def find_reformatted_ids(
    source: SourceRows, other: SourceRows, column: str, ids: pd.Series, known: pd.Series
) -> Iterator[Suspicion]:
    """Suspect ids of `source` that match those of `other` only after reformatting.

    Args:
        source: Where `ids` are from.
        other: Where `known` are from.
        column: The id's name in both.
        ids: The distinct ids, those of rejected rows included.
        known: The same.
    """
    if source.is_vouched_for(column) or not len(strays := ids[~is_among(ids, known)]):
        return
    wanted = known[~is_among(known, ids)]
    # Lost zeros in plain numbers have their own findings.
    strays = strays[~is_among(as_if_numbers(strays), as_if_numbers(wanted))]
    steps = list(_REFORMATTINGS)
    needed = max(_BEYOND_CHANCE, 0.001 * len(ids))
    # Two systems may both count from 1, so a prefix explains only tables that must match.
    is_apart = len(strays) > 0.9 * len(ids) and source.reading.table != other.reading.table
    if is_apart and _count_matches(strays, wanted, steps) < needed:
        steps, needed = [*steps, _PREFIX], max(needed, 0.5 * min(len(strays), len(wanted)))
    if (count := _count_matches(strays, wanted, steps)) < needed:
        return
    for step in steps[::-1]:
        fewer = [kept for kept in steps if kept is not step]
        steps = fewer if _count_matches(strays, wanted, fewer) == count else steps
    sql = "{}"
    for step in steps:
        sql = step.sql.replace("{}", sql)
    cures = [
        f"for {side.place}, {side.reading.request.paste(**side.replacing(column, sql))}"
        for side, values in ((source, ids), (other, known))
        if not _reformat(values, steps).equals(values)
    ]
    yield source.suspect(
        "ids_formatted_differently",
        f"{counted(count, 'value')} of {column} match those of {other.place} only but for "
        f"{' and '.join(step.difference for step in steps)}, so they count as others. Export them "
        "in one form, or " + "\nand ".join(cures),
        None,
        ignoring(source.header(column)),
    )


def find_two_unicode_forms(source: SourceRows, column: str, ids: pd.Series) -> Iterator[Suspicion]:
    """Suspect ids of one source that look the same on a screen, and differ in their bytes."""
    foreign = ids[~ids.str.isascii()]
    if not source.is_vouched_for(column) and (count := _UNICODE.apply(foreign).duplicated().sum()):
        yield source.suspect(
            "ids_formatted_differently",
            f"{counted(count, 'value')} of {column} differ from another only in "
            f"{_UNICODE.difference}, so they count as two. Export them in one form, or",
            source.replacing(column, _UNICODE.sql),
            ignoring(source.header(column)),
        )


def _reformat(ids: pd.Series, steps: Sequence[_Reformatting]) -> pd.Series:
    for step in steps:
        ids = step.apply(ids)
    return ids


def _count_matches(strays: pd.Series, wanted: pd.Series, steps: Sequence[_Reformatting]) -> int:
    """How many strays come to match one wanted id, and only one."""
    targets = _reformat(wanted, steps).drop_duplicates(keep=False)
    return int(is_among(_reformat(strays, steps), targets).sum())
