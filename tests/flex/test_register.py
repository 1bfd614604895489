"""Qualification, and what the register lets a bid do."""

import pytest

from gridclock.core.errors import InputError
from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.flex.support import at_ten, awards, bids, by, calculate, feeder, reasons
from tests.support import rows


def assets(text):
    columns = "asset,provider,pool,node,up_mw,down_mw,activation_min,metering_min,supplier"
    return rows("flex_assets", f"{columns}\n{text}")


def verdicts(text, product="NRT-P-E", **tables):
    tables = feeder(5, flex_assets=assets(text), flex_bids=bids("a,B,up,1,0,1"), **tables)
    found = calculate("qualify", tables)["flex_qualifications"]
    found = found[found["product"] == product]
    return by(
        found.assign(text=found["status"] + " " + found["reason"].fillna("")), "asset", "text"
    )


@pytest.mark.parametrize(
    ("asset", "verdict"),
    [
        ("x,P,,B,0,5,12.5,15,", "qualified"),
        ("x,P,,B,0.05,0,5,15,", "failed_product Its resource has 0.05 MW"),
        ("x,P,,B,1,0,13,15,", "failed_product It takes 13 minutes"),
        ("x,P,,B,1,0,5,60,", "failed_product It is metered every 60"),
        ("x,P,,B,1,0,5,,", "failed_product It has no meter"),
        ("x,P,,B,0,5.1,5,15,", "failed_grid Its full activation takes line AB from 5 to 10.1"),
        ("x,P,,Z,1,0,5,15,", "failed_grid The grid has no node Z"),
    ],
)
def test_one_asset(asset, verdict):
    assert verdicts(asset)["x"].startswith(verdict)


def test_small_assets_qualify_as_a_pool_but_a_failed_member_does_not_count():
    assert set(verdicts("x,P,p,B,0.06,0,5,15,\ny,P,p,A,0.06,0,5,15,").values()) == {"qualified "}
    assert "has 0.06 MW" in verdicts("x,P,p,B,0.06,0,5,15,\ny,P,p,A,0.06,0,99,15,")["x"]


def test_a_pool_may_not_overload_together_what_its_members_do_not_alone():
    found = verdicts("x,P,p,B,0,3,5,15,\ny,P,p,B,0,3,5,15,\nz,P,p,B,0,2,5,15,")
    assert [text.split()[0] for text in found.values()] == ["qualified", "failed_grid", "qualified"]


def test_products_are_data():
    columns = "product,power,kind,min_mw,activation_min,metering_min"
    products = rows("flex_products", f"{columns}\nNRT-P-E,active,energy,2,15,15")
    assert "needs 2" in verdicts("x,P,,B,1,0,5,15,", flex_products=products)["x"]
    unbound = rows("flex_products", f"{columns}\nNew,active,capacity,2,15,15")
    with pytest.raises(InputError, match="must oblige a bid"):
        verdicts("x,P,,B,1,0,5,15,", flex_products=unbound)


def test_a_bid_needs_its_own_qualified_resource_and_sells_it_once():
    offers = bids(
        """first,B,up,3,0,10,p,
        again,B,up,2,0,11,p,
        anonymous,B,up,1,0,1,,
        member,B,up,1,0,1,x,
        foreign,B,up,1,0,1,p,Q
        elsewhere,A,up,1,0,1,p,
        slow,B,up,1,0,1,s,""",
        ",resource,provider",
    )
    register = assets("x,P,p,B,2,0,5,15,\ny,P,p,B,2,0,5,15,\ns,P,,B,2,0,30,15,")
    forecasts = at_ten("flex_forecasts", "element,flow_mw\nAB,13")
    tables = feeder(5, flex_assets=register, flex_bids=offers, flex_forecasts=forecasts)
    results = calculate("qualify flex", tables)
    assert awards(results) == {"first": 3}
    assert by(results["flex_activations"], "point", "provider") == {"x": "P", "y": "P"}
    expected = {
        "again": "has 4 MW qualified for NRT-P-E up at node B, and its other bids take 3",
        "anonymous": "names no resource",
        "member": "no pool, or asset outside a pool, named x",
        "foreign": "another provider",
        "elsewhere": "not qualified for NRT-P-E up at node A",
        "slow": "It takes 30 minutes",
    }
    for bid, words in expected.items():
        assert words in reasons(results)[bid]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,S,p,B,1,0,5,15,\ny,G,p,B,1,0,5,15,S", "A pool must have one provider"),
        ("x,G,,B,1,0,5,15,", "must name its supplier"),
    ],
)
def test_an_inconsistent_register_is_refused(text, message):
    parties = rows("flex_providers", "provider,role\nS,supplier\nG,aggregator")
    tables = feeder(
        flex_assets=assets(text), flex_providers=parties, flex_bids=bids("a,B,up,1,0,1")
    )
    with pytest.raises(InputError, match=message):
        compute("flex", tables, Settings())
