"""Gates on the results of the security analysis."""

from collections.abc import Iterator

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.congestion import SLACK_MW
from gridclock.expectations.suite import Suite, filled, holds
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def security_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    for name in ("violations", "overloads"):
        if len(rows := tables[name]):
            derived = rows.assign(_is_over=rows["flow_mw"].abs() > rows["limit_mw"] - SLACK_MW)
            yield Suite(name, derived, [holds("_is_over", "The flow is over the limit")])
    if len(spells := tables["afrr_suspensions"]):
        quarter_hours = (spells["end"] - spells["start"].dt.floor(QUARTER_HOUR)) / QUARTER_HOUR
        rules = [
            filled("reason", "Every suspension is justified"),
            holds("_ends_in_time", "A suspension ends with its quarter-hour or the next"),
        ]
        derived = spells.assign(_ends_in_time=quarter_hours.isin([1, 2]))
        yield Suite("afrr_suspensions", derived, rules)
    if len(requests := tables["return_requests"]):
        is_beyond = requests["deviation_mw"] > settings.security.deviation_tolerance_mw
        rule = holds("_is_beyond", "A unit is asked back only beyond the tolerance")
        yield Suite("return_requests", requests.assign(_is_beyond=is_beyond), [rule])
