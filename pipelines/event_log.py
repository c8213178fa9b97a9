"""Dagster's SQLite event log, on connections that stay open. A project's dagster.yaml names it.

A refresh writes over a thousand events. Dagster's own class builds an engine, compiles the
statement and flushes the disk for each, which takes several times as long as a small book's month.
The faster class needs names that Dagster keeps private. Where one has gone, the log is Dagster's
plain one: slower, and in other files.
"""

import dagster as dg

__all__ = ["EventLog"]

try:
    from crosscred.pipelines._pooled_event_log import EventLog
except (ImportError, AttributeError):
    with dg.DagsterInstance.local_temp(overrides={"telemetry": {"enabled": False}}) as _plain:
        EventLog = type(_plain.event_log_storage)  # type: ignore[assignment,misc]
