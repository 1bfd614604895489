"""One month from a planted mismatch to a correction run. Its tests run in order, as a story.

October 2026 has a day of 25 hours. To keep it quick, a quarter-hour has a single cycle: in it, A
sends B 1 MWh. A's price is 100 and B's 120, so A gets 100 and B pays 120, and each earns 10.
"""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

from gridclock.core.calendar import QUARTER_HOUR, month_period
from gridclock.operations.closing.month import Month
from gridclock.operations.closing.refresh import refresh
from gridclock.operations.closing.upstream import Upstream
from gridclock.operations.intake.supply import supply
from gridclock.settings import Settings
from gridclock.settings.settlement import SettlementSettings
from gridclock.solvers.settlement.month import due_dates
from gridclock.stages.stage import Context
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS, run_flow
from gridclock.transform import build
from tests.settlement.made_up import cycles
from tests.support import gridclock, rows, utc

TIMES = pd.date_range(utc("2026-09-30 22:00"), utc("2026-10-31 22:45"), freq=QUARTER_HOUR)
LATE_DAY = TIMES.tz_convert("Europe/Brussels").day == 7
LATE_METERS = TIMES.tz_convert("Europe/Brussels").day == 8
PLANTED = utc("2026-10-25 01:15")
PROVIDER = "=HYPERLINK(1)/.."


def platform_data(times):
    each = {"time": times, "from_area": "A", "to_area": "B", "process": "afrr", "mw": 900.0}
    imported = 1.0 + 2.5 * (times == PLANTED)
    return {
        "afrr_cycles": pd.concat(
            [cycles(times, "A", 900, selected=900), cycles(times, "B", -900, price=120)]
        ),
        "afrr_exchanges": pd.DataFrame(each),
        "platform_volumes": pd.concat(
            pd.DataFrame({"time": times, "area": area, "import_mwh": into, "export_mwh": out})
            for area, into, out in (("A", 0.0, 1.0), ("B", imported, 0.0))
        ),
    }


def delivery(times, measured_mwh):
    fixed = {"provider": PROVIDER, "area": "A", "direction": "up", "requested_mwh": 0.5}
    return {"afrr_delivery": pd.DataFrame({"time": times, "measured_mwh": measured_mwh} | fixed)}


def statement(planted_eur):
    items = [("A", "afrr_energy", 100), ("A", "congestion_income", 10)]
    items += [("B", "congestion_income", 10), ("B", "afrr_energy", -120)]
    *right, last = (
        pd.DataFrame({"time": TIMES, "area": area, "item": item, "amount_eur": float(amount)})
        for area, item, amount in items
    )
    last.loc[TIMES == PLANTED, "amount_eur"] = planted_eur
    return {"platform_statements": pd.concat([*right, last])}


def files_of(month, run):
    folder = month.workspace.outbox / "settlement" / "2026-10" / run
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*.*")
        if path.is_file()
    }


@pytest.fixture(scope="module")
def month(tmp_path_factory):
    workspace = Workspace.create(tmp_path_factory.mktemp("month"))
    flexibility = rows(
        "flex_settlement",
        """time,provider,up_mwh,down_mwh,energy_eur,capacity_eur,penalty_eur,transfer_eur,amount_eur
        2026-10-02T10:00Z,Flex,1,0,12.34,0,0,0,12.34""",
    )
    tables = platform_data(TIMES[~LATE_DAY]) | delivery(TIMES[~LATE_METERS], 0.33333)
    spell = {"start": [utc("2026-10-03 21:50")], "end": utc("2026-10-03 22:15")}
    suspensions = pd.DataFrame(spell | {"provider": "Idle"})
    others = {"flex_settlement": flexibility, "afrr_suspensions": suspensions}
    supply(workspace, tables | others, "october")
    return Month(workspace, date(2026, 10, 1))


@pytest.fixture
def run(month):
    return lambda *words: gridclock(*words, "--workspace", month.workspace.root)


def test_missing_days_and_an_open_investigation_block_closing_and_are_listed(month, run):
    outcome = run("month", "close", "2026-10", "--name", "Analyst")
    assert (outcome.code, month.state) == (1, "provisional")
    assert "2026-10-07, 96 of 96 quarter-hours have no cycles." in outcome.err
    assert "2026-10-25 02:15 CET, B, afrr import: open investigation" in outcome.err
    assert "2026-10-08, there are no deliveries from any provider." in outcome.err
    assert "2026-10-07" in run("month", "status", "2026-10").out
    assert "month close" in run("month", "validate", "2026-10", "--name", "Analyst").err
    assert "billing_report.xlsx" in files_of(month, "provisional")


def test_a_mistyped_area_does_not_look_like_a_clean_month(run):
    outcome = run("investigations", "--area", "b")
    assert outcome.out.endswith("There are others, in B.\n")
    assert not outcome.err


def test_a_list_of_investigations_says_when_it_is_out_of_date(tmp_path):
    workspace, day = Workspace.create(tmp_path), date(2020, 3, 10)
    asking = ("investigations", "--day", day, "--workspace", tmp_path)
    assert "run matching --day 2020-03-10" in gridclock(*asking).err
    refresh(workspace, "matching", ["match"], [day])
    assert not gridclock(*asking).err
    supply(workspace, platform_data(pd.DatetimeIndex([utc("2020-03-10 12:00")])), "late")
    assert "out of date for 2020-03-10." in gridclock(*asking).err


def test_resolving_needs_a_reason_and_keeps_the_history(run):
    decision = (
        "resolve",
        "--time",
        PLANTED.isoformat(),
        "--accept",
        "platform",
        "--name",
        "Analyst",
    )
    assert run(*decision, "--reason", " ").code == 2
    assert run(*decision, "--reason", "Our link dropped cycles.").code == 0
    assert "No open investigation" in run(*decision, "--reason", "Again.").err
    words = run("investigations", "--history").out.split()
    assert words.index("open") < words.index("resolved")
    assert "Accepted platform by Analyst: Our link dropped cycles." in " ".join(words)


def test_the_month_closes_whole_and_only_changed_days_are_settled_again(month, run):
    supply(month.workspace, platform_data(TIMES[LATE_DAY]), "the late day")
    supply(month.workspace, delivery(TIMES[LATE_METERS], 0.33333), "the late meters")
    assert run("month", "close", "2026-10", "--name", "Analyst").code == 0
    assert sum(v.stage == "settle" for v in month.workspace.snapshot().versions()) == 31 + 4
    settled = month.read("tso_settlement")
    assert settled["time"].nunique() == 31 * 96 + 4
    amounts = settled["energy_eur"] + settled["congestion_income_eur"]
    assert set(amounts.groupby(settled["time"]).sum()) == {0}
    planted = settled[settled["time"] == PLANTED].set_index("area")
    assert planted.loc["B", "import_mwh"] == 3.5
    assert planted["energy_eur"].to_dict() == {"A": 100, "B": -420, "platform": 300}


def test_statements_add_up_to_the_cent(month):
    folder = month.workspace.outbox / "settlement" / "2026-10" / "final"
    report = pd.read_csv(folder / "billing_report.csv", converters={"total_eur": Decimal})
    assert dict(zip(report["party"], report["total_eur"], strict=True)) == {
        "A": 2980 * 110,
        "B": 2980 * -110 - 300,
        "platform": 300,
        "Flex": Decimal("12.34"),
        f"'{PROVIDER}": 2980 * Decimal("33.33"),
    }
    assert report.set_index("party").loc[["A", "B"], "due_on"].tolist() == [
        "2026-12-15",
        "2026-12-13",
    ]
    waived = pd.read_csv(folder / "providers" / "Idle" / "statement.csv")
    assert waived["time"].tolist() == ["2026-10-03T21:45:00Z", "2026-10-03T22:00:00Z"]
    assert set(waived["item"]) == {"band_charge_waived"}
    totals_of = dict(zip(report["party"], report["total_eur"], strict=True)) | {"Idle": 0}
    for path in folder.glob("*/*/statement.csv"):
        lines = pd.read_csv(path, converters={"amount_eur": Decimal})
        assert sum(lines["amount_eur"]) == totals_of[lines["party"][0]]
    for path in folder.glob("*/*/statement.xlsx"):
        book = CalamineWorkbook.from_path(path)
        totals = set()
        for name in book.sheet_names:
            *body, last = (row[-1] for row in book.get_sheet_by_name(name).to_python()[4:])
            totals |= {sum(Decimal(str(cell)) for cell in body), Decimal(str(last))}
        assert len(totals) == 1
        assert totals <= set(totals_of.values())
    assert len(files_of(month, "final")) == 2 * (len(totals_of) + 1)


def test_validation_compares_the_statement_and_the_invoice(month, run):
    step = ("2026-10", "--name", "Analyst")
    assert "No statement is loaded" in run("month", "validate", *step).err
    supply(month.workspace, statement(-120.0), "statement")
    assert "B, afrr_energy: ours -420.00 EUR, theirs -120.00" in run("month", "validate", *step).err
    invoices = rows(
        "platform_invoices",
        """time,area,invoice,amount_eur
        2026-09-30T22:00Z,A,1,327800
        2026-09-30T22:00Z,B,2,-328000""",
    )
    supply(month.workspace, statement(-420.0) | {"platform_invoices": invoices}, "statement")
    assert run("month", "validate", *step).code == run("month", "report", *step).code == 0
    assert "ours -328100.00 EUR, theirs -328000.00" in run("month", "invoice", *step).err
    assert run("month", "invoice", *step, "--accept-differences", "A credit follows.").code == 0
    assert run("month", "clear", *step).out.startswith("2026-10 is cleared")
    assert "Accepted: A credit follows." in run("month", "status", "2026-10").out


def test_late_data_leave_the_closed_month_alone_and_give_a_correction_run(month, run):
    tables = ("provider_settlement", "provider_minutes", "booked_lines")
    before, final = [month.read(table) for table in tables], files_of(month, "final")
    supply(month.workspace, delivery(TIMES[:2], [0.4, 0.33333]), "late meter data")
    flow = FLOWS["settlement"]
    versions = list(
        run_flow(month.workspace, flow, flow.slots(month.day, month.workspace.settings))
    )
    assert sum(version.stage == "settle" for version in versions) == 1
    for table, frame in zip(tables, before, strict=True):
        pd.testing.assert_frame_equal(month.read(table), frame)
    assert "differences.xlsx" in files_of(month, "correction-1-draft")

    step = ("2026-10", "--name", "Analyst")
    assert "never changes" in run("month", "close", *step).err
    assert run("month", "correct", *step, "--reason", "Late meter data.").code == 0
    ((_, change),) = month.read("corrections").iterrows()
    amounts = change[["before_eur", "after_eur", "difference_eur"]].map(str).tolist()
    assert amounts == ["33.33", "40.00", "6.67"]
    assert (change["time"], change["party"], change["booked"]) == (TIMES[0], PROVIDER, True)
    assert (files_of(month, "final"), month.state) == (final, "cleared")
    assert "Nothing in 2026-10 has changed" in run("month", "correct", *step, "--reason", "x").err


def test_late_measurements_are_paid_without_a_run_of_the_controller(workspace):
    each = {"time": TIMES[:1], "provider": "P", "area": "A"}
    bid = {"bid": "b", "product": "afrr", "direction": "up", "volume_mw": 900, "price_eur_mwh": 1}
    supply(workspace, platform_data(TIMES[:1]) | {"bids": pd.DataFrame(each | bid)}, "cycles")
    upstream = Upstream(workspace, month_period(date(2026, 10, 1), workspace.settings.zone))
    for mw in (450, 900):
        supply(workspace, {"afrr_measurements": pd.DataFrame(each | {"mw": mw})}, "meters")
        upstream.recalculate()
        assert workspace.snapshot().read("afrr_delivery")["measured_mwh"].item() == mw / 900
    upstream.recalculate()
    assert len(workspace.snapshot().versions(stage="control")) == 2


def test_a_correction_takes_back_a_day_whose_netting_is_gone(workspace):
    def settled(netted_mw):
        both = [cycles(TIMES[:1], "A", 0, netted_mw), cycles(TIMES[:1], "B", 0, -netted_mw)]
        supply(workspace, {"afrr_cycles": pd.concat(both)}, "cycles")
        refresh(workspace, "settlement", ["settle", "statements"], [date(2026, 10, 1)])
        return workspace.snapshot().read("statement_lines")

    event = {"time": TIMES[:1], "step": 1, "event": "calculated", "run": 0, "name": "Analyst"}
    closing = pd.DataFrame(event | {"recorded_at": TIMES[-1]})
    supply(workspace, {"booked_lines": settled(900), "month_events": closing}, "closing")
    lines = settled(0).sort_values(["run", "party"])
    assert lines["amount_eur"].tolist() == [100, -100, -100, 100]


def test_new_settings_count_even_if_they_bring_the_due_date_forward(workspace):
    supply(workspace, platform_data(TIMES[:1]), "one quarter-hour")
    changes = {"calculation_working_day": 1, "exporter_share": 1}
    changed = replace(workspace, settings=Settings.model_validate({"settlement": changes}))
    for each in (workspace, changed):
        refresh(each, "settlement", ["settle"], [date(2026, 10, 1)])
    assert changed.snapshot().read("tso_settlement")["congestion_income_eur"].tolist() == [20, 0]


def test_the_short_day_of_march_has_92_quarter_hours(workspace):
    march = month_period(date(2026, 3, 1), workspace.settings.zone)
    details = build(["month_blockers"], Context(march, workspace.settings, {}))["month_blockers"]
    assert len(details) == 31
    short = details.set_index("time").loc[utc("2026-03-28 23:00"), "detail"]
    assert short == "92 of 92 quarter-hours have no cycles."


def test_due_dates_skip_weekends_and_target_holidays():
    """Good Friday is 3 April 2026, and Easter Monday the 6th."""
    due = due_dates(date(2026, 3, 1), SettlementSettings())
    assert [f"{day:%m-%d}" for day in due.values()] == ["04-07", "04-09", "04-13", "04-16", "05-18"]
