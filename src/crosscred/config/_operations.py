"""The keys that say where results are kept, and when and where they are made."""

from typing import Annotated, Literal
from zoneinfo import available_timezones

from pydantic import Field, SecretStr, field_validator

from crosscred.config._section import Section
from crosscred.core import ConfigError, Month, setting


class WarehouseSettings(Section):
    """Where versions and releases are kept."""

    url: SecretStr | None = setting(
        None, "A PostgreSQL database, in place of the project's `warehouse/` folder."
    )
    schema_prefix: Annotated[str, Field(pattern=r"^([a-z_][a-z0-9_]{0,49})?$")] = setting(
        "", "Goes before PostgreSQL's schemas `marts`, `history`, `registry` and `store`."
    )


class ScheduleSettings(Section):
    """Which months exist, when each is refreshed, and who hears of a failure."""

    first_month: str = setting("2000-01", "The first month that can be refreshed.")
    timezone: str = setting("UTC", "Decides when a month has ended, such as `Europe/Copenhagen`.")
    day: int = setting(1, "The day on which the month before is refreshed.", ge=1, le=28)
    hour: int = setting(6, "The hour of that refresh.", ge=0, le=23)
    watch_sources: bool = setting(
        False, "Whether to refresh the last month again when its source files change."
    )
    failure_webhook: SecretStr | None = setting(None, "A URL that is told of each failed run.")
    notify_on: Literal["failure", "warning", "release"] = setting(
        "failure",
        "With `warning`, that URL is also told of a month that is published with alerts. With "
        "`release`, of every month that is published.",
    )

    @field_validator("first_month")
    @classmethod
    def _is_month(cls, text: str) -> str:
        try:
            return str(Month.parse(text))
        except ConfigError as error:
            raise ValueError(str(error)) from None

    @field_validator("timezone")
    @classmethod
    def _is_timezone(cls, name: str) -> str:
        if name != "UTC" and name not in available_timezones():
            raise ValueError('unknown time zone. Use a name like "Europe/Copenhagen".')
        return name


class WorkerSettings(Section):
    """Celery workers, in place of one process."""

    broker: SecretStr | None = setting(None, "The URL of Celery's broker and result backend.")
