"""The commands that list, compare, restore, pin and remove releases."""

from typing import Annotated

import typer

from crosscred import warehouse
from crosscred.config import Project
from crosscred.core import DataError, counted, listed
from crosscred.pipelines.cli._console import ProjectOption, out, progress

commands = typer.Typer()

_FILES_NAMED = 20

ReleaseArgument = Annotated[
    str, typer.Argument(help="A release's id, or a month for its current release.")
]


@commands.command()
def releases(folder: ProjectOption = None) -> None:
    """List the releases of every month, and which of them have gone out."""
    import pyarrow as pa

    from crosscred.pipelines.cli._tables import print_table

    store = warehouse.open(Project.load(folder))
    rows = [
        {
            "release": release.release_id,
            "month": str(release.month),
            "status": "current" if release.is_current else "replaced",
            "published (UTC)": f"{release.published_at:%Y-%m-%d %H:%M}",
            "to call": release.marts["call_list"].row_count,
            "alerts": release.marts["alerts"].row_count,
            "code version": release.code_version,
            "sent (UTC)": _when_sent(release),
            "accepted": ", ".join(release.accepted),
        }
        for release in store.releases()
    ]
    print_table(pa.Table.from_pylist(rows))
    damage = store.damage()
    for message in damage[:_FILES_NAMED]:
        progress.print(f"Warning: {message}", style="yellow")
    if more := damage[_FILES_NAMED:]:
        progress.print(f"The same goes for {counted(len(more), 'other file')}.", style="yellow")


def _when_sent(release: "warehouse.Release") -> str:
    if not release.dispatches:
        return ""
    first, *later = release.dispatches
    text = f"{first.recorded_at:%Y-%m-%d %H:%M}, {counted(first.details['offers'], 'offer')}"
    text += f" {first.kind}"
    return f"{text}, and {counted(len(later), 'later export')}" if later else text


@commands.command()
def diff(
    before: ReleaseArgument,
    after: ReleaseArgument,
    customers: Annotated[
        bool, typer.Option("--customers", help="List everyone who enters or leaves the call list.")
    ] = False,
    folder: ProjectOption = None,
) -> None:
    """Show what differs between two releases."""
    from crosscred.pipelines.cli._tables import print_table

    store = warehouse.open(Project.load(folder))
    old, new = store.release_named(before), store.release_named(after)
    changes = warehouse.compare(store, old, new)
    out.print(f"From release {old.release_id} to {new.release_id}", style="bold")
    sections = {
        "Settings": changes.settings,
        "Parameters": changes.parameters,
        "Rows": changes.marts,
    }
    for title, rows in sections.items():
        out.print(f"\n{title}" if len(rows) else f"\n{title}: no change", style="bold")
        if len(rows):
            print_table(rows)
    out.print("\nCall list", style="bold")
    for verb, ids in (("Entering", changes.entering), ("Leaving", changes.leaving)):
        names = listed(ids, len(ids) if customers else 5)
        out.print(f"{verb}: {counted(len(ids), 'customer')}" + (f" ({names})" if ids else ""))


@commands.command()
def rollback(
    release: Annotated[str, typer.Argument(metavar="ID", help="A release's id.")],
    folder: ProjectOption = None,
) -> None:
    """Make an earlier release its month's current one again."""
    from crosscred.assets import write_published

    project = Project.load(folder)
    store = warehouse.open(project)
    restored = store.roll_back(release)
    out.print(f"{restored.release_id} is the current release of {restored.month}.")
    out.print(f"Report: {write_published(project, store, restored)}")


@commands.command()
def pin(release: ReleaseArgument, folder: ProjectOption = None) -> None:
    """Mark a release as sent, if you took its list with SQL. Results follow it, and it is kept."""
    store = warehouse.open(Project.load(folder))
    pinned = warehouse.pin(store, release)
    out.print(f"{pinned.release_id} is on record as sent: {_when_sent(pinned)}.")
    for finding in warehouse.already_sent(store, pinned):
        progress.print(f"Warning: {finding.message}", style="yellow")


@commands.command()
def unpin(release: ReleaseArgument, folder: ProjectOption = None) -> None:
    """Take back a pin or an export, if nobody on that list was called."""
    unpinned = warehouse.unpin(warehouse.open(Project.load(folder)), release)
    out.print(f"{unpinned.release_id} no longer counts as sent.")


@commands.command()
def prune(
    keep: Annotated[int, typer.Option(min=0, help="Replaced releases to keep for each month.")] = 0,
    folder: ProjectOption = None,
) -> None:
    """Remove replaced releases, and the versions that only they need. Those sent stay."""
    store = warehouse.open(Project.load(folder))
    removed, versions = warehouse.prune(store, keep)
    names = f" ({listed(removed)})" if removed else ""
    out.print(
        f"Removed {counted(len(removed), 'release')}{names} and {counted(versions, 'version')}."
    )
    if sent := [
        old.release_id for old in store.releases() if old.dispatches and not old.is_current
    ]:
        out.print(f"Kept {listed(sent)}, on record as sent.")
    if store.storage.read_by_clients():
        out.print("A SQL client is open. The files that it can see stay until a later prune.")


@commands.command()
def forget(
    customer: Annotated[str, typer.Argument(help="The customer's id.")],
    folder: ProjectOption = None,
) -> None:
    """Erase a customer's rows from every version. This cannot be undone."""
    store = warehouse.open(Project.load(folder))
    erased = warehouse.forget(store, customer)
    if not erased:
        raise DataError("No stored row has that customer_id. Ids are text: 007 is not 7.")
    out.print(f"Erased {counted(erased, 'row')} from the warehouse.")
    if store.storage.read_by_clients():
        out.print("A SQL client is open. It must reconnect, since its files may have been erased.")
    out.print("Remove the customer from the sources too, or a later refresh will bring them back.")
