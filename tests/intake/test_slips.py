"""An analyst's ordinary slips at loading: each is told of, and none loses a row in silence."""

from dataclasses import replace

import pandas as pd
import pytest

from gridclock import GridclockWarning, Workspace
from gridclock.operations.intake import take_inbox
from gridclock.settings.loading import with_changes
from gridclock.solvers.bids.reception import receive
from tests.support import utc
from tests.support.small_month import BID_HEADER, BUSY, OFFERS, bids, csv, cycles, meters

METERS, VOLUMES = "afrr_measurements.csv", "platform_volumes.csv"
MFRR_DEMAND = "time,demand,area,direction,mw,activation"
BORDERS = "time,from_area,to_area,limit_mw\n,North,South,20\n,South,North,20\n"


def volumes(*times, mwh=5):
    return csv("time,area,import_mwh,export_mwh", (f"{time},North,{mwh},0" for time in times))


def days(desk):
    return desk.read("platform_volumes")["time"].dt.strftime("%Y-%m-%d").tolist()


def drop_in_inbox(desk, name, text):
    workspace = desk.workspace
    (workspace.inbox / name).write_text(text)
    settings = with_changes(workspace.settings, {"files.inbox_quiet_s": 0})
    (taken,) = take_inbox(replace(workspace, settings=settings))
    return taken


def test_a_partial_file_says_whose_rows_it_removes(busy):
    outcome = busy.load({METERS: meters("Birch,North,19")})
    assert "adds 0, changes 225 (Birch), removes 225 (Alder); 2026-02-01 10:00 CET" in outcome.out
    assert "Warning: This removes 225 rows of afrr_measurements (Alder)" in outcome.err


def test_a_dry_run_says_the_same_and_touches_nothing(busy):
    def files():
        return {p: p.read_bytes() for p in busy.workspace.root.rglob("*") if p.is_file()}

    before, change = files(), {METERS: meters("birch,North,19")}
    dry = busy.load(change, "--dry-run")
    assert files() == before
    real = busy.load(change)
    assert (dry.err, dry.out.splitlines()[-2]) == (real.err, real.out.splitlines()[-2])


def test_only_another_value_for_another_file_s_row_is_a_warning(busy):
    assert busy.load({METERS: meters("Alder,North,20", "Birch,North,19")}).err == ""
    assert "Warning" not in busy.load({"afrr_measurements_2.csv": meters("Alder,North,20")}).err
    said = busy.load({"afrr_measurements_3.csv": meters("Birch,North,18")}).err
    assert "Warning: This gives other values to 225 rows of afrr_measurements (Birch)" in said
    assert "`mw` goes from 19.0 to 18.0" in said


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({METERS: meters("Birch,North,20000")}, "`mw` of Birch comes to 20,000 MW, far beyond"),
        ({METERS: meters("Birch,North,0.02")}, "are about 0.001 times those that they replace"),
        ({METERS: meters("Birch,North,-20")}, "with the other sign"),
        ({METERS: meters("Birch,North,")}, "empties `mw` in 225 rows of afrr_measurements (Birch)"),
        ({"bids_2.csv": bids("B1,afrr,Birch,North,up,0,120")}, "nothing to withdraw for 1 bid"),
        (
            {"bids_2.csv": bids("B-1,afrr,Birch,North,up,0,120", start="2026-02-01 11:00")},
            "nothing to withdraw for 1 bid",
        ),
        ({"bids_2.csv": bids(*OFFERS, "B-2,afrr,Birch,North,up,0,9", start="2026-02-02")}, None),
        ({METERS: meters("birch,North,20")}, 'The nearest known name is "Birch"'),
        ({"bids_2.csv": bids("B-2,afrr,BIRCH,North,up,5,90")}, '"BIRCH" and "Birch" count as two'),
        ({"bids_2.csv": bids("B-2,afrr,Birch,North,up,5000,90")}, "beyond its prequalified volume"),
        ({"demand_2.csv": cycles("time,area,mw", "North,9000", start="2026-02-02")}, None),
        ({"demand.csv": cycles("time,area,mw", "North,9000")}, "far beyond all bids' mean volume"),
        (
            {"demand_2.csv": cycles("time,area,mw", "North,0.06", start="2026-02-01 10:15")},
            "was 60 just before",
        ),
        (
            {"mfrr_demand.csv": f"{MFRR_DEMAND}\n{BUSY},1,Nord,up,5,scheduled"},
            'area "Nord" is not in areas',
        ),
        ({VOLUMES: volumes("2025-02-01 10:00")}, "2025-02-01 lie 365 days from the other data"),
        (
            {VOLUMES: volumes(*pd.date_range(BUSY, periods=20, freq="h"), "2026-01-02 10:00")},
            "2026-01-02 lie far from the other rows",
        ),
        (
            {"providers_b.csv": "provider,area\nCedar,North"},
            "removes 2 rows of providers (Alder, Birch)",
        ),
        (
            {
                "bids_2.csv": bids("C-1,afrr,Cedar,North,up,5,90"),
                METERS: meters("Alder,North,20", "Birch,North,20", "Cedar,North,5"),
            },
            None,
        ),
    ],
)
def test_a_slip_is_warned_of(files, message, busy):
    said = busy.load(files).err
    assert message in said if message else said == ""


def test_names_are_not_checked_without_standing_data(desk):
    assert desk.load({METERS: meters("Anyone,Anywhere,20")}).err == ""


def test_a_mistyped_year_erases_no_other_day(desk):
    desk.load({VOLUMES: volumes("2026-03-08 14:00", "2026-03-09 14:00")})
    assert "2025-03-10" in desk.load({VOLUMES: volumes("2026-03-10 14:00", "2025-03-10 14:15")}).err
    said = desk.load({VOLUMES: volumes("2026-03-10 14:00", "2026-03-10 14:15")}).err
    assert "it lacks 1 row of platform_volumes" in said
    assert days(desk) == ["2025-03-10", "2026-03-08", "2026-03-09", "2026-03-10", "2026-03-10"]


@pytest.mark.parametrize(
    ("first", "second", "is_told"),
    [
        ("2026-03-09 14:00", "2026-03-10 14:00", False),
        ("2025-03-10 14:00", "2026-03-10 14:00", True),
        ("2026-03-10 15:00", "2026-03-10 14:00", True),
    ],
)
def test_a_file_that_does_not_follow_its_namesake_says_that_those_rows_stay(
    first, second, is_told, desk
):
    desk.load({VOLUMES: volumes(first)})
    assert ("still count" in desk.load({VOLUMES: volumes(second)}).err) is is_told


def test_a_deleted_day_stays_until_the_file_is_to_replace_all(desk):
    desk.load({VOLUMES: volumes(*(f"2026-03-{day} 14:00" for day in (10, 11, 12)))})
    shorter = {VOLUMES: volumes("2026-03-10 14:00", "2026-03-12 14:00")}
    assert "--replace" in desk.load(shorter).err
    assert len(days(desk)) == 3
    assert "removes 1 (North)" in desk.load(shorter, "--replace").out
    assert days(desk) == ["2026-03-10", "2026-03-12"]
    desk.load({VOLUMES: volumes()}, "--replace")
    assert days(desk) == []


@pytest.mark.parametrize(
    ("name", "kept", "wrong"),
    [
        ("borders", BORDERS, "2026-02-01 09:00,South,North,2"),
        (
            "disconnections",
            "start,end,area\n2026-02-01 08:00,2026-02-01 09:00,North\n",
            "2026-02-01 10:00,2026-02-09 11:00,South",
        ),
    ],
)
def test_a_deleted_last_row_is_said_to_stay_and_can_be_removed(name, kept, wrong, desk):
    desk.load({f"{name}.csv": kept + wrong})
    assert f"it lacks 1 row of {name}" in desk.load({f"{name}.csv": kept}).err
    desk.load({f"{name}.csv": kept}, "--replace")
    assert len(desk.read(name)) == kept.count("\n") - 1


def test_a_shorter_copy_under_another_name_says_that_the_rest_stays(desk):
    desk.load({VOLUMES: volumes("2026-03-10 14:00", "2026-03-10 14:15")})
    said = desk.load({"platform_volumes_v2.csv": volumes("2026-03-10 14:00")}).err
    assert "leaves 1 other row" in said


def test_a_table_that_is_deleted_from_a_workbook_is_said_to_stay(desk):
    path, prices = desk.folder / "march.xlsx", {"time": [BUSY], "area": "North", "price_eur_mwh": 9}
    sheets = {"imbalance_prices": prices, "demand": {"time": [BUSY], "area": "North", "mw": 5}}
    for names in (sheets, ["demand"]):
        with pd.ExcelWriter(path, engine="xlsxwriter") as book:
            for name in names:
                pd.DataFrame(sheets[name]).to_excel(book, sheet_name=name, index=False)
        said = desk.must("load", path).err
    assert "it lacks imbalance_prices" in said
    assert len(desk.read("imbalance_prices")) == 1


def test_known_at_is_not_taken_for_the_first_day_of_standing_data(busy):
    cut = {"providers.csv": "provider,area,max_up_mw\nAlder,North,20\nBirch,North,10\n"}
    assert "--from DAY" in busy.load(cut, "--known-at", "2026-02-15T00:00").err


def test_a_first_day_in_the_wrong_year_is_told_of(busy):
    for day, is_told in (("2026-02-15", False), ("2027-02-15", True)):
        said = busy.load({"providers.csv": "provider,area\nAlder,North\n"}, "--from", day).err
        assert ("Check its year" in said) is is_told


def test_a_deleted_row_is_said_to_stay_though_the_shorter_file_is_known(desk):
    desk.load({VOLUMES: volumes("2026-03-10 14:00", "2026-03-10 14:15")})
    desk.load({"platform_volumes_v2.csv": volumes("2026-03-10 14:00")})
    assert "it lacks 1 row" in desk.load({VOLUMES: volumes("2026-03-10 14:00")}).err


def test_meter_data_say_that_a_supplied_delivery_overrules_them(busy):
    header = "time,provider,area,direction,requested_mwh,measured_mwh"
    minutes = (f"2026-02-01 10:{minute:02},Birch,North,up,0.3,0.3" for minute in range(15))
    busy.load({"afrr_delivery.csv": csv(header, minutes)})
    remedy = f"supplied for those times and wins. `gridclock unload {busy.last_load}`"
    assert busy.load({METERS: meters("Alder,North,19", "Birch,North,20")}).err == ""
    assert remedy in busy.load({METERS: meters("Alder,North,19", "Birch,North,10")}).err


def test_an_old_file_says_that_it_undoes_its_correction(desk):
    for mwh in (5, 6):
        desk.load({VOLUMES: volumes(BUSY, mwh=mwh)})
    assert "undoes what has replaced its rows" in desk.load({VOLUMES: volumes(BUSY)}).err


def test_a_correction_that_is_dated_before_what_it_corrects_says_so(desk):
    desk.load({VOLUMES: volumes(BUSY)}, "--known-at", "2026-02-02T08:00")
    said = desk.load({VOLUMES: volumes(BUSY, mwh=6)}, "--known-at", "2026-02-02T07:00").err
    assert "A load that became known later replaces 1 row" in said


def test_a_mended_bid_leaves_no_unreadable_row_behind(desk):
    desk.load({"bids.csv": f"{BID_HEADER}\nsoon,B,afrr,,N,up,1,1\n{BUSY},A,afrr,,N,up,1,1"})
    desk.load({"bids.csv": bids("B,afrr,,N,up,1,1", "A,afrr,,N,up,1,1")})
    assert desk.read("bids")["time"].tolist() == [utc("2026-02-01 09:00")] * 2


def test_known_bytes_still_replace_the_rows_of_their_path(desk):
    desk.load({"areas.csv": "area,picasso,igcc\nNorth,true,true\n"})
    wrong, right = (f"time,area,mw\n{BUSY},{area},60\n" for area in ("Nroth", "North"))
    (warning,) = drop_in_inbox(desk, "demand.csv", wrong).warnings
    assert 'The nearest known name is "North"' in warning
    desk.load({"demand.csv": right})
    assert "removes 1 (Nroth)" in drop_in_inbox(desk, "demand.csv", right).message
    assert desk.read("demand")["area"].tolist() == ["North"]


@pytest.mark.parametrize(("filtered_at", "price"), [("2026-02-01 08:50", 120), (None, 5000)])
def test_a_bid_in_the_inbox_is_late_and_no_history_once_the_filter_ran_live(
    filtered_at, price, busy, monkeypatch
):
    with monkeypatch.context() as patch:
        if filtered_at:
            patch.setattr("gridclock.store.workspace.now", lambda: utc(filtered_at).to_pydatetime())
        busy.must("run", "filter", "--time", "2026-02-01T10:00")
    taken = drop_in_inbox(busy, "bids_late.csv", bids("B-1,afrr,Birch,North,up,40,5000"))
    accepted = receive(busy.read("bids"), busy.read("providers"), busy.workspace.settings).accepted
    assert accepted.set_index("bid").loc["B-1", "price_eur_mwh"] == price
    assert any("after the gate closed" in text for text in taken.warnings) is bool(filtered_at)


def test_supplied_results_say_which_calculated_ones_they_hide(busy):
    busy.replay()
    header = "time,provider,area,direction,requested_mwh,measured_mwh"
    said = busy.load({"afrr_delivery.csv": f"{header}\n{BUSY},Birch,North,up,0.3,0.3"}).err
    assert "hides 1 row of afrr_delivery (Birch) that control calculated" in said


def test_the_api_previews_and_warns(busy):
    api = Workspace(busy.workspace.root)
    frame = api.read("afrr_measurements").query("provider == 'Birch'").assign(mw=19)
    with pytest.warns(GridclockWarning, match="other values to 225 rows"):
        preview = api.preview_load({"afrr_measurements": frame})
    assert preview.to_numpy().tolist() == [["afrr_measurements", 0, 225, 0, "Birch"]]
    with pytest.warns(GridclockWarning, match="other values to 225 rows"):
        version = api.load({"afrr_measurements": frame})
    assert api.loads().set_index("version").loc[version, "changed"] == 225
