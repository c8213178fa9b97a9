"""The keys that say where results are kept, and when and where they are made."""

from typing import Annotated
from zoneinfo import available_timezones

from pydantic import Field, SecretStr, field_validator

from crosscred.config._section import Section
from crosscred.errors import ConfigError
from crosscred.month import Month


class WarehouseSettings(Section):
    """`[warehouse]`: PostgreSQL, in place of the embedded warehouse."""

    url: SecretStr | None = None
    schema_prefix: Annotated[str, Field(pattern=r"^([a-z_][a-z0-9_]{0,49})?$")] = ""


class ScheduleSettings(Section):
    """`[schedule]`: which months exist, when each is refreshed, and who hears of a failure."""

    first_month: str = "2000-01"
    timezone: str = "UTC"
    day: Annotated[int, Field(ge=1, le=28)] = 1
    hour: Annotated[int, Field(ge=0, le=23)] = 6
    watch_sources: bool = False
    failure_webhook: SecretStr | None = None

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
    """`[workers]`: Celery workers, in place of one process."""

    broker: SecretStr | None = None
