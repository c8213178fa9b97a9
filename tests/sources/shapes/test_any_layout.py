"""Any simulated book, written in any layout, reads back as the same cover and the same claims."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pytest

from crosscred import simulate
from crosscred.core import Month
from support.extracts import read
from support.projects import compute

MONTH = "2024-12"
END, DAY = pd.Timestamp("2024-12-31"), pd.Timedelta(days=1)
FACTORS = '[products.motor]\nfactors = ["cover"]\n'


@dataclass(frozen=True)
class Extracts:
    """A book's files. Each table has the keys of its entries in the settings."""

    policies: pd.DataFrame
    claims: pd.DataFrame
    customers: pd.DataFrame
    keys: dict = field(default_factory=dict)

    def having(self, table, frame, *entries):
        return replace(self, **{table: frame}, keys={**self.keys, table: entries})

    def read(self, folder, draw, month=MONTH):
        settings = "".join(
            f'[[sources.{table}]]\npath = "data/{table}.csv"\n{entry}\n'
            for table, entries in self.keys.items()
            for entry in entries
        )
        files = {
            table: getattr(self, table).sample(frac=1, random_state=draw).to_csv(index=False)
            for table in ("policies", "claims", "customers")
        }
        return read(folder, settings + FACTORS, month=month, **files)


def simulated(seed, size=50):
    """A book whose terms each span a month's end, so that snapshots can show them all."""
    book = simulate.book(size, seed, Month.parse(MONTH), years=3)
    terms = book.policies.drop(columns="vehicle_group").astype({"product": str, "cover": str})
    terms = terms[terms["start_date"] + pd.offsets.MonthEnd(0) <= terms["end_date"]]
    draw = np.random.default_rng(seed)
    hit = terms.sample(2 * size, replace=True, random_state=draw).reset_index(drop=True)
    days = (hit["end_date"].clip(upper=END) - hit["start_date"]).dt.days + 1
    claims = hit[["policy_id", "product"]].assign(
        claim_id=[f"L{number}" for number in hit.index],
        loss_date=hit["start_date"] + DAY * draw.integers(0, days),
        amount=draw.integers(0, 500_000, len(hit)) / 100,
    )
    customers = terms[["customer_id"]].drop_duplicates()
    customers["may_contact"] = draw.choice(["yes", "no"], len(customers))
    return Extracts(terms.reset_index(drop=True), claims, customers)


def some(frame, draw, share=0.4):
    return frame[draw.random(len(frame)) < share]


def a_day_of(terms, draw):
    """A day of each term, after its first unless it has only that."""
    days = (terms["end_date"].clip(upper=END) - terms["start_date"]).dt.days
    return terms["start_date"] + DAY * np.ceil(draw.random(len(terms)) * days)


def with_full_terms(terms):
    """The terms with the end that they were sold with, and the day of any cancellation."""
    expiry = (terms["start_date"] + pd.DateOffset(years=1) - DAY).clip(lower=terms["end_date"])
    is_cancelled = (terms["end_date"] < expiry) & (terms["end_date"] < END)
    return terms.assign(end_date=expiry, cancel_date=(terms["end_date"] + DAY).where(is_cancelled))


def as_terms(book, draw):
    return book


def with_cancel_dates(book, draw):
    terms = with_full_terms(book.policies)
    never_taken = some(terms, draw).assign(
        policy_id=lambda rows: rows["policy_id"] + "x", cancel_date=lambda rows: rows["start_date"]
    )
    return book.having("policies", pd.concat([terms, never_taken]))


def with_corrections(book, draw):
    terms = book.policies.assign(booking_date=book.policies["start_date"])
    wrong = some(terms, draw).assign(premium=1.0, cover="wrong", end_date=END + 400 * DAY)
    wrong["booking_date"] -= 9 * DAY
    to_come = some(terms, draw).assign(premium=2.0, booking_date=END + DAY)
    return book.having("policies", pd.concat([terms, wrong, to_come]))


def with_monthly_premiums(book, draw):
    terms = book.policies.assign(premium=book.policies["premium"] / 12)
    return book.having("policies", terms, 'premium_basis = "monthly"')


def with_written_premiums(book, draw):
    terms = book.policies
    days = (terms["end_date"] - terms["start_date"]).dt.days + 1
    years = (days / 365.25).mask(days.isin([365, 366]), 1)
    terms = terms.assign(premium=terms["premium"] * years)
    return book.having("policies", terms, 'premium_basis = "written"')


def as_transactions(book, draw):
    terms = with_full_terms(book.policies)
    cancelled = terms.pop("cancel_date").dropna()
    day = a_day_of(book.policies, draw)
    paused = some(terms[day > terms["start_date"]], draw, 0.2)
    moves = [
        terms.assign(move="New", effective_date=terms["start_date"]),
        some(terms, draw).assign(move="Endorsement", effective_date=lambda rows: day[rows.index]),
        paused.assign(move="Cancel", effective_date=day[paused.index], premium=-1.0),
        paused.assign(move="Reinstate", effective_date=day[paused.index], premium=np.nan),
        terms.loc[cancelled.index].assign(move="Cancel", effective_date=cancelled, premium=-9.5),
        some(terms, draw).assign(move="Cancel", effective_date=END + DAY),
    ]
    keys = 'layout = "transactions"\ncancelled_when = { move = ["cancel"] }'
    return book.having("policies", pd.concat(moves), keys)


def as_snapshots(book, draw):
    days = pd.date_range(book.policies["start_date"].min(), END, freq="ME", name="snapshot_date")
    rows = book.policies.merge(days.to_frame(index=False), how="cross")
    rows = rows.query("start_date <= snapshot_date <= end_date")
    return book.having("policies", rows, 'layout = "snapshots"')


def with_items(book, draw):
    """All of a customer's policies become the items of one."""
    holders = book.policies.groupby("policy_id")["customer_id"].first()
    terms, claims = (
        frame.assign(item_id=frame["policy_id"], policy_id=frame["policy_id"].map(holders))
        for frame in (book.policies, book.claims)
    )
    return replace(book, policies=terms, claims=claims)


def with_a_premium_column_for_each_product(book, draw):
    terms, products = book.policies, book.policies["product"].unique()
    premiums = {
        name: terms["premium"].where(terms["product"] == name, draw.choice([0, np.nan]))
        for name in products
    }
    entries = [f'product = "{name}"\ncolumns = {{ premium = "{name}" }}' for name in products]
    wide = terms.drop(columns=["product", "premium"]).assign(**premiums)
    return book.having("policies", wide, *entries)


def as_claims(book, draw):
    return book


def as_payments(book, draw):
    claims = book.claims
    part = (claims["amount"] * draw.random(len(claims))).round(2)
    later = (claims["loss_date"] + DAY * draw.integers(0, 3, len(claims))).clip(upper=END)
    payments = [
        claims.assign(amount=part, valuation_date=claims["loss_date"]),
        claims.assign(amount=part, valuation_date=claims["loss_date"]),
        claims.assign(amount=(claims["amount"] - 2 * part).round(2), valuation_date=later),
        claims.assign(valuation_date=END + DAY),
    ]
    return book.having("claims", pd.concat(payments), 'layout = "payments"')


def as_paid_and_reserve(book, draw):
    paid = (book.claims["amount"] * draw.random(len(book.claims))).round(2)
    claims = book.claims.assign(paid=paid, reserve=(book.claims["amount"] - paid).round(2))
    declined = some(claims, draw).assign(claim_id=lambda rows: "D" + rows["claim_id"])
    rows = pd.concat([claims.assign(status="open"), declined.assign(status="declined")])
    keys = 'columns = { amount = ["paid", "reserve"] }\nexclude = { status = ["declined"] }'
    return book.having("claims", rows.drop(columns="amount"), keys)


def numbered_by_product(book, draw):
    numbers = book.claims.groupby("product").cumcount()
    return book.having("claims", book.claims.assign(claim_id=numbers))


def under_former_ids(book, draw):
    """Some policies stand under an id that leads, through another, to the customer's own."""
    moved = some(book.policies[["policy_id"]].drop_duplicates(), draw)["policy_id"]
    ids = book.policies["customer_id"]
    is_moved = book.policies["policy_id"].isin(moved)
    own = book.customers[book.customers["customer_id"].isin(ids[is_moved])]
    chain = [
        book.customers.assign(
            may_contact=book.customers["may_contact"].mask(lambda _: _.index.isin(own.index), "yes")
        ),
        own.assign(
            merged_into=own["customer_id"], customer_id="B" + own["customer_id"], may_contact="yes"
        ),
        own.assign(merged_into="B" + own["customer_id"], customer_id="A" + own["customer_id"]),
    ]
    terms = book.policies.assign(customer_id=ids.mask(is_moved, "A" + ids))
    return replace(book, policies=terms, customers=pd.concat(chain))


POLICY_LAYOUTS = [
    as_terms,
    with_cancel_dates,
    with_corrections,
    with_monthly_premiums,
    with_written_premiums,
    as_transactions,
    as_snapshots,
    with_a_premium_column_for_each_product,
]
CLAIM_LAYOUTS = [as_claims, as_payments, as_paid_and_reserve, numbered_by_product]


def cover_by_day(terms, factor):
    days = (terms["end_date"].fillna(END).clip(upper=END) - terms["start_date"]).dt.days + 1
    rows = terms.loc[terms.index.repeat(days)]
    rows = rows.assign(day=rows["start_date"] + DAY * rows.groupby(level=0).cumcount())
    return in_order(rows[["customer_id", "product", "day", factor, "premium"]])


def in_order(frame):
    rows = frame.round({"premium": 6, "amount": 6}).astype(str).to_numpy().tolist()
    return sorted(rows)


def assert_reads_back(book, result):
    stored = {name: table.to_pandas(date_as_object=False) for name, table in result.stored.items()}
    assert cover_by_day(stored["policies"], "factor:cover") == cover_by_day(book.policies, "cover")
    holders = book.policies.groupby("policy_id")["customer_id"].first()
    claims = book.claims.assign(customer_id=book.claims["policy_id"].map(holders))
    shown = ["customer_id", "product", "loss_date", "amount"]
    assert in_order(stored["claims"][shown]) == in_order(claims[shown])
    consent = book.customers.assign(may_contact=book.customers["may_contact"] == "yes")
    assert in_order(stored["customers"][consent.columns]) == in_order(consent)
    assert all("exclude" in reason for reason in result.rejected("reason"))
    assert result.messages("error") == ""


def rewritten(book, seed, draw):
    """Each layout of policies in turn, with the other features drawn."""
    steps = [step for step in (with_items, under_former_ids) if draw.random() < 0.5]
    steps += [POLICY_LAYOUTS[seed % len(POLICY_LAYOUTS)], draw.choice(CLAIM_LAYOUTS)]
    if steps[0] is with_items and steps[-1] is numbered_by_product:
        steps.pop(0)  # one number for two products of a policy is one claim on both
    for step in steps:
        book = step(book, draw)
    return book


@pytest.mark.parametrize(
    "seed",
    [pytest.param(seed, marks=[] if seed in (5, 6) else pytest.mark.slow) for seed in range(16)],
)
def test_a_book_reads_back_from_any_layout(tmp_path, seed):
    book, draw = simulated(seed, size=12 if seed < 8 else 40), np.random.default_rng(seed)
    extracts = rewritten(book, seed, draw)
    result = extracts.read(tmp_path, draw)
    assert_reads_back(book, result)


@pytest.mark.slow
@pytest.mark.parametrize("layout", [with_corrections, as_transactions, as_snapshots])
def test_later_rows_leave_an_earlier_month_as_it_was(tmp_path, layout):
    draw = np.random.default_rng(0)
    whole = as_payments(layout(simulated(0), draw), draw)
    dates = ["start_date", "booking_date", "effective_date", "snapshot_date", "valuation_date"]
    then = {
        table: frame[frame.filter(dates).max(axis=1) <= "2023-06-30"]
        for table, frame in (("policies", whole.policies), ("claims", whole.claims))
    }
    before = replace(whole, **then).read(tmp_path, draw, "2023-06")
    after = whole.read(tmp_path, draw, "2023-06")
    for table in ("policies", "claims", "valuations", "source_summary"):
        assert before.stored[table] == after.stored[table]


@pytest.mark.slow
def test_the_experience_is_the_same_from_transactions_with_items_and_payments(tmp_path):
    book, draw = simulated(1, size=300), np.random.default_rng(1)
    other = as_payments(as_transactions(under_former_ids(with_items(book, draw), draw), draw), draw)
    found = []
    for name, extracts in (("plain", book), ("other", other)):
        extracts.read(tmp_path / name, draw)
        rows = compute(tmp_path / name, MONTH, "observations")["observations"]
        cells = rows.groupby(["customer_id", "product", "period_end", "factor:cover"])
        found.append(cells[["exposure", "claim_count", "claim_amount"]].sum())
    pd.testing.assert_frame_equal(*found, rtol=1e-6)
