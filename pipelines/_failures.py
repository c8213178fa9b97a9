"""Why a run failed, read from its events."""

from dataclasses import dataclass
from typing import Self

import dagster as dg
from dagster_shared.error import SerializableErrorInfo

_EVENTS = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.ASSET_CHECK_EVALUATION}
_ENDS = {dg.DagsterEventType.STEP_FAILURE, dg.DagsterEventType.RUN_FAILURE}
_INTERRUPTIONS = ("DagsterExecutionInterruptedError", "KeyboardInterrupt")

INTERRUPTED = 130
"""The shell's exit status after Ctrl-C."""


@dataclass(frozen=True)
class Failure:
    """The cause of a failed run.

    Attributes:
        message: For the user. It holds no customers' rows and no passwords.
        exit_status: 1 if the data or a check stopped the run, 2 if the configuration did, or
            `INTERRUPTED`.
        traceback: Only for a fault in crosscred itself. It is not to leave the machine.
    """

    message: str
    exit_status: int = 1
    traceback: str = ""

    @classmethod
    def of(cls, instance: dg.DagsterInstance, run_id: str) -> Self:
        """The first step that failed. Those after it fail for its sake, if at all."""
        ends = instance.all_logs(run_id, of_type=_ENDS)
        if any(_is_interruption(_error_of(entry.get_dagster_event())) for entry in ends):
            return cls("The run was interrupted. What was published is whole.", INTERRUPTED)
        failed_checks: dict[str | None, list[str]] = {}
        for entry in instance.all_logs(run_id, of_type=_EVENTS):
            event = entry.get_dagster_event()
            if not event.is_step_failure:
                check = event.asset_check_evaluation_data
                if check.blocking and not check.passed:
                    failed_checks.setdefault(event.step_key, []).append(check.description or "")
            elif event.step_key in failed_checks:
                return cls("\n".join(failed_checks[event.step_key]))
            else:
                return cls._of_step(event)
        return cls("The run ended before its steps did. Its log in Dagster says why.")

    @classmethod
    def _of_step(cls, event: dg.DagsterEvent) -> Self:
        told, error = event.step_failure_data.user_failure_data, event.step_failure_data.error
        if told is not None and "exit_status" in told.metadata:
            return cls(told.description or "", int(str(told.metadata["exit_status"].value)))
        cause = error and (error.cause or error)
        message = f"A fault in crosscred stopped the step {event.step_key}."
        return cls(message, traceback=cause.to_string() if cause else "")


def _error_of(event: dg.DagsterEvent) -> SerializableErrorInfo | None:
    return event.step_failure_data.error if event.is_step_failure else event.job_failure_data.error


def _is_interruption(error: SerializableErrorInfo | None) -> bool:
    """DuckDB wraps one that reaches it in an error of its own."""
    return error is not None and (error.cls_name in _INTERRUPTIONS or _is_interruption(error.cause))
