"""The imbalance price, worked out from the rules on made-up quarter-hours."""

from math import exp

import numpy as np
import pandas as pd
import pytest

from gridclock.core.calendar import QUARTER_HOUR
from gridclock.core.errors import InputError
from gridclock.settings import Settings
from gridclock.settings.loading import with_changes
from tests.settlement.made_up import START, computed, cycle_times, cycles
from tests.support import rows

NAN = np.nan


def alpha(mean_mw, fading=1.0):
    return fading * 200 / (1 + exp((450 - mean_mw) / 65))


# Area: its rule, its supplied terms, and the price or what is missing.
SUPPLIED = {
    "zero is short": ("denmark", {"imbalance_mw": 0, "afrr_up": 70, "day_ahead": 50}, 70),
    "state wins": ("denmark", {"imbalance_mw": 9, "state": "long", "mfrr_down": -5}, -5),
    "balanced": ("denmark", {"state": "balanced", "afrr_up": 70, "day_ahead": 50}, 50),
    "no side": ("denmark", {"afrr_up": 70}, "imbalance_mw, state"),
    "other side": ("denmark", {"state": "long", "afrr_up": 70}, "afrr_down_eur_mwh, mfrr_down"),
    "one avoided": ("greece", {"imbalance_mw": -25, "avoided_up": 90, "afrr": 10}, 90),
    "none avoided": ("greece", {"imbalance_mw": 5, "afrr": 10}, "avoided_up_eur_mwh, avoided_down"),
    "crossed": ("greece", {"imbalance_mw": 26, "avoided_up": 30, "avoided_down": 45}, 45),
    "marginal": ("greece", {"imbalance_mw": 99, "marginal_up": 60, "afrr": 80}, 60),
    "dead band": ("belgium", {"imbalance_mw": 5, "avoided_up": 90, "avoided_down": 40}, 65),
    "no dead band": ("belgium", {"imbalance_mw": -5, "marginal_down": 20}, 20),
    "no alpha yet": ("belgium", {"imbalance_mw": 150, "marginal_up": 100}, 100),
    "alpha": ("belgium", {"imbalance_mw": 450, "marginal_up": 100}, 200),
    "fading": ("belgium", {"imbalance_mw": -450, "marginal_down": -150}, -175),
    "faded": ("belgium", {"imbalance_mw": 900, "marginal_up": 500}, 500),
    "no rule": ("none", {"imbalance_mw": 99, "marginal_up": 60}, None),
}


def supplied_terms():
    def column(term):
        return term if term in ("imbalance_mw", "state") else f"{term}_eur_mwh"

    given = [
        {"time": START, "area": area} | {column(term): value for term, value in terms.items()}
        for area, (_, terms, _) in SUPPLIED.items()
    ]
    later = {"time": START + QUARTER_HOUR, "area": "mixed", "mfrr_up_eur_mwh": 130}
    return pd.DataFrame([*given, later])


@pytest.fixture(scope="module")
def outcome():
    """In its second quarter-hour, an area is short by 300 MW at 120 EUR/MWh for 75 cycles, of
    which 100 MW go unsatisfied, and long by 50 MW at 30 EUR/MWh for 150."""
    mw, price = np.repeat([[-500, 300, -50], [10, 120, 30]], [225, 75, 150], axis=1)
    derived = ("derived", "mixed")
    replayed = [
        cycles(cycle_times(2), area, selected=mw, price=price, unsatisfied_mw=100.0 * (mw > 0))
        for area in derived
    ]
    bids = rows(
        "bids",
        """time,bid,product,provider,area,direction,volume_mw,price_eur_mwh
        2026-03-10T09:15Z,filtered,mfrr,P,derived,up,10,55
        2026-03-10T09:15Z,lost,mfrr,P,derived,up,10,56
        2026-03-10T09:15Z,first up,mfrr,P,derived,up,10,60
        2026-03-10T09:15Z,second up,afrr,P,derived,up,10,65
        2026-03-10T09:15Z,first down,afrr,P,derived,down,10,35
        2026-03-10T09:15Z,abroad,afrr,P,mixed,down,10,38""",
    )
    auction = {"time": START + QUARTER_HOUR, "satisfied_mw": 200, "price_eur_mwh": 140}
    rule = {area: rule for area, (rule, _, _) in SUPPLIED.items()}
    return computed(
        "imbalance",
        {"imbalance": {"rule": rule | {"*": "belgium", "mistyped": "greece"}}},
        imbalance_components=supplied_terms(),
        afrr_cycles=pd.concat(replayed),
        mfrr_results=pd.DataFrame(auction | {"area": derived}),
        bids=bids,
        mfrr_bids=bids[["time", "bid"]][1:2].assign(outcome="linked", mw=0),
        bid_availability=bids[["time", "bid"]].head(1).assign(status="unavailable"),
        areas=rows(
            "areas", "area,picasso,igcc,bidding_zone\nderived,true,true,Z\nmixed,true,true,"
        ),
        zone_results=rows(
            "zone_results",
            """time,zone,net_position_mw,price_eur_mwh
            2026-03-10T09:00Z,Z,0,77
            2026-03-10T08:00Z,mixed,0,11""",
        ),
    )


@pytest.mark.parametrize("area", SUPPLIED)
def test_each_rule_on_supplied_terms(outcome, area):
    expected = SUPPLIED[area][2]
    prices = outcome.tables["imbalance_prices"].query("area == @area")["price_eur_mwh"].tolist()
    warnings = [text for text in outcome.warnings if text.startswith(f"{area} has no imbalance")]
    assert prices == pytest.approx([expected] if isinstance(expected, int) else [])
    assert [f"needs one of: {expected}" in text for text in warnings] == [True] * isinstance(
        expected, str
    )


def test_terms_are_derived_from_cycles_auctions_and_merit_orders(outcome):
    terms = outcome.tables["imbalance_terms"].set_index("area")
    row = terms.loc["derived"].iloc[1]
    imbalance_mw = (75 * 300 - 150 * 50) / 225 + 200
    expected = {
        "imbalance_mw": imbalance_mw,
        "afrr_eur_mwh": (75 * 200 * 120 + 150 * 50 * 30) / (75 * 200 + 150 * 50),
        "afrr_up_eur_mwh": 120,
        "afrr_down_eur_mwh": 30,
        "mfrr_up_eur_mwh": 140,
        "mfrr_down_eur_mwh": NAN,
        "avoided_up_eur_mwh": 60,
        "avoided_down_eur_mwh": 35,
        "marginal_down_eur_mwh": 35,
        "day_ahead_eur_mwh": 77,
        "price_eur_mwh": 140 + alpha((imbalance_mw + 500) / 2),
    }
    assert row[list(expected)].to_dict() == pytest.approx(expected, nan_ok=True, abs=1e-5)
    assert (row["state"], row["set_by"]) == ("short", "mfrr_up")


def test_a_supplied_term_wins_and_leaves_the_others_derived(outcome):
    row = outcome.tables["imbalance_terms"].query("area == 'mixed'").iloc[1]
    names = ["marginal_up_eur_mwh", "afrr_eur_mwh", "day_ahead_eur_mwh"]
    assert row[names].tolist() == pytest.approx([130, 90, NAN], nan_ok=True)


def test_a_rule_for_an_unknown_area_is_reported(outcome):
    assert sum('names "mistyped"' in text for text in outcome.warnings) == 1


def test_the_price_pays_a_providers_excess_unless_one_is_supplied():
    delivery = pd.DataFrame({"time": [START, START + QUARTER_HOUR], "provider": "P", "area": "A"})
    tables = computed(
        "settle",
        {"imbalance": {"rule": "greece"}},
        afrr_cycles=cycles(cycle_times(2), "A", selected=60, price=80),
        afrr_delivery=delivery.assign(direction="up", requested_mwh=1, measured_mwh=1.5),
        imbalance_prices=delivery[1:].drop(columns="provider").assign(price_eur_mwh=300),
    ).tables
    assert tables["provider_settlement"]["imbalance_eur"].tolist() == [40, 150]


def test_the_stage_asks_for_a_rule_that_it_knows():
    with pytest.raises(InputError, match=r"off until `imbalance\.rule`"):
        computed("imbalance", imbalance_components=supplied_terms())
    with pytest.raises(InputError, match='it must be "greece", "belgium" or "denmark"'):
        with_changes(Settings(), {"imbalance.rule": "Belgie"})
