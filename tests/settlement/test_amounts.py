"""Settlement against a slow calculation in exact fractions, written from the rules."""

from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from gridclock.core.calendar import MINUTE, QUARTER_HOUR
from gridclock.core.errors import InputError
from tests.settlement.made_up import START, computed, cycle_times, cycles
from tests.support import rows

AREAS = ["A", "B", "C", "D", "E"]
QUARTER_HOURS = [START + n * QUARTER_HOUR for n in range(4)]
CENT = Fraction(1, 100)


def exact(value):
    return Fraction(str(value))


def to_cents(amount):
    whole = int(abs(amount) / CENT + Fraction(1, 2))
    return whole * CENT * (1 if amount > 0 else -1)


def table(columns, **series):
    return pd.DataFrame(product(*series.values()), columns=list(series)).assign(**columns)


@pytest.fixture(scope="module")
def inputs():
    random, times = np.random.default_rng(7), cycle_times(len(QUARTER_HOURS))

    def draw(low, high, scale=100):
        return lambda frame: random.integers(low * scale, high * scale, len(frame)) / scale

    flows = pd.concat(
        table({"mw": draw(-40, 40, 1), "from_area": a, "to_area": b}, time=times, process=[kind])
        for a, b in combinations(AREAS, 2)
        for kind in ("afrr", "netting")
    )

    def net(area, process):
        sign = (flows["from_area"] == area).astype(int) - (flows["to_area"] == area)
        mw = flows["mw"] * sign * (flows["process"] == process)
        return mw.groupby(flows["time"]).sum().to_numpy()

    selected = np.repeat(random.choice([-1, 0, 1], len(times) // 10), 10)
    series = {"provider": ["P", "Q"], "direction": ["up", "down"]}
    bids = table(
        {"volume_mw": 6, "price_eur_mwh": draw(-50, 200)}, time=QUARTER_HOURS, **series, n="123"
    )
    return {
        "afrr_exchanges": flows,
        "afrr_cycles": pd.concat(
            cycles(
                times,
                area,
                net(area, "afrr"),
                net(area, "netting"),
                selected * draw(1, 90)(times),
                draw(-80, 300)(times),
            )
            for area in AREAS
        ),
        "sharing_keys": rows(
            "sharing_keys",
            """time,from_area,to_area,share
            ,B,A,0.7
            2026-03-10T09:30Z,A,B,0.9""",
        ),
        "opportunity_prices": table(
            {"import_price_eur_mwh": draw(0, 250), "export_price_eur_mwh": draw(-20, 160)},
            time=QUARTER_HOURS,
            area=AREAS,
        ),
        "bids": bids.assign(
            bid=bids["provider"] + bids["direction"] + bids["n"], product="afrr", area="A"
        ),
        "afrr_delivery": table(
            {"area": "A", "requested_mwh": draw(0, 0.5), "measured_mwh": draw(0, 0.6)},
            time=pd.date_range(START, periods=60, freq=MINUTE),
            **series,
        ),
        "mfrr_activations": rows(
            "mfrr_activations",
            """time,provider,cri_zone,direction,mw,activation
            2026-03-10T09:15Z,P,Z1,up,6,scheduled
            2026-03-10T09:15Z,P,Z2,up,3,direct
            2026-03-10T09:30Z,Q,Z1,down,12,scheduled""",
        ),
        "imbalance_prices": table({"price_eur_mwh": draw(-50, 200)}, time=QUARTER_HOURS, area="A"),
    }


@pytest.fixture(scope="module")
def results(inputs):
    return computed("settle", {"settlement": {"band_charge_eur_mwh": 40}}, **inputs).tables


def test_tso_amounts_are_within_a_cent_of_the_rule_and_sum_to_exactly_zero(inputs, results):
    energy, income, price = defaultdict(Fraction), defaultdict(Fraction), {}
    for row in inputs["afrr_cycles"].itertuples():
        price[row.time, row.area] = own = exact(row.price_eur_mwh)
        energy[row.time.floor("15min"), row.area] += exact(row.afrr_correction_mw) * own / 900
    for row in inputs["afrr_exchanges"].query("process == 'afrr'").itertuples():
        time, spread = row.time.floor("15min"), price[row.time, row.to_area]
        earned = exact(row.mw) * (spread - price[row.time, row.from_area]) / 900
        keyed = exact(0.9 if time >= QUARTER_HOURS[2] else 0.3)
        share = keyed if (row.from_area, row.to_area) == ("A", "B") else exact(0.5)
        income[time, row.from_area] += earned * share
        income[time, row.to_area] += earned * (1 - share)
    totals = defaultdict(Fraction)
    for row in results["tso_settlement"].itertuples():
        assert abs(exact(row.energy_eur) - energy.pop((row.time, row.area))) < CENT
        assert abs(exact(row.congestion_income_eur) - income[row.time, row.area]) < CENT
        totals[row.time] += exact(row.energy_eur + row.congestion_income_eur)
    assert (energy, totals) == ({}, dict.fromkeys(QUARTER_HOURS, 0))


def test_netting_has_one_price_and_leaves_all_benefits_with_one_sign(inputs, results):
    prices = inputs["opportunity_prices"].set_index(["time", "area"]).map(exact)
    netted = inputs["afrr_cycles"].assign(time=lambda frame: frame["time"].dt.floor("15min"))
    for time, settled in results["netting_settlement"].groupby("time"):
        mw = netted[netted["time"] == time].set_index("area")["netting_correction_mw"]
        imports, exports = (
            (s * mw).clip(lower=0).groupby("area").sum().map(exact) / 900 for s in (-1, 1)
        )
        saved = imports * prices.loc[time, "import_price_eur_mwh"]
        forgone = exports * prices.loc[time, "export_price_eur_mwh"]
        price = sum(saved + forgone) / sum(imports + exports)
        benefit = saved - forgone + (exports - imports) * price
        kept = benefit.where(benefit * sum(benefit) > 0, 0)
        final = kept * sum(benefit) / sum(kept)
        amounts = settled.set_index("area")["amount_eur"].astype(object).map(exact)
        assert max(abs(amounts - (final - saved + forgone))) < CENT
        assert sum(amounts) == 0
    assert results["netting_settlement"]["adjustment_eur"].max() > 1


def provider_minute(row, inputs):
    """The amount, the excess and the deviation beyond the band, of one row of delivery."""
    time, sign = row.time.floor("15min"), 1 if row.direction == "up" else -1

    def own(name):
        frame = inputs[name]
        is_own = (frame["provider"] == row.provider) & (frame["direction"] == row.direction)
        return frame[is_own & (frame["time"] == time)]

    def beyond_mfrr(direction):
        mfrr, delivery = (
            frame[(frame["provider"] == row.provider) & (frame["direction"] == direction)]
            for frame in (inputs["mfrr_activations"], inputs["afrr_delivery"])
        )
        runs_on = (mfrr["activation"] == "direct") & (mfrr["time"] == time - QUARTER_HOUR)
        measured = exact(delivery.loc[delivery["time"] == row.time, "measured_mwh"].item())
        return measured - exact(mfrr.loc[(mfrr["time"] == time) | runs_on, "mw"].sum()) / 60

    opposite = "down" if sign > 0 else "up"
    given = max(beyond_mfrr(row.direction), 0) + max(-beyond_mfrr(opposite), 0)
    asked = exact(row.requested_mwh)
    volume = min(given, asked)
    steps = sorted(sign * exact(price) for price in own("bids")["price_eur_mwh"])
    cost = next((x for n, x in enumerate(steps, 1) if volume * 60 <= 6 * n), steps[-1])
    area = inputs["afrr_cycles"]
    area = area[area["time"].between(row.time, row.time + MINUTE, inclusive="left")]
    if len(area := area[(area["area"] == row.area) & (area["residual_mw"] * sign > 0)]):
        weights = area["residual_mw"].map(exact)
        cost = max(cost, sign * sum(weights * area["price_eur_mwh"].map(exact)) / sum(weights))
    outside = max(abs(given - asked) - max(asked / 20, Fraction(1, 60)), 0)
    return np.array([volume * cost, sign * (given - volume), outside])


def test_provider_amounts_agree_with_the_rule_to_the_cent(inputs, results):
    sums = defaultdict(int)
    for row in inputs["afrr_delivery"].itertuples():
        sums[row.time.floor("15min"), row.provider] += provider_minute(row, inputs)
    imbalance_price = inputs["imbalance_prices"].set_index("time")["price_eur_mwh"].map(exact)
    expected = {
        key: [*map(to_cents, (amount, excess * imbalance_price[key[0]], -40 * outside))]
        for key, (amount, excess, outside) in sums.items()
    }
    assert expected == {
        (row.time, row.provider): [
            *map(exact, (row.amount_eur, row.imbalance_eur, row.band_charge_eur))
        ]
        for row in results["provider_settlement"].itertuples()
    }


def test_a_tso_with_only_its_own_area_settles_against_the_platform():
    own = cycles(cycle_times(), "A", afrr=40, netting=-8, price=None)
    own.loc[:89, "price_eur_mwh"] = 50.0
    outcome = computed("settle", afrr_cycles=own)
    settled = outcome.tables["tso_settlement"].set_index("area")
    assert settled["energy_eur"].to_dict() == {"A": 200, "platform": -200}
    assert settled.loc["A", "unpriced_mwh"] == pytest.approx(6)
    assert outcome.tables["netting_settlement"]["amount_eur"].tolist() == [-100, 100]
    for words in ("do not balance", "exchanged with no price", "Cycle prices stand in"):
        assert any(words in warning for warning in outcome.warnings)


def test_with_no_cycles_the_last_bid_on_offer_gives_the_price_and_the_run_says_so(inputs):
    """The dearest bid was cancelled after the filter had passed it."""
    bids = inputs["bids"].head(3).sort_values("price_eur_mwh")
    passed = bids[["time", "bid"]].assign(status="available")
    bids = bids.assign(status=["available", "available", "unavailable"])
    delivery = inputs["afrr_delivery"].head(1).assign(requested_mwh=1, measured_mwh=1)
    outcome = computed("settle", afrr_delivery=delivery, bids=bids, bid_availability=passed)
    dearest = bids["price_eur_mwh"].iloc[1]
    assert exact(outcome.tables["provider_settlement"]["amount_eur"].item()) == exact(dearest)
    assert "has no afrr_cycles" in outcome.warnings[0]


@pytest.mark.parametrize(
    ("tables", "complaint"),
    [
        ({"afrr_cycles": cycles(pd.date_range(START, periods=3, freq="1s"), "A")}, "4 seconds"),
        ({"afrr_cycles": cycles([START], "A", afrr=4e7)}, "below a million"),
        ({"afrr_cycles": cycles([START], "platform")}, "platform_account"),
        (
            {"sharing_keys": rows("sharing_keys", "from_area,to_area,share\nA,B,0.6\nB,A,0.6")},
            "one sharing key",
        ),
        (
            {"imbalance_prices": table({"price_eur_mwh": 1}, time=[START + MINUTE], area="A")},
            "start of a quarter-hour",
        ),
    ],
)
def test_input_that_would_give_wrong_money_is_refused(tables, complaint):
    with pytest.raises(InputError, match=complaint):
        computed("settle", **{"afrr_cycles": cycles([START], "A")} | tables)


def test_a_request_with_no_delivery_is_not_left_unpaid_in_silence():
    requests = pd.DataFrame({"time": START, "provider": [*"PQR"], "area": "A", "request_mw": -90})
    requests.loc[3] = [START + MINUTE, "P", "A", -45]
    delivery = requests[:2].assign(
        direction="down", requested_mwh=0.1, measured_mwh=0.06, unmeasured_mwh=[None, 0.04]
    )
    outcome = computed(
        "settle",
        afrr_requests=requests,
        afrr_delivery=delivery,
        afrr_cycles=cycles([START], "A", selected=-180),
    )
    assert set(outcome.tables["provider_minutes"]["unpaid_reason"]) == {
        "not_delivered",
        "not_measured",
    }
    missing = outcome.tables["missing_deliveries"].set_index("provider")["unmeasured_mwh"]
    assert missing.to_dict() == {"P": 0.05, "Q": 0.04, "R": 0.1}
    assert "or afrr_delivery (P 0.050 MWh, Q 0.040 MWh, R 0.100 MWh)." in outcome.warnings[-1]
