import numpy as np
import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from gridclock.stages import stage_named
from tests.replay.support import START, context_for, frame, series
from tests.support import rows

BIDS = """time,bid,product,provider,area,direction,volume_mw,price_eur_mwh
    2026-03-10T09:00Z,p1,afrr,P,A,up,10,50
    2026-03-10T09:00Z,q1,afrr,Q,A,up,30,70
    2026-03-10T09:00Z,p2,afrr,P,A,up,10,70
    2026-03-10T09:00Z,q2,afrr,Q,A,down,20,30
    2026-03-10T09:00Z,p3,afrr,P,A,down,20,-10"""
MFRR = rows(
    "mfrr_activations",
    "time,provider,cri_zone,direction,mw,activation\n2026-03-10T09:00Z,P,,up,20,scheduled",
)
STANDING = rows("providers", "provider,area,ramp_mw_min\nP,A,30\nQ,A,")


def cycles(residuals, area="A"):
    return series("afrr_cycles", "residual_mw", residuals, area=area, **dict.fromkeys(UNUSED, 0))


UNUSED = (
    "demand_mw",
    "afrr_correction_mw",
    "netting_correction_mw",
    "unsatisfied_mw",
    "price_eur_mwh",
)


def control(residuals, rules=None, **tables):
    """The stage on supplied cycles."""
    tables = {"afrr_cycles": cycles(residuals), "bids": rows("bids", BIDS)} | tables
    context = context_for("control", tables, Settings(control=rules or {}))
    return stage_named("control").calculate(context), context


def by_provider(results, column="request_mw"):
    table = results["afrr_requests"].pivot(index="time", columns="provider", values=column)
    return table.fillna(0).to_dict("list")


def measured(values):
    return series("afrr_measurements", "mw", values, provider="P", area="A")


def test_the_local_merit_order_is_filled_and_ties_share_pro_rata():
    results, _ = control([4, 30, 99, -25])
    assert by_provider(results) == {"P": [4, 15, 20, -5], "Q": [0, 15, 30, -20]}


def test_a_request_follows_its_target_within_the_ramp_limit():
    results, _ = control([7, 7, 7, 7, 0, 0], providers=STANDING)
    assert by_provider(results)["P"] == [2, 4, 6, 7, 5, 3]
    assert by_provider(results, "target_mw")["P"] == [7, 7, 7, 7, 0, 0]


def test_a_suspension_cuts_the_request_at_once_and_others_take_over():
    spell = rows(
        "afrr_suspensions", "start,end,provider\n2026-03-10T09:00:12Z,2026-03-10T09:00:20Z,P"
    )
    results, _ = control([6] * 7, providers=STANDING, afrr_suspensions=spell)
    assert by_provider(results) == {"P": [2, 4, 6, 0, 0, 2, 4], "Q": [0, 0, 0, 6, 6, 0, 0]}


def test_anonymous_bids_take_their_share_but_get_no_request():
    bids = rows("bids", BIDS.replace(",Q,", ",,"))
    assert by_provider(control([30], bids=bids)[0]) == {"P": [15]}


def test_the_band_spans_recent_requests():
    results, _ = control([10, 0, 0, 0], {"band_delay_s": 8, "band_pct": 20})
    assert by_provider(results, "band_high_mw") == {"P": [12, 12, 12]}
    assert by_provider(results, "band_low_mw") == {"P": [-1, -1, -1]}


def test_delivery_by_the_minute():
    residuals, given = [9] * 15 + [-29] * 15, [9] * 10 + [3] * 5 + [1] * 5 + [-9] * 10
    results, _ = control(residuals, {"band_delay_s": 0}, afrr_measurements=measured(given))
    delivery = results["afrr_delivery"]
    assert delivery["direction"].tolist() == ["up", "down", "up"]
    energy = delivery[["requested_mwh", "measured_mwh", "outside_band_mwh"]].to_numpy() * 900
    assert energy == pytest.approx(np.array([[135, 105, 25], [135, 90, 45], [0, 5, 0]]), abs=1e-5)


def test_an_mfrr_instruction_moves_the_band():
    results, _ = control([9] * 15, afrr_measurements=measured([29] * 15), mfrr_activations=MFRR)
    row = results["afrr_delivery"].iloc[0]
    assert (row["measured_mwh"], row["outside_band_mwh"]) == (pytest.approx(29 / 60), 0)


def test_an_mfrr_instruction_counts_once_for_a_provider_in_two_areas():
    def in_both(table, column, a_mw, b_mw):
        return pd.concat(
            series(table, column, [mw] * 15, provider="P", area=area)
            for area, mw in (("A", a_mw), ("B", b_mw))
        )

    tables = {
        "afrr_requests": in_both("afrr_requests", "request_mw", 9, 3),
        "afrr_measurements": in_both("afrr_measurements", "mw", 9, 23),
        "mfrr_activations": MFRR,
    }
    assert control([], **tables)[0]["afrr_delivery"]["outside_band_mwh"].tolist() == [0, 0]
    assumed = control([], {"assume_delivery": True}, **tables)[0]["afrr_delivery"]
    assert assumed["measured_mwh"].sum() == pytest.approx((9 + 3 + 20) / 60)


def test_missing_measurements_are_reported_and_not_charged():
    results, context = control([9] * 15, afrr_measurements=measured([9] * 12 + [None] * 3))
    row = results["afrr_delivery"].iloc[0]
    assert (row["measured_mwh"], row["outside_band_mwh"]) == (pytest.approx(0.12), 0)
    assert row["unmeasured_mwh"] == pytest.approx(0.03)
    assert "P in 3" in context.warnings[0][0]


def test_delivery_needs_measurements_or_the_assumption():
    assert "afrr_delivery" not in control([9] * 15)[0]
    row = control([9] * 15, {"assume_delivery": True})[0]["afrr_delivery"].iloc[0]
    assert row["measured_mwh"] == row["requested_mwh"] == pytest.approx(0.15)


def test_supplied_requests_win():
    asked = series("afrr_requests", "request_mw", [3] * 15, provider="P", area="A")
    results, _ = control([], afrr_requests=asked, afrr_measurements=measured([3] * 15))
    assert results["afrr_delivery"]["requested_mwh"].tolist() == [pytest.approx(0.05)]


def test_among_many_areas_only_ones_own_are_controlled():
    areas = frame("areas", area=list("ABCDEFGHIJK"), picasso=True, igcc=True)
    results, context = control([5], areas=areas)
    assert not results
    assert "which of the 11 areas" in context.warnings[0][0]
    assert by_provider(control([5], {"areas": ["A"]}, areas=areas)[0]) == {"P": [5]}
    with pytest.raises(InputError, match='names "Z"'):
        control([5], {"areas": ["Z"]})


def test_compute_replay_goes_on_to_requests_and_delivery():
    tables = {
        "areas": frame("areas", area=["A"], picasso=True, igcc=True),
        "demand": series("demand", "mw", [6] * 15, area="A"),
        "bids": rows("bids", BIDS),
        "providers": STANDING,
        "afrr_measurements": measured([5] * 15),
    }
    delivery = compute("replay", tables, Settings()).tables["afrr_delivery"]
    assert delivery[["time", "provider"]].to_numpy().tolist() == [[pd.Timestamp(START), "P"]]
    assert delivery["requested_mwh"].item() == pytest.approx((2 + 4 + 13 * 6) / 900)
