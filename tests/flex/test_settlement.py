"""From awards and meters to euros, worked by hand."""

import pytest

from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.flex.support import at_ten, by, calculate
from tests.support import rows


def metered(awards, readings):
    """A pool of a load in supplier S's portfolio and a generator in T's, both with baseline 10."""
    placed = "\n".join(f"{award},B" for award in awards.splitlines())
    awarded = at_ten("flex_awards", f"bid,direction,mw,price_eur_mw,node\n{placed}")
    behind = "\n".join(
        f"{bid},{asset},G"
        for bid in awarded["bid"]
        for asset in ("load,load,consumption,S", "gen,gen,injection,T")
    )
    return {
        "flex_awards": awarded.assign(provider="G", resource="pool"),
        "flex_activations": at_ten(
            "flex_activations", f"bid,asset,point,meter_reads,supplier,provider\n{behind}"
        ),
        "baselines": at_ten("baselines", "point,mw\nload,10\ngen,10"),
        "meter": at_ten("meter", f"point,mw\n{readings}"),
    }


@pytest.mark.parametrize(
    ("awards", "readings", "delivered", "status", "moved_mw"),
    [
        ("a,up,4,1", "load,7\ngen,11", [4], "delivered", {"load": 3, "gen": 1}),
        ("a,up,4,1", "load,4\ngen,12", [4], "delivered", {"load": 3, "gen": 1}),
        ("a,up,4,1", "load,6.4\ngen,10", [3.6], "delivered", {"load": 3.6}),
        ("a,up,4,1", "load,7\ngen,9", [2], "under_delivered", {"load": 2}),
        ("a,down,4,1", "load,10\ngen,6", [4], "delivered", {"gen": -4}),
        ("a,down,4,1", "load,7\ngen,10", [0], "under_delivered", {}),
        ("a,up,3,1\nb,up,1,1", "load,8\ngen,10", [1.5, 0.5], "under_delivered", {"load": 2}),
        ("a,up,3,1\nb,down,1,1", "load,8\ngen,10", [3, 1], "delivered", {"load": 2}),
    ],
)
def test_verification(awards, readings, delivered, status, moved_mw):
    results = calculate("flex_verify", metered(awards, readings))
    assert results["flex_deliveries"]["delivered_mw"].tolist() == delivered
    assert set(results["flex_deliveries"]["status"]) == {status}
    energy = by(results["flex_asset_energy"], "asset", "energy_mwh")
    assert energy == {asset: mw / 4 for asset, mw in moved_mw.items()}


@pytest.mark.parametrize(
    ("resource", "direction", "gen_mw", "delivered_mw"),
    [("pool", "up", 20, 4), ("pool", "up", 16, 0), ("pool", "down", 8, 4), ("other", "up", 16, 4)],
)
def test_mfrr_on_the_same_meters_is_no_delivery(resource, direction, gen_mw, delivered_mw):
    """4 MW up are awarded, and MARI activates 6 MW of a forwarded bid."""
    tables = metered("a,up,4,1", f"load,10\ngen,{gen_mw}") | {
        "flex_forwarded": at_ten(
            "flex_forwarded", f"bid,volume_mw,node,resource\nb,6,B,{resource}"
        ),
        "mfrr_activations": at_ten(
            "mfrr_activations",
            f"provider,cri_zone,direction,mw,activation,bid\nG,N,{direction},6,scheduled,flex-b",
        ),
    }
    found = calculate("flex_verify", tables)["flex_deliveries"]
    assert found["delivered_mw"].tolist() == [delivered_mw]


def test_a_gap_within_the_quarter_hour_is_not_filled_by_the_reading_before():
    tables = metered("a,up,4,1", "gen,10")
    minutes = "\n".join(
        f"2026-03-10T10:{m:02}Z,{p},6" for m in (0, 5, 15, 20) for p in ("load", "gen")
    )
    tables["meter"] = rows("meter", f"time,point,mw\n{minutes}")
    (delivery,) = calculate("flex_verify", tables)["flex_deliveries"].itertuples()
    assert delivery.status == "unverified"
    assert "has no complete reading" in delivery.reason


def paid(results, party):
    row = results["flex_settlement"].set_index("provider").loc[party]
    return [
        str(row[f"{part}_eur"]) for part in ("energy", "capacity", "penalty", "transfer", "amount")
    ]


def test_an_aggregator_is_paid_for_delivery_and_pays_the_supplier_for_its_energy():
    owed = "capacity_bid,reserved_mw,offered_mw,price_eur_mw,provider\nc,5,4,2,G"
    tables = metered("a,up,4,30.005", "load,9\ngen,10") | {
        "flex_obligations": at_ten("flex_obligations", owed),
        "flex_transfer_prices": at_ten("flex_transfer_prices", "price_eur_mwh\n80.02"),
    }
    results = compute("flex_settle", tables, Settings()).tables
    # 1 MW x 30.005; 4 MW x 2; half of 3 MW x 30.005 + 1 MW x 2; 0.25 MWh x 80.02.
    assert paid(results, "G") == ["30.01", "8.00", "-46.01", "-20.01", "-28.01"]
    assert paid(results, "S") == ["0.00", "0.00", "0.00", "20.01", "20.01"]


@pytest.mark.parametrize(("price", "amount"), [(None, "0.00"), (50, "50.00")])
def test_a_price_of_an_earlier_hour_does_not_hold(price, amount):
    earlier = rows("flex_transfer_prices", "time,price_eur_mwh\n2026-03-10T09:45Z,999")
    tables = metered("a,down,4,1", "load,14\ngen,10") | {"flex_transfer_prices": earlier}
    results = calculate("flex_verify flex_settle", tables, flex={"transfer_price_eur_mwh": price})
    assert str(results["flex_transfers"]["amount_eur"].item()) == amount
    assert ("no price" in results["warnings"]) == (price is None)


@pytest.mark.parametrize(("pays", "amount"), [(False, "0.00"), (True, "40.00")])
def test_an_unverified_award_is_withheld_without_penalty(pays, amount):
    tables = metered("a,up,4,10", "load,6")
    results = calculate("flex_verify flex_settle", tables, flex={"pay_unverified": pays})
    assert paid(results, "G")[-1] == amount
    assert ("withheld" in results["warnings"]) != pays
