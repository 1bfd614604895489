"""Unknown names and impossible values in a period's rows."""

from datetime import date

import pytest

from gridclock.core.calendar import month_period
from gridclock.operations.intake.plausibility import check_period
from tests.support.small_month import cycles, meters

REQUESTS = "time,provider,area,request_mw"


def findings(desk):
    settings = desk.workspace.settings
    february = month_period(date(2026, 2, 1), settings.zone)
    found = check_period(desk.workspace.snapshot(), settings, february)
    return [(finding.kind, finding.subject, finding.rows) for finding in found]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("Birch,North,45", []),
        ("Birch,North,20000", [("impossible_value", "mw of Birch", 225)]),
        ("Birch,North,200", [("impossible_value", "mw of Birch", 225)]),
        ("birch,North,20", [("unknown_party", "provider birch", 225)]),
        ("Birch,Nroth,20", [("unknown_party", "area Nroth", 225)]),
        ("Birch,South,20", [("unknown_party", "Birch in South", 225)]),
        ("Birch,North,-20", [("unusual_value", "course of Birch", 225)]),
    ],
)
def test_measurements_are_held_against_standing_data_and_bids(row, expected, busy):
    busy.load({"afrr_measurements.csv": meters(row)})
    assert findings(busy) == expected


@pytest.mark.parametrize(
    ("mw", "start", "kinds"),
    [
        (0, "10:00", []),
        (9, "10:00", []),
        (-20, "10:00", ["impossible_value"]),
        (0.0222, "10:00", ["impossible_value"]),
        (20, "09:00", ["unusual_value"]),
    ],
)
def test_measurements_are_held_against_requests(mw, start, kinds, desk):
    measured = meters(f"Birch,North,{mw}", start=f"2026-02-01 {start}")
    requested = cycles(REQUESTS, "Birch,North,20")
    desk.load({"afrr_measurements.csv": measured, "afrr_requests.csv": requested})
    assert [kind for kind, *_ in findings(desk)] == kinds
