"""A what-if over several days, against figures worked out by hand."""

import json
from datetime import date

import pandas as pd
import pytest

from gridclock.analysis.whatif.ranges import _over_days
from tests.support import gridclock

pytestmark = pytest.mark.filterwarnings("ignore::gridclock.GridclockWarning")


def test_a_range_adds_up_its_days_and_names_the_one_without_results(small):
    """Alone, North takes 40 MW from Birch; two days later it is 10 MW less short."""
    later = {
        name: pd.read_csv(f"input/{name}.csv").replace("2026-03-10", "2026-03-12", regex=True)
        for name in ("bids", "demand")
    }
    small.load(later | {"demand": later["demand"].replace(60, 50)})
    small.run("replay", time="2026-03-12T14:15")
    days = ("--from", "2026-03-10", "--to", "2026-03-12")
    outcome = gridclock("what-if", *days, "--no-exchange", "--format", "json")
    assert outcome.err.splitlines() == ["[1/3] 2026-03-10", "[2/3] 2026-03-11", "[3/3] 2026-03-12"]
    found = json.loads(outcome.out)
    (birch,) = (f for f in found["figures"] if (f["party"], f["item"]) == ("Birch", "aFRR up"))
    assert (birch["before"], birch["after"]) == ((20 + 10) / 4, (40 + 30) / 4)
    assert (found["day"], found["last_day"]) == days[1::2]
    assert found["notes"][0].endswith("no results to compare with: 2026-03-11.")


def test_each_day_s_figures_and_the_progress_are_at_hand(small):
    seen = []
    found = small.what_if("2026-03-09", last="2026-03-10", progress=lambda *x: seen.append(x))
    assert seen == [(0, 2, date(2026, 3, 9)), (1, 2, date(2026, 3, 10))]
    assert set(found.by_day["day"]) == {date(2026, 3, 10)}
    assert found.by_day.drop(columns="day").equals(found.figures)
    days = ("--from", "2026-03-09", "--to", "2026-03-10")
    assert "2026-03-10 total settled" in gridclock("what-if", *days, "--by-day", "--all").out


def test_means_are_weighted_by_hours_and_extremes_are_not_added():
    items = ["mean price", "most load unserved", "worst exposure", "aFRR import"]
    rows = {"role": "r", "party": "p", "item": items * 2, "unit": "u", "after": [47] * 4 + [0] * 4}
    totals = _over_days(pd.DataFrame(rows).replace(0, 94), "after", pd.Series([23] * 4 + [24] * 4))
    assert totals["value"].tolist() == pytest.approx([23 + 48, 94, 94, 141])


@pytest.mark.usefixtures("tutorial")
@pytest.mark.parametrize(
    ("days", "problem"),
    [
        ((), "Give either"),
        (("--from", "2026-03-10"), "Give either"),
        (("--day", "2026-03-10", "--from", "2026-03-10", "--to", "2026-03-10"), "Give either"),
        (("--from", "2026-03-10", "--to", "2026-03-09"), "before the first"),
        (("--from", "2026-04-01", "--to", "2026-04-02"), "no results"),
    ],
)
def test_days_that_make_no_range_are_refused(days, problem):
    outcome = gridclock("what-if", *days)
    assert outcome.code == 2
    assert problem in outcome.err
