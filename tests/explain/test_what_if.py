import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from gridclock import InputError, Workspace
from gridclock.analysis.whatif.figures import KEY, figures
from gridclock.analysis.whatif.reruns import COMPARED, reached
from gridclock.core.calendar import day_period
from gridclock.operations.intake.supply import supply
from gridclock.settings import Settings
from gridclock.stages import stage_named
from gridclock.store import workspace as store
from tests.support import gridclock

pytestmark = pytest.mark.filterwarnings("ignore::gridclock.GridclockWarning")

DAY, TIME = "2026-03-10", "2026-03-10T14:15"


def moved(comparison, item):
    rows = comparison.differences[comparison.differences["item"] == item]
    return {row.party: (row.before, row.after) for row in rows.itertuples()}


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_no_change_gives_no_difference_and_the_recorded_amounts(small):
    found = small.what_if(DAY)
    totals = found.figures.query("item == 'total settled'").set_index("party")["before"]
    assert totals.to_dict() == {"North": -450, "South": 450, "Alder": 600, "Birch": 540}
    assert (len(found.differences), found.reruns) == (0, {})


def test_a_record_that_is_out_of_date_is_no_difference(small):
    small.load({"demand": pd.read_csv("input/demand.csv").replace(60, 50)})
    found = small.what_if(DAY, settings={"replay.own_bids_first": False})
    assert found.differences.empty
    assert found.reruns == {"replay": 1}, "The chain stops at a result that is the same."


def test_an_edited_copy_stands_in_and_the_record_stays_byte_for_byte(small):
    lines = Path("input/bids.csv").read_text().splitlines(keepends=True)
    Path("bids.csv").write_text("".join(line for line in lines if "A-1" not in line))
    before = contents(small.path)
    outcome = gridclock("what-if", "--day", DAY, "--file", "bids.csv", "--format", "json")
    assert contents(small.path) == before
    found = {(f["party"], f["item"]): f["after"] for f in json.loads(outcome.out)["figures"]}
    assert found["Alder", "aFRR energy"] == found["Alder", "mFRR bids filtered"] == 0
    assert found["Birch", "aFRR energy"] == 40 / 4 * 120


def test_no_filtering_frees_bids_unless_their_status_is_supplied(small):
    outcome = gridclock("what-if", "--day", DAY, "--no-filtering", "--format", "csv")
    assert outcome.out.splitlines()[1:] == ["provider,Alder,mFRR bids filtered,MWh,3.75,0,-3.75"]
    small.load({"bid_availability": small.read("bid_availability")})
    found = small.what_if(DAY, settings={"filtering.enabled": False})
    assert found.differences.empty
    assert any(note.startswith("bid_availability has 5 supplied rows") for note in found.notes)


def test_a_rule_of_settlement_keeps_the_real_meters_also_in_a_closed_month(small):
    event = {"time": "2026-03-01", "step": 1, "event": "calculated", "run": 0, "name": "Desk"}
    supply(
        store.Workspace.open(small.path),
        {"month_events": pd.DataFrame([event | {"recorded_at": "2026-04-07"}])},
        "closing",
    )
    found = small.what_if(DAY, settings={"settlement.band_charge_eur_mwh": 100})
    assert found.reruns == {"settle": 1}
    # Birch gave 18 MW of 20, 1 MW outside its band once the first 32 seconds had passed.
    assert moved(found, "total settled") == {
        "Birch": (540, round(540 - 100 * (900 - 32) / 3600, 2))
    }


def test_supplied_delivery_gives_way_to_the_changed_requests(small):
    small.load({"afrr_delivery": small.read("afrr_delivery")})
    found = small.what_if(DAY, settings={"replay.exchange": False})
    assert moved(found, "aFRR up") == {"Birch": (5, 10)}


def test_without_netting_each_area_uses_its_own_bids(small):
    demand = pd.read_csv("input/demand.csv").replace(10, -10)
    small.load({"demand": demand, "areas": pd.read_csv("input/areas.csv").assign(picasso=[1, 0])})
    found = small.what_if(DAY, settings={"replay.netting": False})
    assert moved(found, "netting import") == {"North": (2.5, 0)}
    assert moved(found, "aFRR selected up") == {"North": (12.5, 15)}


def grid_day(folder, more=None, settings=None):
    """Cheap power in the north, load in the south, and three lines of 100 MW between them."""
    workspace = Workspace.create(folder)
    lines = {"branch": ["L1", "L2", "L3"], "from_bus": "n", "to_bus": "s"}
    units = {"unit": ["cheap", "dear"], "bus": ["n", "s"], "cost_eur_mwh": [10, 50]}
    tables = {
        "buses": {"bus": ["n", "s"], "zone": ["N", "S"], "cri_zone": ["N", "S"]},
        "branches": lines | {"x_pu": 0.1, "limit_mw": 100},
        "units": units | {"kind": "thermal", "max_mw": 500},
        "loads": {"time": [f"{DAY}T14:00"], "bus": "s", "mw": 400},
    }
    workspace.load(
        {name: pd.DataFrame(columns) for name, columns in (tables | (more or {})).items()}
    )
    for flow in ("capacity", "day-ahead", "cri-day-ahead"):
        workspace.run(flow, day=DAY, settings=settings)
    return workspace


def test_a_line_out_and_a_min_ram_give_what_really_running_them_gives(tmp_path):
    usual, settings = grid_day(tmp_path / "usual"), {"coupling.min_ram": 1.0}
    found = usual.what_if(DAY, settings=settings, lines_out=["L3"])
    # Under N-1, two lines carry 90% of their limit; with the change, one line all of it.
    assert moved(found, "mean net position") == {"N": (180, 100), "S": (-180, -100)}

    outage = {"outages": {"branch": ["L3"], "start": DAY, "end": "2026-03-11"}}
    real = store.Workspace.open(grid_day(tmp_path / "real", outage, settings).path)
    expected = figures(real.snapshot(), day_period(date.fromisoformat(DAY), real.settings.zone))
    both = found.figures.merge(expected, how="outer", on=KEY).fillna(0)
    assert both["after"].to_numpy() == pytest.approx(both["value"].to_numpy(), abs=0.005)

    unreached = usual.what_if(DAY, settings={"filtering.enabled": False})
    assert "The stage filter did not run that day, and is not run here." in unreached.notes
    with pytest.raises(InputError, match="The nearest: L"):
        usual.what_if(DAY, lines_out="L33")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["--day", "2026-03-11"], "has no results"),
        (["--day", DAY, "--set", "replay.neting=false"], "Did you mean `replay.netting`"),
        (["--day", DAY, "--set", "time_zone=UTC"], "another day"),
        (["--day", DAY, "--min-ram", "70"], "less than or equal to 1"),
        (["--day", DAY, "--file", "absent.csv"], "absent.csv"),
        (["--day", DAY, "--line-out", "L1"], "Load a grid first"),
    ],
)
def test_an_unusable_change_is_refused(finished_tutorial, arguments, advice):
    outcome = gridclock("what-if", *arguments, "-w", finished_tutorial / "workspace")
    assert outcome.code == 2
    assert advice in outcome.err


def test_one_pass_settles_the_day():
    """Only an ad hoc CRI, which overrides the updates before it, can call for a second."""
    stages = [stage_named(name) for name in COMPARED]
    ahead = {
        (stage.name, read.table)
        for place, stage in enumerate(stages)
        for later in stages[place + 1 :]
        for read in stage.reads
        if read.table in later.writes and not read.supplied_only and read.without != later.name
    }
    assert ahead == {("cri", "cri_updates")}


def test_every_section_of_the_settings_has_its_stages():
    read = {name for stage in COMPARED for name in stage_named(stage).settings}
    moves_no_figure = {"time_zone", "label", "files", "zones", "operations", "compare"}
    assert {name.partition(".")[0] for name in read} == set(Settings.model_fields) - moves_no_figure
    assert reached(COMPARED, {"replay"}, ()) == ["replay", "control", "imbalance", "settle"]
