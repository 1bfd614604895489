import hashlib
import json
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

from gridclock import InputError, Workspace
from gridclock.analysis.explain import Source
from gridclock.operations.intake.supply import supply
from gridclock.store import workspace as store
from tests.support import gridclock

pytestmark = pytest.mark.filterwarnings("ignore::gridclock.GridclockWarning")

TIME = "2026-03-10T14:15"


def walk(steps):
    for step in steps:
        yield step
        yield from walk(step.because)


def sources(explanation, table):
    return [s for step in walk(explanation.steps) for s in step.sources if s.table == table]


def words(explanation):
    assert json.loads(explanation.to_json())["subject"] == explanation.subject
    text = " ".join(str(explanation).split())
    assert not {"None", "nan", "<NA>"} & set(text.replace(".", " ").split())
    return text


def test_a_source_is_the_line_that_holds_the_row(small):
    (source,) = sources(small.explain_bid("B-1", time=TIME), "bids")
    content = Path(source.file).read_bytes()
    assert [content.splitlines()[n - 1].split(b",")[1] for n in source.lines] == [b"B-1"]
    assert source.sha256 == hashlib.sha256(content).hexdigest()


def test_it_shows_what_the_run_read_and_not_what_came_later(small):
    before = small.explain_bid("A-3", time=TIME)
    later = small.load({"cri": pd.read_csv("input/cri.csv").replace(35, 99)})
    after = small.explain_bid("A-3", time=TIME)
    assert (after.steps, after.inputs) == (before.steps, before.inputs)
    assert not before.notes
    assert "newer version of cri" in after.notes[0]

    small.run("filter", time=TIME)
    rerun = small.explain_bid("A-3", time=TIME)
    assert "cap of 99 MW" in words(rerun)
    assert [source.version for source in sources(rerun, "cri")] == [later]


def test_what_became_known_after_the_filter_is_no_reason(small):
    small.load({"cri": pd.read_csv("input/cri.csv").replace(35, 99)}, known_at="2026-03-10T14:10")
    small.run("filter", time=TIME)
    assert "cap of 35 MW" in words(small.explain_bid("A-3", time=TIME))
    assert "cap of 99 MW" in words(small.explain_cri("Hills", time=TIME))
    assert "cap of 35 MW" in words(small.explain_cri("Hills", time=TIME, as_of="2026-03-10T14:05"))


def test_a_bid_that_cannot_be_read_and_one_not_yet_filtered(small):
    bids = pd.read_csv("input/bids.csv").head(2).assign(bid=["X", "Y"], volume_mw=["much", "5"])
    small.load({"bids": bids})
    assert small.explain_bid("Y", time=TIME).notes == ("No run has taken this bid yet.",)
    small.run("filter", time=TIME)
    assert "could not be read" in words(small.explain_bid("X", time=TIME))


def test_a_closed_amount_keeps_its_reasons_and_its_revision_has_others(small):
    event = {"time": "2026-03-01", "step": 1, "event": "calculated", "run": 0, "name": "Desk"}
    supply(
        store.Workspace.open(small.path),
        {"month_events": pd.DataFrame([event | {"recorded_at": "2026-04-07"}])},
        "closing",
    )
    small.load({"afrr_measurements": pd.read_csv("input/afrr_measurements.csv").replace(18, 10)})
    small.run("replay", time=TIME)
    small.run("settlement", month="2026-03")

    closed = small.explain_amount("Birch", time=TIME)
    assert "Birch is paid 540.00 EUR" in words(closed)
    assert sources(closed, "afrr_measurements")[0].file.endswith("afrr_measurements.csv")
    assert "by -240.00 EUR" in closed.notes[0]
    revised = small.explain_amount("Birch", time=TIME, revised=True)
    assert "Birch is paid 300.00 EUR" in words(revised)
    assert sources(revised, "afrr_measurements")[0].file == "afrr_measurements"


def test_supplied_results_end_at_their_file(tmp_path):
    workspace = Workspace.create(tmp_path)
    cycle = {"demand_mw": 5, "afrr_correction_mw": 0, "netting_correction_mw": 0, "residual_mw": 5}
    cycle |= {"time": TIME, "area": "A", "unsatisfied_mw": 0, "price_eur_mwh": 7}
    amount = {"time": TIME, "provider": "P", "up_mwh": 1, "down_mwh": 0, "amount_eur": -3.5}
    status = {"time": TIME, "bid": "B", "status": "unavailable"}
    tables = {"afrr_cycles": cycle, "provider_settlement": amount, "bid_availability": status}
    workspace.load({name: pd.DataFrame([row]) for name, row in tables.items()})
    assert "7.00 EUR/MWh. This cycle was supplied" in words(workspace.explain_price("A", time=TIME))
    assert "P pays 3.50 EUR for aFRR. This" in words(workspace.explain_amount("P", time=TIME))
    assert "This status was supplied" in words(workspace.explain_bid("B", time=TIME))


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["bid", "a-", "--time", TIME], "A-1, A-2, A-3."),
        (["bid", "A-1", "--time", "2026-03-10T16:00"], "nearest is 2026-03-10T14:15:00+01:00"),
        (["price", "Norht", "--time", TIME], "names: North"),
        (["price", "North", "--time", "2026-05-01T00:00"], "days that have any: 2026-03-10"),
        (["cri", "Hills", "--time", TIME, "--direction", "down"], "no downward level"),
        (["cri", "Hills", "--time", TIME, "--direction", "left"], "up, down"),
        (["cri", "Hills", "--time", "noon"], "is not a time"),
        (["amount", "Nobody", "--month", "2026-03"], '"Nobody" in 2026-03.'),
        (["amount", "Birch"], "No period"),
        (["amount", "Birch", "--time", TIME, "--day", "2026-03-10"], "Give one of them"),
        (["amount", "Birch", "--time", TIME, "--kind", "tips"], "provider, tso, netting, flex"),
    ],
)
def test_a_miss_says_what_there_is(finished_tutorial, arguments, advice):
    outcome = gridclock("explain", *arguments, "-w", finished_tutorial / "workspace")
    assert (outcome.code, outcome.out) == (2, "")
    assert advice in outcome.err


def test_json_holds_exact_amounts_and_lines(finished_tutorial):
    where = ("-w", finished_tutorial / "workspace", "--format", "json")
    found = json.loads(gridclock("explain", "amount", "North", "--time", TIME, *where).out)
    (step,) = found["steps"]
    assert (step["values"]["time"], step["values"]["total_eur"]) == (
        "2026-03-10T13:15:00Z",
        "-450.00",
    )
    assert "Desk accepted ours" in json.dumps(step)
    assert {"bids", "demand", "resolutions"} <= {source["table"] for source in found["inputs"]}


@pytest.mark.parametrize(
    ("lines", "shown"),
    [
        ((), ""),
        ((2, 3, 4, 9), ", lines 2-4, 9"),
        (tuple(range(2, 20, 2)), ", 9 lines from 2 to 18"),
    ],
)
def test_lines_are_shown_as_ranges(lines, shown):
    assert str(Source("t", "v", "load", "f", lines)) == f"t from f{shown}, version v"


def test_every_outcome_of_a_bid_in_the_demo(large):
    for row in large.read("bid_availability").groupby(["cause", "product"]).head(1).itertuples():
        assert " ".join(row.reason.split()) in words(large.explain_bid(row.bid, time=row.time))
    for table in ("flex_bid_outcomes", "flex_deliveries"):
        for row in large.read(table).groupby("status").head(1).itertuples():
            assert "Flexibility bid" in words(large.explain_bid(row.bid, time=row.time))


def test_the_sum_behind_a_level_gives_its_cap(large):
    for row in large.read("cri").groupby(["level", "direction"]).nth([0, -1]).itertuples():
        found = large.explain_cri(row.cri_zone, time=row.time, direction=row.direction)
        assert f"is {row.level}" in words(found)
        rooms = [s.values["room_mw"] for s in walk(found.steps) if "room_mw" in s.values]
        if row.level == "medium":
            assert rooms == [pytest.approx(row.cap_mw + 0.05, abs=0.08)]


def test_every_kind_of_price_in_the_demo(large):
    kinds = large.read("afrr_cycles").groupby(["price_set_by", "connected"], dropna=False)
    for row in kinds.nth([0, -1]).itertuples():
        found = large.explain_price(row.area, time=row.time)
        assert ("disconnected" in words(found)) != row.connected or pd.isna(row.price_eur_mwh)
        if row.price_set_by == "bid":
            (offer,) = (s for s in walk(found.steps) if [x.table for x in s.sources] == ["bids"])
            assert offer.values["price_eur_mwh"] == pytest.approx(row.price_eur_mwh, abs=0.005)


@pytest.mark.parametrize(
    ("kind", "table", "party", "column"),
    [
        ("provider", "provider_settlement", "provider", "amount_eur"),
        ("tso", "tso_settlement", "area", "energy_eur"),
        ("netting", "netting_settlement", "area", "amount_eur"),
    ],
)
def test_the_parts_of_an_amount_add_up_to_it(large, kind, table, party, column):
    amounts = large.read(table)
    for _, row in amounts[amounts[column] != 0].sample(5, random_state=1).iterrows():
        found = large.explain_amount(row[party], time=row["time"], kind=kind)
        words(found)
        below = found.steps[0].because
        below = [leaf for step in below for leaf in step.because] if kind != "netting" else below
        parts = sum(step.values.get("unrounded_eur", 0) for step in below)
        total = row[column] + row.get("congestion_income_eur", 0)
        assert parts == pytest.approx(float(total), abs=0.02)


def test_flexibility_amounts_reach_the_meters_and_sum_to_the_month(large):
    amounts = large.read("flex_settlement")
    paid = amounts[amounts["energy_eur"] != 0].iloc[0]
    found = large.explain_amount(paid["provider"], time=paid["time"], kind="flex")
    assert "against a baseline" in words(found)
    for party, own in amounts.groupby("provider"):
        month = large.explain_amount(party, month="2026-03", kind="flex")
        words(month)
        assert Decimal(month.steps[0].values["total_eur"]) == sum(own["amount_eur"])
    with pytest.raises(InputError, match="nearest names"):
        large.explain_amount("Nobody", month="2026-03")
