"""The base of every section of gridclock.toml."""

from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict

from gridclock.core.calendar import holiday_calendar
from gridclock.core.errors import InputError


class Section(BaseModel):
    """Settings are frozen and refuse unknown keys. A field's docstring is its manual entry."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False
    )


def _known_calendar(name: str) -> str:
    try:
        holiday_calendar(name)
    except InputError:
        raise ValueError('it must be a country code such as "BE", "TARGET" or "none"') from None
    return name


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except KeyError, ValueError, OSError:
        raise ValueError("it must be a time zone such as Europe/Brussels") from None
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]
HolidayCalendar = Annotated[str, AfterValidator(_known_calendar)]
