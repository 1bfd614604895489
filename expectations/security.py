"""Gates on the results of the security analysis."""

from collections.abc import Iterator

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.expectations.congestion import SLACK_MW
from gridclock.expectations.rules import above, among, filled, within_limit
from gridclock.expectations.suite import Suite
from gridclock.settings import Settings
from gridclock.tables.frames import Frames


def security_results(tables: Frames, settings: Settings) -> Iterator[Suite]:
    for name in ("violations", "overloads"):
        if len(rows := tables[name]):
            rule = within_limit("limit_mw", "flow_mw", SLACK_MW, "The flow is over the limit")
            yield Suite(name, rows, [rule])
    if len(spells := tables["afrr_suspensions"]):
        spanned = (spells["end"] - spells["start"].dt.floor(QUARTER_HOUR)) / QUARTER_HOUR
        rules = [
            filled("reason", "Every suspension is justified"),
            among("quarter_hours", [1, 2], "A suspension ends with its quarter-hour or the next"),
        ]
        yield Suite("afrr_suspensions", spells.assign(quarter_hours=spanned), rules)
    if len(requests := tables["return_requests"]):
        tolerance_mw = settings.security.deviation_tolerance_mw
        rule = above("deviation_mw", tolerance_mw, "A unit is asked back only beyond the tolerance")
        yield Suite("return_requests", requests, [rule])
