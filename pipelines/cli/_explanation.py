"""One customer's scores and offers in a release, in words."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import pandas as pd
import pyarrow as pa

from crosscred import credibility
from crosscred.campaign import DECISIONS
from crosscred.core import DataError, counted, listed
from crosscred.economics import ANY_CHANNEL
from crosscred.pipelines.cli._claim_score_breakdown import ClaimScoreBreakdown
from crosscred.pipelines.cli._console import print_lines
from crosscred.pipelines.cli._tables import print_table
from crosscred.warehouse import Release, Warehouse

_LEGEND = (
    "A risk profile of 1.00 means claims as often as the rating factors alone suggest, and 0.80 "
    "means 20% less often.\nIt is an average over customers with such a history. Any one of them "
    "is typically off by the `give or take`."
)


@dataclass(frozen=True, eq=False)
class Explanation:
    """The customer's rows. All frames but `history` and `contributions` are indexed by product.

    `breakdown` is there if claim scores made the profiles, in place of the credibility model.
    `uniform` has the products on which customers differ no more than by chance.
    """

    customer: str
    release: Release
    model: credibility.Model
    history: pd.DataFrame
    contributions: pd.DataFrame
    profiles: pd.DataFrame
    scores: pd.DataFrame
    offers: pd.DataFrame
    breakdown: ClaimScoreBreakdown | None
    uniform: frozenset[str]

    @classmethod
    def read(cls, store: Warehouse, release: Release, customer: str) -> Self:
        """Read a customer's rows. Raises a DataError if they are unknown or not active."""

        def rows_of(table: str) -> pd.DataFrame:
            return store.read(release, table, customer_id=customer)

        history, profiles = rows_of("marts.experience"), rows_of("marts.risk_profiles")
        if profiles.empty:
            raise DataError(_why_unscored(customer, release, history, rows_of("rejected_rows")))
        model = credibility.from_table(store.read(release, "marts.credibility_parameters"))
        year_effects = history.get("period_effect", 1.0)
        alerts = store.read(release, "marts.alerts")
        is_credibility = profiles["model"].iloc[0] in credibility.MODELS
        return cls(
            customer,
            release,
            model,
            history.assign(expected_claims=history["expected_claims"] * year_effects),
            credibility.contributions(model, credibility.Experience.from_table(history)),
            profiles.set_index("product"),
            rows_of("marts.cross_sell_scores").set_index("product"),
            rows_of("marts.campaign").set_index("product"),
            None if is_credibility else ClaimScoreBreakdown.read(store, release, customer),
            frozenset(alerts.loc[alerts["check_name"] == "no_heterogeneity", "product"]),
        )

    def show(self) -> None:
        """Print the history, and then each product: first those that could be offered."""
        held = self.profiles.index[self.profiles["is_held"]]
        print_lines(f"Customer {self.customer} as of {self.release.month.last_day}", style="bold")
        model = self.profiles["model"].iloc[0]
        print_lines(f"Holds {listed(held, len(held))}. Scores are from the {model} model.")
        print_lines("", "History", style="bold")
        print_table(self._history_table())
        print_lines("", *_LEGEND.splitlines())
        has_decay = (self.model.parameters.extra("decay") < 1).any()
        if (self.model.drift != "none" or has_decay) and not self.breakdown:
            print_lines("In this model, recent years count for more than earlier ones.")
        for product in self.profiles.sort_values("is_held", kind="stable").index:
            self._show_product(product)

    def _history_table(self) -> pa.Table:
        columns = {
            "product": self.history["product"],
            "year to": self.history["period_end"].dt.date,
            "years covered": self.history["exposure"].round(2),
            "claims": self.history["claim_count"],
            "expected claims": self.history["expected_claims"].round(3),
        }
        return pa.Table.from_pandas(pd.DataFrame(columns), preserve_index=False)

    def _show_product(self, product: str) -> None:
        profile = self.profiles.loc[product].to_dict()
        score, deviation = profile["risk_profile"], profile["risk_profile_sd"]
        print_lines("", f"{product} ({'held' if profile['is_held'] else 'not held'})", style="bold")
        lines = (
            self.breakdown.of_product(product) if self.breakdown else self._terms(product, score)
        )
        print_lines(*lines)
        has_spread = deviation and product not in self.uniform
        margin = f", give or take {deviation:.2f}" if has_spread else ""
        print_lines(f"  ={score:5.2f}  risk profile{margin}: {_in_words(score)}")
        print_lines(*(f"  {line}" for line in [*self._cost(product), *self._outcome(product)]))

    def _cost(self, product: str) -> Iterator[str]:
        if product not in self.scores.index or "cost_profile" not in self.scores:
            return
        cost, risk = self.scores.loc[product, ["cost_profile", "risk_profile"]]
        if f"{cost:.2f}" != f"{risk:.2f}":
            yield f"With the size and the kind of their claims, the cost profile is {cost:.2f}."

    def _terms(self, product: str, score: float) -> Iterator[str]:
        parts = self.contributions[self.contributions["product"] == product]
        yield f"   {score - parts['contribution'].sum():5.2f}  a customer without any history"
        for source, part in zip(parts["from_product"], parts["contribution"], strict=True):
            yield f"  {part:+z6.2f}  {self._evidence(source, product)}"

    def _evidence(self, source: str, product: str) -> str:
        rows = self.history[self.history["product"] == source]
        claims, expected = (
            counted(rows["claim_count"].sum(), "claim"),
            rows["expected_claims"].sum(),
        )
        words = f"{source}: {claims} where {expected:.2f} were expected"
        k, other = map(self.model.products.index, (product, source))
        if not self.model.parameters.between[k, other]:
            return f"{words}, which the data does not link to the risk on {product}"
        flat = (
            "flat_for_holders" if product in set(self.history["product"]) else "flat_for_prospects"
        )
        if self.model.parameters.extra(flat)[k]:
            return f"{words}, which is not used, since such scores failed their backtest"
        return words

    def _outcome(self, product: str) -> list[str]:
        if product not in self.scores.index:
            return ["Not offered: the customer has it already."]
        score = self.scores.loc[product].to_dict()
        decision = DECISIONS[score["decision"]]
        how = "" if score["channel"] == ANY_CHANNEL else f" by {score['channel']}"
        if product in self.offers.index:
            verb = f"Offered{how}" if score["decision"] != "control" else "Not offered"
            reason = self.offers["reason"][product]
            return [f"{verb}: {decision}.", f"Why it was selected: {reason}"]
        if score["decision"] == "better_offer" and len(self.offers):
            decision += f" ({listed(self.offers.index)})"
        words = f"An offer{how} would have a {score['take_up']:.1%} chance of a sale"
        if unasked := score.get("take_up_without_contact"):
            words += f" ({unasked:.1%} without it)"
        if pd.notna(score["expected_profit"]):
            words += (
                f" and an expected profit of {score['expected_profit']:,.2f}, after a contact "
                f"cost of {score['contact_cost']:,.2f}"
            )
        return [f"Not offered: {decision}.", f"{words}."]


def _in_words(score: float) -> str:
    change = round(100 * (score - 1))
    if not change:
        return "should claim as often as their rating suggests"
    if score >= 2:
        return f"should claim {score:.1f} times as often as their rating suggests"
    direction = "more" if change > 0 else "less"
    return f"should claim {abs(change)}% {direction} often than their rating suggests"


def _why_unscored(
    customer: str, release: Release, history: pd.DataFrame, rejected: pd.DataFrame
) -> str:
    if len(history):
        return (
            f"Customer {customer!r} holds no product as of {release.month.last_day}, and so has no "
            f"scores or offers. Their last cover was in the year to "
            f"{history['period_end'].max():%Y-%m-%d}. An earlier --month may have them."
        )
    cure = "Ids are text and must match exactly: 007 is not 7."
    if len(rejected):
        cure = f"marts.rejected_rows lists {counted(len(rejected), 'problem')} in their rows."
    return f"The experience of {release.month} has no customer {customer!r}. {cure}"
