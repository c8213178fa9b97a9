"""Why a run failed, read from its events."""

from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Self

import dagster as dg

_EVENTS = {
    dg.DagsterEventType.STEP_FAILURE,
    dg.DagsterEventType.RUN_FAILURE,
    dg.DagsterEventType.ASSET_CHECK_EVALUATION,
}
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
        checks: The names of the checks that found errors.
        is_killed: Whether the run ended although no step failed.
        is_foreign: Whether only steps of the host's own assets failed.
    """

    message: str
    exit_status: int = 1
    traceback: str = ""
    checks: tuple[str, ...] = ()
    is_killed: bool = False
    is_foreign: bool = False

    @property
    def explanation(self) -> str:
        """The message, and the failed checks under the names that `--accept` takes."""
        if not self.checks:
            return self.message
        return f"{self.message}\nHeld back by: {', '.join(self.checks)}."

    @classmethod
    def of(
        cls, instance: dg.DagsterInstance, run_id: str, steps: Container[str | None] | None = None
    ) -> Self:
        """The cause of the first failure among these steps, or all. Later ones follow from it."""
        events = [entry.get_dagster_event() for entry in instance.all_logs(run_id, of_type=_EVENTS)]
        if any(_is_interruption(event) for event in events if event.is_failure):
            return cls("The run was interrupted. What was published is whole.", INTERRUPTED)
        failed = [event for event in events if event.is_step_failure]
        if not failed:
            message = "The run was killed, or could not begin. Its log in Dagster says which."
            return cls(message, is_killed=True)
        first = next((event for event in failed if steps is None or event.step_key in steps), None)
        if first is None:
            return cls(f"The step {failed[0].step_key}, not crosscred's, failed.", is_foreign=True)
        errors = [
            (event.step_key, event.asset_check_evaluation_data)
            for event in events
            if not event.is_failure and _is_error(event.asset_check_evaluation_data)
        ]
        named = (
            check.metadata["failed"].value for _, check in errors if "failed" in check.metadata
        )
        checks = tuple(sorted({name for names in named for name in str(names).split(", ")}))
        own = [check.description or "" for key, check in errors if key == first.step_key]
        return replace(cls("\n".join(own)) if own else cls._of_step(first), checks=checks)

    @classmethod
    def _of_step(cls, event: dg.DagsterEvent) -> Self:
        failure, error = event.step_failure_data.user_failure_data, event.step_failure_data.error
        if failure is not None and "exit_status" in failure.metadata:
            return cls(failure.description or "", int(str(failure.metadata["exit_status"].value)))
        message = f"A fault in crosscred stopped the step {event.step_key}."
        return cls(message, traceback=(error.cause or error).to_string() if error else "")


def _is_error(check: dg.AssetCheckEvaluation) -> bool:
    return not check.passed and check.severity is dg.AssetCheckSeverity.ERROR


def _is_interruption(failure: dg.DagsterEvent) -> bool:
    """Whether Ctrl-C is among a failure's causes. DuckDB wraps it in another error."""
    details = failure.step_failure_data if failure.is_step_failure else failure.job_failure_data
    error = details.error if details else None
    while error is not None and error.cls_name not in _INTERRUPTIONS:
        error = error.cause
    return error is not None
