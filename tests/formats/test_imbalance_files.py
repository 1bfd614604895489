"""Made-up files in the layouts of Elia's and Energinet's imbalance prices."""

import numpy as np
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import clock, read, write

ELIA = """\
DateTime;Quality status;Resolution code;System imbalance;Alpha;Marginal incremental price;\
Marginal decremental price;Strategic reserve price;Positive imbalance price;Negative imbalance price
2026-03-10T10:45:00+01:00;Not Validated;PT15M;0;0;90;30;;;
2026-03-10T10:30:00+01:00;Not Validated;PT15M;70.5;0;90;30;;30;30
2026-03-10T10:15:00+01:00;Validated;PT15M;-200;4;90;30;9000;90;94
"""
ENERGINET = """\
TimeUTC;PriceArea;BalancingDemand;ImbalancePriceEUR;SpotPriceEUR;DominatingDirection;aFRRUpMW;\
aFRRVWAUpEUR;aFRRDownMW;aFRRVWADownEUR;mFRRMarginalPriceUpEUR;mFRRMarginalPriceDownEUR
2026-03-10 09:30:00;DK2;;50,000;50,000;;0,000;7,500;0,000;0,000;50,000;50,000
2026-03-10 09:15:00;DK1;-8,250;0,000;50,000;-1;0,000;0,000;-3,000;0,000;50,000;40,000
"""


def test_elia_s_sign_turns_and_its_price_stays_apart_from_ours(tmp_path):
    tables, notes = read(write(tmp_path, "ods047.csv", ELIA))
    assert set(tables) == {"imbalance_components", "reported_prices"}
    terms = tables["imbalance_components"].sort_values("time")
    assert clock(terms["time"]) == ["09:15", "09:30", "09:45"]
    assert terms["imbalance_mw"].tolist() == [200, -70.5, 0]
    prices = tables["reported_prices"].sort_values(["time", "detail"]).fillna("")
    assert prices[["area", "detail", "status", "price_eur_mwh"]].to_numpy().tolist() == [
        ["BE", "A04", "", 90],
        ["BE", "A05", "", 94],
        ["BE", "", "intermediate", 30],
    ]
    assert "Strategic reserve price is not honoured, in 1 row" in notes


def test_energinet_s_afrr_price_counts_unless_it_and_its_volume_are_zero(tmp_path):
    tables, _ = read(write(tmp_path, "ImbalancePrice.csv", ENERGINET))
    terms = tables["imbalance_components"].sort_values("time")
    assert clock(terms["time"]) == ["09:15", "09:30"]
    assert terms["state"].fillna("").tolist() == ["long", ""]
    afrr = terms[["afrr_up_eur_mwh", "afrr_down_eur_mwh"]].to_numpy()
    assert afrr == pytest.approx(np.array([[np.nan, 0], [7.5, np.nan]]), nan_ok=True)
    assert tables["reported_prices"].set_index("area")["price_eur_mwh"].to_dict() == {
        "DK1": 0,
        "DK2": 50,
    }


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (ELIA.replace("PT15M;70", "PT1M;70"), "line 3.*not PT15M"),
        (ELIA.replace("70.5", "many"), "line 3, column System imbalance"),
        (ELIA.replace("imbalance price", "x"), "no imbalance price"),
        (ENERGINET.replace(";-1;", ";2;"), "line 3.*DominatingDirection"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(write(tmp_path, "prices.csv", content))
