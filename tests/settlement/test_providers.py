"""From requests to money, where the controller, mFRR instructions and changing bids meet."""

import numpy as np
import pandas as pd
import pytest

from gridclock.core.calendar import MINUTE, QUARTER_HOUR
from tests.settlement.made_up import START, computed, cycle_times, cycles
from tests.support import rows

NEXT = START + QUARTER_HOUR
TIMES = cycle_times(3)
SECONDS = (TIMES - START).total_seconds().to_numpy()

INSTRUCTIONS = """time,provider,area,cri_zone,direction,mw,activation,starts_at
    2026-03-10T09:00Z,against,,Z,down,30,scheduled,
    2026-03-10T09:00Z,both ways,,Z,down,10,direct,
    2026-03-10T09:15Z,both ways,A,Z,up,40,scheduled,
    2026-03-10T09:00Z,late,A,Z,down,20,direct,2026-03-10T09:19:30Z
    2026-03-10T09:00Z,short,,Z,up,30,scheduled,
    2026-03-10T09:00Z,unseen,,Z,up,30,scheduled,"""
FIRST, SECOND = SECONDS < 900, (SECONDS >= 900) & (SECONDS < 1800)
METERED_MFRR_MW = {
    "against": -30 * FIRST,
    "both ways": -10 * (FIRST | SECOND) + 40 * SECOND,
    "late": -20 * SECOND * np.clip((SECONDS + 4 - 1170) / 4, 0, 1),
    "short": 14 * FIRST,
    "unseen": np.where(SECONDS < 20, np.nan, 30 * FIRST),
}


@pytest.fixture(scope="module")
def instructed():
    """Each provider is asked for 12 MW of aFRR throughout, at 100 EUR/MWh."""
    metered = pd.concat(
        pd.DataFrame({"time": TIMES, "provider": name, "area": "A", "mw": 12.0 + mw})
        for name, mw in METERED_MFRR_MW.items()
    )
    tables = {
        "afrr_cycles": cycles(TIMES, "A", selected=60),
        "mfrr_activations": rows("mfrr_activations", INSTRUCTIONS),
        "afrr_requests": metered.drop(columns="mw").assign(request_mw=12),
    }
    delivery = computed("control", afrr_measurements=metered, **tables).tables["afrr_delivery"]
    return computed("settle", afrr_delivery=delivery, **tables).tables


@pytest.mark.parametrize("provider", ["against", "both ways", "late"])
def test_a_provider_that_does_as_told_is_paid_its_whole_request(instructed, provider):
    settled = instructed["provider_settlement"].query("provider == @provider")
    assert settled["amount_eur"].tolist() == [300, 300, 300]
    others = settled[["down_mwh", "imbalance_mwh", "outside_band_mwh"]]
    assert others.to_numpy() == pytest.approx(0, abs=1e-7)


def test_a_shortfall_takes_the_afrr_first_and_is_imbalance_beyond(instructed):
    """The meter shows 26 MW of the 42 that were asked."""
    row = instructed["provider_settlement"].query("provider == 'short'").iloc[0]
    assert (row["amount_eur"], row["imbalance_mwh"]) == (0, pytest.approx(-1))
    minutes = instructed["provider_minutes"].query("provider == 'short'")
    unpaid = minutes.groupby("unpaid_reason")["unpaid_mwh"].sum()
    assert unpaid.to_dict() == pytest.approx({"not_delivered": 3})


def test_a_gap_in_the_measurements_costs_only_the_afrr_of_its_cycles(instructed):
    row = instructed["provider_settlement"].query("provider == 'unseen'").iloc[0]
    assert [row["up_mwh"], row["imbalance_mwh"]] == pytest.approx([12 * 880 / 3600, 0], abs=1e-7)


RAMPS = {
    # The provider: its new bid's price, and its MW from the last minute of the first quarter-hour.
    "gone": (None, [30, 24, 26, 3, 0, 6]),
    "slow": (None, [30] * 18),
    "dearer": (900, [30, 27, 15, 3]),
    "wanted": (900, [30, 27, 28, 3]),
    "fresh": (900, [0, 9]),
}


def test_a_ramp_out_keeps_the_bid_price_of_the_quarter_hour_before():
    offers = [(START, name, 100) for name in RAMPS]
    offers += [(NEXT, name, price) for name, (price, _) in RAMPS.items() if price]
    bids = pd.DataFrame(offers, columns=["time", "provider", "price_eur_mwh"])
    bids = bids.assign(bid=bids["provider"], product="afrr", area="A", direction="up", volume_mw=30)
    delivery = pd.DataFrame(
        {"time": NEXT + n * MINUTE, "provider": name, "requested_mwh": mw / 60}
        for name, (_, powers) in RAMPS.items()
        for n, mw in enumerate(powers, -1)
        if mw
    )
    delivery = delivery.assign(area="A", direction="up", measured_mwh=delivery["requested_mwh"])
    turned = cycles(TIMES, "A", selected=np.where(FIRST, 90, -10), price=np.where(FIRST, 100, 20))
    minutes = computed("settle", afrr_cycles=turned, afrr_delivery=delivery, bids=bids).tables[
        "provider_minutes"
    ]
    later = minutes[minutes["time"] >= NEXT].fillna({"price_eur_mwh": 0})
    assert later.groupby("provider")["price_eur_mwh"].agg(list).to_dict() == {
        "gone": [100, 100, 100, 0],
        "slow": [100] * 17,
        "dearer": [100, 100, 100],
        "wanted": [900, 900, 900],
        "fresh": [900],
    }
    assert later["unpaid_reason"].dropna().tolist() == ["no_price"]
