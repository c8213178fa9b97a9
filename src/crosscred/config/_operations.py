"""The keys that say where results are kept and when they are made."""

from zoneinfo import available_timezones

from pydantic import field_validator

from crosscred.config._section import Section
from crosscred.errors import ConfigError
from crosscred.month import Month


class ScheduleSettings(Section):
    """`[schedule]`: which months exist, and when one ends."""

    first_month: str = "2000-01"
    timezone: str = "UTC"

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
