"""Listing loads, and taking them back."""

from datetime import date

import pytest

from gridclock import Workspace
from gridclock.operations.intake.supply import supply
from gridclock.operations.status import State, status
from gridclock.operations.verification import verify
from tests.support import rows
from tests.support.small_month import bids, meters


def test_unload_restores_what_the_load_hid_and_makes_its_readers_stale(busy):
    before = busy.read("afrr_measurements")
    busy.load({"afrr_measurements.csv": meters("Birch,North,19")})
    wrong = busy.last_load
    busy.replay()
    outcome = busy.must("unload", wrong, "--reason", "Saved over the whole file", "--name", "Desk")
    assert "adds 225 (Alder), changes 225 (Birch), removes 0" in outcome.out
    assert busy.read("afrr_measurements").equals(before)
    (stale,) = (r for r in status(busy.workspace, [date(2026, 2, 1)]) if r.state is State.STALE)
    assert "afrr_measurements changed" in stale.reason
    assert "(Desk): Saved over the whole file" in busy.must("loads").out
    assert not verify(busy.workspace.root).faults


def test_the_warehouse_follows_a_withdrawal(busy):
    busy.load({"bids_2.csv": bids("B-1,afrr,Birch,North,up,40,200")})
    api, query = Workspace(busy.workspace.root), "select max(price_eur_mwh) as p from bids"
    assert api.sql(query)["p"][0] == 200
    withdrawal = api.unload(api.loads()["version"].iloc[-1], reason="Wrong price")
    assert api.sql(query)["p"][0] == 120
    assert api.loads().iloc[-1][["withdrawn_by", "reason"]].tolist() == [withdrawal, "Wrong price"]


def test_one_file_of_a_load_is_withdrawn_and_then_the_rest(busy):
    load = busy.last_load
    busy.must("unload", load, "--reason", "Wrong day", "--file", "bids.csv")
    assert (len(busy.read("bids")), len(busy.read("demand"))) == (0, 450)
    assert "Wrong day" in busy("unload", load, "--reason", "Again", "--file", "bids.csv").err
    busy.must("unload", load, "--reason", "All wrong")
    assert all(busy.read(table).empty for table in ("demand", "areas", "borders"))


def test_a_withdrawn_file_can_be_loaded_again(desk):
    file = {"bids.csv": bids("B-1,afrr,Birch,North,up,40,200")}
    desk.load(file)
    desk.must("unload", desk.last_load, "--reason", "Too early")
    desk.load(file)
    assert len(desk.read("bids")) == 1


def test_a_load_and_its_withdrawal_name_the_closed_months_that_they_reach(busy):
    event = "time,step,event,run,recorded_at,name\n2026-01-31T23:00Z,1,calculated,0,2026-03-04,Desk"
    supply(busy.workspace, {"month_events": rows("month_events", event)}, "month")
    closed, providers = "`gridclock month correct 2026-02`", "provider,area\nAlder,North\n"
    for options, is_reached in (((), True), (("--from", "2026-03-01"), False)):
        assert (closed in busy.load({"providers.csv": providers}, *options).err) is is_reached
        assert (closed in busy.must("unload", busy.last_load, "--reason", "R").err) is is_reached
    for start, is_reached in (("2026-02-28 23:45", True), ("2026-03-01 00:00", False)):
        said = busy.load({"afrr_measurements.csv": meters("Birch,North,5", start=start)}).err
        assert (closed in said) is is_reached


def test_only_a_load_that_stands_can_be_withdrawn(busy):
    load = busy.last_load
    event = "time,step,event,run,recorded_at,name\n2026-02-01,1,calculated,0,2026-03-04,Desk"
    booking = supply(busy.workspace, {"month_events": rows("month_events", event)}, "month").id
    assert "reason is empty" in busy("unload", load, "--reason", " ").err
    busy.must("unload", load, "--reason", "Wrong")
    refusals = {
        load: "was withdrawn",
        busy.last_load: "itself",
        booking: "never",
        "x": "no version",
    }
    for version, message in refusals.items():
        outcome = busy("unload", version, "--reason", "R")
        assert (outcome.code, message in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("booked_lines", "run,role,party,item,volume_mwh,amount_eur\n0,provider,B,imbalance,5,900"),
        ("month_events", "step,event,run,recorded_at,name\n1,calculated,0,2026-03-04 10:00,Desk"),
    ],
)
def test_the_ledger_and_the_month_s_events_cannot_be_loaded(table, text, desk):
    content = "time," + text.replace("\n", "\n2026-02-01 00:00,")
    outcome = desk("load", *desk.write({f"{table}.csv": content}))
    assert (outcome.code, "only `gridclock month` writes it" in outcome.err) == (2, True)
    assert desk.read(table).empty
