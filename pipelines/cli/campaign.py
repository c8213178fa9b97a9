"""Getting the campaign out, and trying others."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from crosscred.errors import ConfigError, DataError, suggest
from crosscred.findings import Findings
from crosscred.pipelines.cli._shell import ProjectOption, PublishedMonthOption, out, progress
from crosscred.wording import counted, rounded

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

    from crosscred.config import Project

commands = typer.Typer()


@commands.command()
def export(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A mart, such as call_list.")],
    to: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .csv, .xlsx or .parquet.")],
    month: PublishedMonthOption = None,
    folder: ProjectOption = None,
) -> None:
    """Write a mart to a file. The call list is checked against today's consent first."""
    import pyarrow as pa

    from crosscred import export as files
    from crosscred import warehouse
    from crosscred.config import Project

    files.check_format(to)
    project = Project.load(folder)
    store = warehouse.open(project)
    release, name = store.release(month), table.removeprefix(warehouse.MARTS)
    if name not in release.marts:
        raise ConfigError(f"There is no mart {table!r}. {suggest(name, release.marts)}")
    rows = store.load(release.marts[name])
    if name == "call_list":
        had_consent = any(
            own.name == "may_contact" for own in release.versions["customers"].columns
        )
        rows = _with_consent(rows, project, is_required=had_consent)
    files.write(rows.add_column(0, "month", pa.repeat(str(release.month), len(rows))), to)
    out.print(f"Wrote {counted(len(rows), 'row')} of {name} for {release.month} to {to}")


def _with_consent(offers: "pa.Table", project: "Project", *, is_required: bool) -> "pa.Table":
    import pyarrow as pa
    from pyarrow import compute

    from crosscred import sources

    consent = sources.consent(project)
    if consent is None and is_required:
        raise DataError(
            "The call list was made with may_contact, but no source has that column today, so "
            "consent cannot be checked. Restore the customers table, or refresh the month."
        )
    if consent is None:
        progress.print("Consent was not checked: no customers table has a may_contact column.")
        return offers
    agreed = pa.array(consent.index[consent], pa.large_string())
    kept = offers.filter(compute.is_in(offers["customer_id"], agreed))
    dropped = counted(len(offers) - len(kept), "offer")
    progress.print(f"Consent checked against today's source: {dropped} dropped.")
    return kept


@commands.command("what-if")
def what_if(
    budget: Annotated[
        float | None, typer.Option(metavar="AMOUNT", help="The most to spend on contacts.")
    ] = None,
    max_contacts: Annotated[
        int | None, typer.Option(metavar="N", help="The most offers to make.")
    ] = None,
    criterion: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="expected_profit, mean_variance, risk_profile or take_up."
        ),
    ] = None,
    risk_aversion: Annotated[
        float | None, typer.Option(metavar="NUMBER", help="For mean_variance.")
    ] = None,
    month: PublishedMonthOption = None,
    folder: ProjectOption = None,
) -> None:
    """Select again from a published month's scores, and compare. Nothing is refitted or stored.

    Limits and eligibility are those now in crosscred.toml, with these options on top.
    """
    from crosscred import campaign, warehouse
    from crosscred.config import CampaignSettings, Project

    project = Project.load(folder)
    config, findings = project.config, Findings()
    options = {
        "budget": budget,
        "max_contacts": max_contacts,
        "criterion": criterion,
        "risk_aversion": risk_aversion,
    }
    changes = {key: value for key, value in options.items() if value is not None}
    settings = CampaignSettings.parse(config.campaign.model_dump() | changes, "The options")
    rules = settings.to_rules(config.products, config.channels)
    store = warehouse.open(project)
    release = store.release(month)
    prospects, terms, customers, contacts = (
        store.read(release, name) for name in ("prospects", "offer_terms", "customers", "contacts")
    )
    if prospects.empty:
        out.print(f"{release.month} has no prospects, so there is nothing to select.")
        return
    plan = campaign.plan(
        prospects,
        terms,
        customers,
        contacts,
        month=release.month,
        rules=rules,
        findings=findings,
        with_curves=False,
    )
    summary, _ = campaign.summarise(
        plan.offers, terms["product"], is_thesis_variance=rules.is_thesis_variance
    )
    stored = ("campaign_selection", "campaign_summary", "campaign_limits")
    published = _figures(*(store.read(release, name) for name in stored))
    _print_beside(str(release.month), published, _figures(plan.selection, summary, plan.limits))
    progress.print("Costs, premiums and take-up are the release's. To change them, refresh.")
    known = {finding for version in release.versions.values() for finding in version.findings}
    for finding in findings:
        if finding not in known:
            progress.print(finding.describe())


def _figures(
    selection: "pd.DataFrame", summary: "pd.DataFrame", limits: "pd.DataFrame"
) -> dict[str, str]:
    """A campaign in words and rounded numbers, by label."""
    import pandas as pd

    by_product = summary.set_index("product")
    total, offers = by_product.to_dict("index")["all"], by_product["offers"].drop("all")
    figures = {
        "Criterion": selection["criterion"].iloc[0],
        "Offers": f"{total['offers']:,.0f}",
        **{f"  {product}": f"{count:,}" for product, count in offers.items()},
        "Control group": f"{total['control_offers']:,.0f}",
        "Cost": f"{total['cost']:,.0f}",
        "Expected sales": rounded(total["expected_sales"]),
    }
    if pd.notna(total["expected_profit"]):
        figures |= {
            "Expected profit": f"{total['expected_profit']:,.0f}",
            "95% interval": f"{rounded(total['profit_low'])} to {rounded(total['profit_high'])}",
            "Chance of a loss": f"{total['loss_probability']:.1%}",
            "By take-up alone": rounded(selection["baseline_profit"].iloc[0]),
        }
    for limit in limits.to_dict("records"):
        figures[limit["limit_name"]] = (
            f"{limit['limit_value']:,.10g} (one more: {limit['shadow_price']:+,.2f})"
        )
    return figures


def _print_beside(month: str, published: dict[str, str], tried: dict[str, str]) -> None:
    import pyarrow as pa

    from crosscred.pipelines.cli._tables import print_table

    labels = list(published | tried)
    columns = {
        month: labels,
        "Published": [published.get(label, "–") for label in labels],
        "What if": [tried.get(label, "–") for label in labels],
    }
    print_table(pa.table(columns))
