"""What must hold across the stages, on small random days."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import gridclock
from gridclock.core.calendar import QUARTER_HOUR, Period
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.timeline import FLOWS, run_flow
from tests.coupling.direct import Direct
from tests.seams.random_day import NTC_MW, QUARTER_HOURS, ZONE_OF, random_day
from tests.seams.support import Day, minutes

SETTINGS = """
[coupling]
method = "{}"
cnec_threshold = 0
frm = 0
min_ram = 0.7
[redispatch]
n_1 = true
[control]
assume_delivery = true
"""
HOURS = Period(QUARTER_HOURS[0], QUARTER_HOURS[-1] + QUARTER_HOUR)
SLACK_MW = 0.02
slow = pytest.mark.slow
DAYS = [(0, "uniform"), *(pytest.param(day, marks=slow) for day in ((1, "flow_based"), (2, "ntc")))]
"""Each seed with its method of market coupling."""


def runs(workspace):
    """Each flow up to the replay, with its runs for those hours."""
    names = ("capacity", "day-ahead", "cri-day-ahead", "congestion", "filter", "replay")
    for flow in map(FLOWS.get, names):
        slots = flow.slots(date(2026, 3, 10), workspace.settings)
        yield flow, [slot for slot in slots if slot.period.overlaps(HOURS)]


def prepared(path, seed, method):
    """The loads of the second hour are revised between two of its runs at T-45."""
    day, tables = Day(path, SETTINGS.format(method)), random_day(seed)
    day.load(tables)
    later = tables["loads"][tables["loads"]["time"] == minutes(60)]
    day.load({"loads": later.assign(mw=later["mw"] * 1.03)}, minutes(10))
    day.tables, day.method = tables | {"loads": day["loads"]}, method
    return day, Workspace.open(path)


@pytest.fixture(scope="module", params=DAYS, ids=lambda param: param[1])
def day(request, tmp_path_factory):
    """As a backfill leaves it: each flow for all its runs at once."""
    day, workspace = prepared(tmp_path_factory.mktemp("day") / "w", *request.param)
    for flow, slots in runs(workspace):
        list(run_flow(workspace, flow, slots))
    day.seed = request.param[0]
    return day


def at(frame, time):
    return frame[frame["time"] == time]


def scheduled_injections(day, direct, time, awards=None):
    """By bus, after redispatch and with the awards. The units share any gap by size."""
    awards = at(day["flex_awards"], time) if awards is None else awards
    signed = awards["mw"] * np.where(awards["direction"] == "up", 1, -1)
    firm = at(day["firm_schedules"], time)["mw"].to_numpy()
    mw = direct.at(direct.units["bus"]) @ firm - direct.load(time.floor("h"))
    mw += direct.at(awards["node"]) @ signed.to_numpy()
    size = direct.at(direct.units["bus"]) @ direct.units["max_mw"].to_numpy()
    return mw - mw.sum() * size / size.sum()


def balancing_exports(day, time):
    """By zone and cycle: mFRR, aFRR and netting together."""
    cycles = day["afrr_cycles"]
    cycles = cycles[cycles["time"].dt.floor(QUARTER_HOUR) == time]
    mw = cycles["afrr_correction_mw"] + cycles["netting_correction_mw"]
    exports = mw.groupby([cycles["area"].map(ZONE_OF), cycles["time"]]).sum().unstack()
    for row in at(day["mfrr_exchanges"], time).itertuples():
        exports.loc[ZONE_OF[row.from_area]] += row.mw
        exports.loc[ZONE_OF[row.to_area]] -= row.mw
    return exports.to_numpy()


def rows_of(day, direct, time):
    """Each monitored row's scheduled flow, PTDF by zone and limit, in the terms of the method."""
    injections = scheduled_injections(day, direct, time)
    positions = injections.reshape(3, 4).sum(axis=1)
    if day.method == "ntc":
        factors = np.array([[1, 0, 0], [-1, 0, 0], [0, 0, 1], [0, 0, -1]])
        return factors @ positions, factors, np.full(4, NTC_MW)
    if day.method == "flow_based":
        domain = at(day["fb_domain"], time.floor("h"))
        factors = domain[["ptdf_A", "ptdf_B", "ptdf_C"]].to_numpy()
        return factors @ positions, factors, domain["ram_mw"].to_numpy()
    thermal = direct.units["max_mw"].where(direct.units["kind"] == "thermal", 0).to_numpy()
    keys, outages = direct.keys(direct.at(direct.units["bus"]) @ thermal), direct.outages()
    flows = np.concatenate([direct.flows(injections, outage) for outage in outages])
    moved = [np.concatenate([direct.flows(injections + key, o) for o in outages]) for key in keys.T]
    factors = np.column_stack(moved) - flows[:, None]
    limits = np.tile(direct.limits, 2 * len(outages))
    return np.r_[flows, -flows], np.vstack([factors, -factors]), limits


def test_day_ahead_mfrr_and_afrr_together_overuse_no_row(day):
    direct, least_room = Direct(day.tables), np.inf
    for time in QUARTER_HOURS:
        scheduled, factors, limits = rows_of(day, direct, time)
        added = (factors @ balancing_exports(day, time)).max(axis=1)
        room = (limits - scheduled).clip(min=0) - added
        assert room.min() >= -SLACK_MW, time
        least_room = min(least_room, room[added > 1].min(initial=np.inf))
    assert least_room < 3, "Balancing should fill some row, or the test shows little."
    assert len(day["mfrr_exchanges"])


def test_relief_is_bought_once(day):
    """The grid holds under N-1, and would not without the awards or without the moves."""
    direct, outages = Direct(day.tables), Direct(day.tables).outages()

    def overload(injections):
        return max((abs(direct.flows(injections, o)) - direct.limits).max() for o in outages)

    awards, moves = day["flex_awards"], day["redispatch_moves"]
    assert len(awards)
    assert len(moves)
    for time in QUARTER_HOURS:
        injections = scheduled_injections(day, direct, time)
        assert overload(injections) <= SLACK_MW
        if len(own := at(moves, time)):
            assert overload(injections) >= -SLACK_MW, "Redispatch stops at the limit."
        if len(at(awards, time)):
            assert overload(scheduled_injections(day, direct, time, awards[:0])) > SLACK_MW
        assert (own["mw"] - own["scheduled_mw"]).sum() == pytest.approx(0, abs=1e-4)
    results = day["flex_results"]
    assert (results["cost_eur"] <= results["spared_redispatch_eur"] + 0.01).all()


def test_no_filtered_bid_is_activated(day):
    out = day["bid_availability"].query("status == 'unavailable'")[["time", "bid"]]
    assert len(out)
    assert out.merge(day["mfrr_awards"]).empty
    assert out.merge(day["afrr_merit_order"][["time", "bid"]]).empty


@slow
def test_every_requested_mwh_is_paid_or_listed_with_a_reason(day):
    names = ("bids", "afrr_cycles", "afrr_exchanges", "afrr_delivery", "mfrr_activations")
    paid = gridclock.compute("settle", {name: day[name] for name in names})["provider_minutes"]
    requested = day["afrr_delivery"]["requested_mwh"].sum()
    priced = paid.loc[paid["price_eur_mwh"].notna(), "settled_mwh"].sum()
    assert requested > 0
    assert priced + paid["unpaid_mwh"].sum() == pytest.approx(requested, abs=1e-3)
    assert paid.loc[paid["unpaid_mwh"] > 1e-6, "unpaid_reason"].notna().all()


def test_nothing_is_stale_afterwards(day):
    workspace = Workspace.open(day.path)
    again = [v for flow, slots in runs(workspace) for v in run_flow(workspace, flow, slots, True)]
    assert [version.stage for version in again] == []


@slow
@pytest.mark.parametrize("day", DAYS[:1], indirect=True, ids=["uniform"])
def test_live_equals_backfill(day, tmp_path):
    live, workspace = prepared(tmp_path / "w", day.seed, day.method)
    due = [(slot, flow) for flow, slots in runs(workspace) for slot in slots]
    for slot, flow in sorted(due, key=lambda run: run[0].moment):
        list(run_flow(workspace, flow, [slot]))
    written = {part.table for version in workspace.snapshot().versions() for part in version.parts}
    for name in written & TABLES.keys():
        pd.testing.assert_frame_equal(live[name], day[name], atol=1e-3, obj=name)
