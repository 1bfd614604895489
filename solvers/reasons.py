"""How a reason writes a power, a time of day, and a branch under an outage."""

from datetime import datetime
from functools import lru_cache
from zoneinfo import ZoneInfo


@lru_cache(maxsize=1024)
def mw(value: float) -> str:
    return f"{round(value, 3) + 0.0:.10g} MW"


def clock(moment: datetime, time_zone: ZoneInfo) -> str:
    """The local time, with the zone's abbreviation in the hour that happens twice."""
    return _clock_at(moment.timestamp(), time_zone)


@lru_cache(maxsize=1024)
def _clock_at(seconds: float, time_zone: ZoneInfo) -> str:
    """Cached on seconds, because the two local datetimes of a repeated hour compare equal."""
    local = datetime.fromtimestamp(seconds, time_zone)
    is_repeated = local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()
    return f"{local:%H:%M %Z}" if is_repeated else f"{local:%H:%M}"


def case_text(branch: str, outage: str | None) -> str:
    return f"branch {branch} {f'if {outage} trips' if outage else 'in the intact grid'}"
