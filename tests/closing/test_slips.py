"""Ordinary slips at closing. Alder and Birch are each owed 600 EUR until one happens."""

import pandas as pd
import pytest

from gridclock.operations.closing.examination import Examination
from tests.closing.support import CLOSE, CORRECT, SETTLE, SIGNED, booked, folder, set_settings
from tests.support.small_month import BUSY, bids, meters

DEARER = bids("B-1,afrr,Birch,North,up,40,200")
DELIVERY = "time,provider,area,direction,requested_mwh,measured_mwh\n"
STATUS = ("month", "status", "2026-02")


def test_a_stale_replay_is_repeated_and_only_a_reviewed_draft_is_booked(desk):
    desk.load({"bids_corrected.csv": DEARER, "afrr_measurements_2.csv": meters("Birch,North,10")})
    assert "replay (bids changed)" in desk.must(*STATUS).out
    assert "2026-02 is closed" in desk.must(*CLOSE).out
    assert booked(desk) == {"Alder": 1000, "Birch": 500}
    birch = pd.read_csv(folder(desk, "final") / "providers/Birch/statement.csv").iloc[0]
    assert birch[["up_mwh", "up_price_eur_mwh", "unpaid_mwh"]].tolist() == [2.5, 200, 2.5]

    desk.load({"afrr_measurements_3.csv": meters("Birch,North,12")})
    desk.replay()
    desk.must(*SETTLE)
    desk.load({"afrr_measurements_4.csv": meters("Birch,North,20")})
    refused = desk(*CORRECT)
    assert refused.code == 1
    assert "Birch: 100.00 EUR then, 500.00 EUR now." in refused.err
    assert booked(desk, run=1) == {}
    desk.must(*CORRECT)
    assert booked(desk, run=1) == {"Birch": 500}


def test_the_ledger_cannot_be_loaded_and_verify_holds_the_statements_against_it(desk):
    desk.must(*CLOSE)
    desk.must("export", "booked_lines", "--output", edited := desk.folder / "booked_lines.csv")
    edited.write_text(edited.read_text().replace("600.00", "900.00"))
    assert desk("load", edited).code == 2
    assert "The ledger agrees with its 10 documents." in desk.must("verify").out

    final = folder(desk, "final")
    report, workbook = final / "billing_report.csv", final / "providers/Birch/statement.xlsx"
    originals = {path: path.read_bytes() for path in (report, workbook)}
    report.write_text(report.read_text().replace("600.00", "900.00"))
    workbook.write_bytes((final / "tsos/North/statement.xlsx").read_bytes())
    statement = final / "providers/Alder/statement.csv"
    originals[statement] = statement.read_bytes()
    statement.write_text(statement.read_text().replace(",120", ",130"))
    outcome = desk("verify")
    assert (outcome.code, outcome.err.count("differs from the ledger")) == (1, 3)

    for path in originals:
        path.unlink()
    assert "not written to the outbox: 3 documents" in desk.must(*STATUS).out
    desk.must(*CLOSE)
    assert {path: path.read_bytes() for path in originals} == originals
    assert (desk(*CLOSE).code, booked(desk)) == (1, {"Alder": 600, "Birch": 600})


@pytest.mark.parametrize(
    ("row", "named"), [("Birch,North,20000", "20,000 MW"), ("birch,North,20", '"birch"')]
)
def test_meter_data_in_kw_or_of_a_misspelt_provider_block(desk, row, named):
    desk.load({"afrr_measurements_2.csv": meters(row)})
    lines = desk.must(*STATUS).out.splitlines()
    assert any(named in line for line in lines)
    assert any("gridclock month accept" in line for line in lines)


@pytest.mark.slow
def test_energy_that_no_request_or_price_accounts_for_is_warned_of(desk):
    later, prices = "2026-02-01 16:00", "time,area,price_eur_mwh\n"
    orders = "time,provider,cri_zone,direction,mw,activation\n"
    files = {
        "afrr_measurements_2.csv": meters("Alder,North,24"),
        "afrr_delivery_2.csv": f"{DELIVERY}{later},Birch,North,up,0,0.4\n",
        "imbalance_prices.csv": f"{prices}{later},North,100\n",
        "mfrr_results.csv": f"time,area,satisfied_mw,price_eur_mwh\n{later},North,0,90\n",
        "mfrr_activations.csv": f"{orders}{BUSY},Birch,,up,5,scheduled\n",
    }
    desk.load(files)
    said = desk("month", "close", "2026-02", "--dry-run").err
    assert "was not requested, and is settled as imbalance (Birch)" in said
    assert "Imbalance is not settled for Alder in 1 quarter-hour, from 2026-02-01 10:00" in said
    assert "mFRR was instructed and is not paid for Birch in 1 quarter-hour" in said


@pytest.mark.slow
def test_a_dry_run_that_finds_nothing_to_correct_is_no_draft(desk):
    desk.must(*CLOSE)
    assert "Nothing in 2026-02 has changed" in desk.must(*CORRECT, "--dry-run").out
    desk.load({"afrr_measurements_2.csv": meters("Birch,North,10")})
    desk.must(*CORRECT)
    assert booked(desk, run=1) == {"Birch": -300}


def test_a_workspace_that_only_settles_is_not_shown_the_runs_that_it_can_do_without(desk):
    outcome = desk("status", "--month", "2026-02", "--check")
    assert (outcome.code, outcome.out.count("missing")) == (0, 1), outcome.out
    assert "Nothing is missing" in outcome.out


def test_only_the_readers_of_a_changed_setting_are_stale(desk):
    set_settings(desk, "[settlement]\nexporter_share = 1\n[zones]\ncount = 3\n")
    assert "settlement.exporter_share was 0.5, and the workspace has 1.0" in desk.must(*STATUS).out
    assert "replay (" not in desk.must(*STATUS).out


def test_an_adjustment_is_checked_before_it_is_kept(desk):
    adjust = ("month", "adjust", "2026-02", *SIGNED, "--party")
    assert 'Did you mean "Birch"?' in desk(*adjust, "birch", "--amount", "5").err
    for amount in ("1.250", "1,25", "nan", "0", "1e30"):
        assert "is not an amount" in desk(*adjust, "Birch", "--amount", amount).err
    assert "not in 2026-02" in desk(*adjust, "Birch", "--amount=5", "--time=2026-03-01T00:00").err
    desk.must(*adjust, "North", "--amount", "-5")
    assert "already has" in desk(*adjust, "North", "--amount", "-5.00").err
    entries = desk.read("adjustments").set_index("party")["amount_eur"]
    assert entries.to_dict() == {"North": -5, "platform": 5}


@pytest.mark.slow
def test_a_finding_blocks_until_it_is_accepted_and_unpriced_energy_until_it_is_priced(desk):
    desk.load({"afrr_delivery_2.csv": DELIVERY + "2026-02-03 09:07,Cedar,North,up,0.5,0.5\n"})
    refused = desk(*CLOSE)
    assert refused.code == 1
    assert '"Cedar"' in refused.err
    assert "Cedar: 0.500 MWh of delivery has no price" in refused.err
    desk.must("month", "accept", "2026-02", *SIGNED)
    assert desk("month", "price", "2026-02", "--party=Birch", "--price=90", *SIGNED).code == 2
    desk.must("month", "price", "2026-02", "--party=Cedar", "--price=90", *SIGNED)
    desk.must("month", "adjust", "2026-02", "--party=Birch", "--amount=-12.50", *SIGNED)
    assert "Accepted: " in desk.must(*CLOSE).err
    assert booked(desk) == {"Alder": 600, "Birch": 587.5, "Cedar": 45}
    statement = (folder(desk, "final") / "providers/Birch/statement.csv").read_text()
    assert "Agreed by telephone (Desk)" in statement
    desk.must("verify")


@pytest.mark.slow
def test_a_dry_run_binds_the_closing_and_the_inbox_is_not_passed_over(desk):
    set_settings(desk, "[files]\ninbox_quiet_s = 0\n")
    assert "600.00" in desk.must("month", "close", "2026-02", "--dry-run").out
    (desk.workspace.inbox / "bids_corrected.csv").write_text(DEARER)
    (desk.workspace.inbox / "demand.csv").write_text("time,area,mw\nnoon,North,5\n")
    assert "Set aside demand.csv" in desk(*CLOSE).err
    assert "Alder: 600.00 EUR then, 1,000.00 EUR now." in desk(*CLOSE).err
    assert desk(*CLOSE, "--draft", "12345678").code == 1
    assert booked(desk) == {}
    assert "The inbox set aside demand.csv" in desk.must(*CLOSE).err
    assert booked(desk) == {"Alder": 1000, "Birch": 1000}


@pytest.mark.slow
def test_a_stale_decision_blocks_even_in_the_last_quarter_hour_of_the_month_before(desk):
    eve = "2026-01-31 23:45"
    desk.load({"bids_january.csv": bids("B-1,afrr,Birch,North,up,40,120", start=eve)})
    desk.must("run", "filter", "--time", eve.replace(" ", "T"), "--set", "filtering.enabled=false")
    refused = desk(*CLOSE)
    assert refused.code == 1
    assert "filter is stale for 2026-01-31 23:45" in refused.err
    assert "filtering.enabled was false, and the workspace has true" in refused.err
    assert "catch-up --from 2026-01-31 --to 2026-01-31" in refused.err


@pytest.mark.slow
def test_another_time_zone_neither_hides_late_data_nor_reopens_a_month(desk):
    desk.must(*SETTLE, "--set", "time_zone=UTC", "--set", "settlement.exporter_share=1")
    desk.load({"bids_corrected.csv": DEARER})
    desk.must(*CLOSE)
    assert booked(desk) == {"Alder": 1000, "Birch": 1000}
    set_settings(desk, 'time_zone = "UTC"\n')
    assert "A month was closed as starting at 2026-01-31 23:00" in desk(*CLOSE).err


@pytest.mark.slow
def test_a_correction_that_is_cut_off_after_recalculating_still_books_nothing_unseen(
    desk, monkeypatch
):
    desk.must(*CLOSE)
    prices = "time,area,price_eur_mwh\n"
    desk.load({"afrr_measurements_2.csv": meters("Birch,North,24")})
    desk.load({"imbalance_prices.csv": f"{prices}{BUSY},North,100\n"})
    desk.replay()
    desk.must(*SETTLE)
    desk.load({"imbalance_prices.csv": f"{prices}{BUSY},North,900\n"})
    with monkeypatch.context() as patch:
        patch.setattr(Examination, "remarks", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            desk(*CORRECT)
    assert "Birch: 100.00 EUR then, 900.00 EUR now." in desk(*CORRECT).err


@pytest.mark.slow
def test_supplied_settlement_for_part_of_a_closed_day_leaves_the_rest_to_be_corrected(desk):
    header = "time,provider,up_mwh,down_mwh,amount_eur\n"
    desk.load({"provider_settlement.csv": f"{header}{BUSY},Alder,5,0,555\n"})
    supplied = desk.last_load
    desk.must(*CLOSE)
    desk.load({"afrr_measurements_2.csv": meters("Birch,North,10")})
    desk.must(*CORRECT)
    assert booked(desk) == {"Alder": 555, "Birch": 300}
    desk.must("unload", supplied, "--reason", "Ours is right")
    desk.must(*CORRECT)
    assert booked(desk) == {"Alder": 600, "Birch": 300}
