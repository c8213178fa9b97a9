"""What `export` does for the call list and for its log, beyond writing a mart."""

from datetime import timedelta

import pandas as pd
import pyarrow as pa
from pyarrow import compute

from crosscred import sources, warehouse
from crosscred.config import Project
from crosscred.core import CrosscredError, DataError, counted, listed
from crosscred.pipelines.cli._console import progress
from crosscred.warehouse import Release, Warehouse


def with_consent(
    project: Project, store: Warehouse, release: Release
) -> tuple[pa.Table, list[str]]:
    """The call list by today's consent, and the customers of any arm who no longer agree."""
    offers = store.load(release.marts["call_list"])
    consent = sources.consent(project)
    if consent is None and "may_contact" in release.versions["customers"].arrow_schema.names:
        raise DataError(
            "The call list was made with may_contact, but no source has that column today, so "
            "consent cannot be checked. Restore the customers table, or refresh the month."
        )
    if consent is None:
        progress.print("Consent was not checked: no customers table has a may_contact column.")
        return offers, []
    agreed = pa.array(consent.index[consent], pa.large_string())
    kept = offers.filter(compute.is_in(offers["customer_id"], agreed))
    dropped = counted(len(offers) - len(kept), "offer")
    progress.print(f"Consent checked against today's source: {dropped} dropped.")
    customers = store.load(release.marts["campaign"], ["customer_id"])["customer_id"]
    return kept, customers.filter(compute.invert(compute.is_in(customers, agreed))).to_pylist()


def record_as_sent(store: Warehouse, release: Release, dropped: list[str]) -> None:
    """Record an export. Someone who may only read the warehouse still gets the file."""
    name = release.release_id
    try:
        warehouse.record_export(store, name, dropped)
    except CrosscredError as error:
        cause = str(error).partition("\n")[0]
        progress.print(
            f"Warning: the file was written, but {name} could not be recorded as sent. {cause}\n"
            f"Have someone who may change the warehouse run `crosscred pin {name}`.",
            style="yellow",
        )
    else:
        progress.print(
            f"{name} is on record as sent. If you only wanted a look: crosscred unpin {name}"
        )
    for finding in warehouse.already_sent(store, release):
        progress.print(f"Warning: {finding.message}", style="yellow")


def sent_log(project: Project, store: Warehouse, release: Release, *, is_alone: bool) -> pa.Table:
    """The contact log of what went out: from this release alone, or from any of its month.

    An offer is dated by its export, if that was in the month after the list's own. A later export
    may be a copy of a list that was called long before, and a pin does not say when it was.
    """
    sent = release.dispatches if is_alone else warehouse.month_dispatches(store, release.month)
    log = release.marts["contact_log"]
    if not sent:
        progress.print(
            f"The list of {release.release_id} is not on record as sent, so the log has all its "
            "offers. Export call_list first, or pin the release."
        )
        return store.load(log)
    offers = warehouse.sent_offers(store, sent, "marts.campaign")
    first_day = release.month.last_day + timedelta(days=1)
    local = offers["exported_at"].dt.tz_convert(project.config.schedule.timezone)
    days = local.dt.tz_localize(None).dt.normalize()
    is_timely = days.between(
        pd.Timestamp(first_day), pd.Timestamp(release.month.shifted(1).last_day)
    )
    offers["contact_date"] = days.where(is_timely, pd.Timestamp(first_day))
    releases = listed(dict.fromkeys(event.release_id for event in sent))
    progress.print(
        f"The log has the offers that went out from {releases}, and their control group."
    )
    if not is_timely.all():
        progress.print(
            f"Offers that were not exported in {release.month.shifted(1)} are dated {first_day}. "
            "Correct contact_date if you know the day."
        )
    columns = [
        pa.array(offers[field.name]).cast(field.type)
        if field.name in offers
        else pa.nulls(len(offers), field.type)
        for field in log.arrow_schema
    ]
    return pa.table(columns, schema=log.arrow_schema)
