from datetime import date

import pytest

from gridclock.analysis.report import latest_day
from gridclock.core.calendar import day_period
from tests.report.support import DAY, publish, run_of
from tests.support import gridclock

PRICE = "time,zone,net_position_mw,price_eur_mwh\n{}T12:00Z,BE,0,80"


def test_with_no_period_it_takes_the_latest_day_with_results(workspace):
    for day in (DAY, date(2026, 2, 1), date(2026, 3, 9)):
        publish(workspace, day, zone_results=PRICE.format(day))
    publish(workspace, date(2026, 3, 11), stage="load", zone_results=PRICE.format("2026-03-11"))
    idle = day_period(date(2026, 3, 12), workspace.settings.zone)
    workspace.publish(run_of(workspace, "couple", idle, skipped="Nothing to do."), [])
    path = workspace.root / "reports" / "2026-03-10.html"
    outcome = gridclock("report", "-w", workspace.root)
    assert (outcome.code, outcome.out) == (0, f"{path}\n")
    assert "<h1>Tuesday 10 March 2026</h1>" in path.read_text(encoding="utf-8")


def test_the_results_of_a_month_or_a_year_do_not_move_the_latest_day(demo):
    assert latest_day(demo) == DAY


def test_a_month_goes_where_it_is_asked_to(workspace, tmp_path):
    path = tmp_path / "new" / "february.html"
    assert gridclock("report", "--month", "2026-02", "-o", path, "-w", workspace.root).code == 0
    assert "<h1>February 2026</h1>" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "No day has results yet."),
        (["--day", "10/03/2026"], "is not a day"),
        (["--day", "2026-03-10", "--month", "2026-03"], "Give one of them."),
        (["--day", "2026-03-10", "-o", "report.pdf"], "Name an .html file."),
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(workspace, arguments, message):
    outcome = gridclock("report", *arguments, "-w", workspace.root)
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert not (workspace.root / "reports").exists()
