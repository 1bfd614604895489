"""The scores in docs/validation.md, from the publishers' own files."""

import json

import numpy as np
import pandas as pd
import pytest

import gridclock as api
from gridclock.core.calendar import CYCLE
from tests.support import PUBLIC, gridclock, needs_public_files

pytestmark = needs_public_files
ELIA, ENERGINET = (
    PUBLIC / "imbalance/elia_ods047_2023.csv",
    PUBLIC / "imbalance/energinet_dk1_2025.csv",
)


def score(*arguments):
    outcome = gridclock("compare", *arguments, "--format", "json")
    assert outcome.code == 0, outcome.err
    (found,) = json.loads(outcome.out)["scores"]
    return found["within"], found["compared"], found["without_ours"]


@pytest.mark.slow
def test_elia_s_prices_in_three_commands(workspace):
    (workspace.root / "gridclock.toml").write_text('[imbalance]\nrule = "belgium"\n')
    days = ("--from", "2023-01-01", "--to", "2023-05-23")
    for command in (("load", ELIA), ("run", "matching", *days)):
        assert gridclock(*command, "-w", workspace.root).code == 0
    assert score("-w", workspace.root) == (13_648, 13_650, 0)


@pytest.mark.slow
def test_energinet_s_prices_since_its_rule_changed():
    days = ("--from", "2025-03-19", "--to", "2025-04-26")
    assert score(ENERGINET, "--set", "imbalance.rule=denmark", *days) == (3_736, 3_736, 4)


def german_demand(published):
    """Each quarter-hour has one level upward, then the same downward, and the published means."""
    up_mw, down_mw = published["activated_up_mw"], published["activated_down_mw"]
    up_cycles = (225 * up_mw / (up_mw + down_mw)).round().to_numpy()[:, None]
    mw = np.where(np.arange(225) < up_cycles, 1, -1) * (up_mw + down_mw).to_numpy()[:, None]
    times = pd.date_range(published["time_utc"].iloc[0], periods=mw.size, freq=CYCLE)
    return pd.DataFrame({"time": times, "area": "DE", "mw": mw.ravel()})


def walked_price(bids, period, direction, mw):
    """The price of the last bid needed, straight from the workbook."""
    code, sign = ("POS", 1) if direction == "up" else ("NEG", -1)
    offers = bids[bids["PRODUCT"] == f"{code}_{period + 1:03}"]
    is_paid = offers["ENERGY_PRICE_PAYMENT_DIRECTION"] == "GRID_TO_PROVIDER"
    cost = (offers["ENERGY_PRICE_[EUR/MWh]"] * np.where(is_paid, 1, -1)).sort_values()
    return sign * cost.iloc[offers["ALLOCATED_CAPACITY_[MW]"][cost.index].cumsum().searchsorted(mw)]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::gridclock.GridclockWarning")
def test_germany_cleared_alone_is_far_from_its_published_prices(tmp_path):
    bids = PUBLIC / "afrr/de_bids_2024-09-01.xlsx"
    published = pd.read_csv(PUBLIC / "afrr/de_published_2024-09-01.csv", parse_dates=["time_utc"])
    prices = pd.concat(
        pd.DataFrame({"time": published["time_utc"], "direction": way}).assign(
            area="DE",
            kind="activated",
            product="afrr",
            price_eur_mwh=published[f"afrr_{way}_eur_mwh"],
        )
        for way in ("up", "down")
    )
    prices.dropna().to_csv(tmp_path / "reported_prices.csv", index=False)
    german_demand(published).to_csv(tmp_path / "demand.csv", index=False)
    (tmp_path / "areas.csv").write_text("area,picasso,igcc\nDE,true,true\n")
    card = api.compare([tmp_path, bids])
    assert card.scores["compared"].tolist() == [76, 38]
    assert card.scores["mean_error"].tolist() == pytest.approx([29.55, 15.00], abs=0.01)

    offers, level_mw = (
        pd.read_excel(bids, engine="calamine"),
        published.filter(like="_mw").iloc[:, :2].sum(axis=1),
    )
    periods = pd.Index(published["time_utc"]).get_indexer(card.pairs["time"])
    expected = [
        walked_price(offers, period, name.rpartition(" ")[2], level_mw[period])
        for period, name in zip(periods, card.pairs["series"], strict=True)
    ]
    assert card.pairs["ours"].tolist() == pytest.approx(expected)
