"""The commands `export` and `what-if`."""

from typing import Annotated, get_args

import typer

from crosscred import files, sources, warehouse
from crosscred.campaign import Criterion
from crosscred.config import CampaignSettings, Project
from crosscred.core import ConfigError, counted, suggest
from crosscred.pipelines.cli._console import ProjectOption, PublishedMonthOption, out

commands = typer.Typer()

_CRITERIA = get_args(Criterion)


@commands.command()
def export(
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A mart, such as call_list.")],
    to: Annotated[
        str,
        typer.Option(
            metavar="FILE",
            help="A path, or an address such as s3://bucket/calls.csv. Ends in .csv, .xlsx or "
            ".parquet.",
        ),
    ],
    month: PublishedMonthOption = None,
    folder: ProjectOption = None,
    release_id: Annotated[
        str | None,
        typer.Option("--release", metavar="ID", help="Default: the month's current release."),
    ] = None,
    excel_csv: Annotated[
        bool,
        typer.Option("--excel-csv", help="Begin a CSV file with a byte-order mark, for Excel."),
    ] = False,
) -> None:
    """Write a mart to a file.

    The call list is checked against today's consent first, and is then on record as sent. The
    contact log holds the offers that went out.
    """
    import pyarrow as pa

    from crosscred.pipelines.cli import _exporting

    if month and release_id:
        raise ConfigError("Give --month or --release, not both: a release has its month.")
    files.check_format(to, excel_csv=excel_csv)
    project = Project.load(folder)
    sources.protect(project, to)
    store = warehouse.open(project)
    release = store.release_named(release_id) if release_id else store.release(month)
    name = table.removeprefix(warehouse.MARTS)
    if name not in release.marts:
        raise ConfigError(f"There is no mart {table!r}. {suggest(name, release.marts)}")

    def write(rows: pa.Table) -> None:
        dated = rows.add_column(0, "month", pa.repeat(str(release.month), len(rows)))
        files.write(dated, to, excel_csv=excel_csv)
        count = counted(len(rows), "row")
        out.print(f"Wrote {count} of {name} for {release.month} to {files.shown(to)}")

    if name == "call_list":
        rows, dropped = _exporting.with_consent(project, store, release)
        write(rows)
        _exporting.record_as_sent(store, release, dropped)
    elif name == "contact_log" and release.marts[name] == release.builtin.marts.get(name):
        write(_exporting.sent_log(project, store, release, is_alone=bool(release_id)))
    else:
        write(store.load(release.marts[name]))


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
        typer.Option(metavar="NAME", help=f"{', '.join(_CRITERIA[:-1])} or {_CRITERIA[-1]}."),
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
    from crosscred.pipelines.cli._what_if import print_what_if

    project = Project.load(folder)
    config = project.config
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
    print_what_if(store, store.release(month), rules)
