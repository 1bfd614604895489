"""mFRR amounts from supplied results, worked by hand."""

from decimal import Decimal

from gridclock.engine.standalone import compute
from gridclock.settings import Settings
from tests.support import rows

T = "2026-03-10T09:00Z"


def test_supplied_results_are_settled_and_tso_amounts_sum_to_zero():
    tables = {
        "mfrr_results": f"""time,area,satisfied_mw,price_eur_mwh
            {T},A,0,33.33
            {T},B,0,66.67
            {T},C,1,100.01""",
        "mfrr_exchanges": f"""time,from_area,to_area,mw
            {T},A,B,1
            {T},B,C,1""",
        "manual_prices": f"""time,party,energy,price_eur_mwh,recorded_at,name,reason
            {T},Priced,mfrr_delivery,7,{T},Tester,Agreed""",
        "sharing_keys": "from_area,to_area,share\nC,B,0.75",
        "bids": f"""time,bid,product,provider,area,direction,volume_mw,price_eur_mwh
            {T},dear,mfrr,Direct,A,up,9,80
            {T},other,mfrr,Down,B,down,9,70""",
        "mfrr_activations": f"""time,provider,cri_zone,direction,mw,activation,bid,area
            {T},Direct,,up,4,direct,dear,
            {T},Down,,down,2,scheduled,,
            {T},Lost,,up,4,scheduled,,
            {T},Priced,,up,4,scheduled,,
            {T},Local,,up,4,scheduled,,Outside
            {T},(unnamed),,up,4,scheduled,,A""",
    }
    given = {name: rows(name, text) for name, text in tables.items()}
    computed = compute("mfrr_settle", given, Settings())
    paid = computed.tables["mfrr_provider_settlement"]
    assert paid[["provider", "amount_eur", "unpriced_mwh"]].to_numpy().tolist() == [
        ["Direct", 80, 0],
        ["Down", Decimal("-33.34"), 0],
        ["Lost", 0, 1],
        ["Priced", 7, 0],
        ["Direct", 80, 0],
    ]
    assert "mFRR was instructed with no price" in computed.warnings[0]
    areas = computed.tables["mfrr_tso_settlement"]
    exact = [[8.3325, 4.1675], [0, 4.1675 + 2.08375], [-25.0025, 6.25125]]
    amounts = areas[["energy_eur", "congestion_income_eur"]].to_numpy()
    assert amounts.sum() == 0
    assert abs(amounts.astype(float) - exact).max() < 0.01
