"""The README's recipe, against a walk up the merit order on the raw files."""

import numpy as np
import pandas as pd
import pytest

from tests.formats.support import write
from tests.support import PUBLIC, gridclock, needs_public_files

SETTINGS = """
[files.sources.bids]
match = "de_bids*.xlsx"
constants = { DELIVERY_DATE = "2025-05-01" }
"""


def walked_prices(bids, demand):
    """The price of the last bid needed in each cycle; empty where none is."""
    is_paid = bids["ENERGY_PRICE_PAYMENT_DIRECTION"] == "GRID_TO_PROVIDER"
    bids = bids.assign(cost=bids["ENERGY_PRICE_[EUR/MWh]"] * np.where(is_paid, 1, -1))
    prices = np.full(len(demand), np.nan)
    for product, offers in bids.sort_values("cost").groupby("PRODUCT"):
        sign = 1 if product.startswith("POS") else -1
        in_product = np.arange(len(demand)) // 225 == int(product[4:]) - 1
        cycles = in_product & (sign * demand > 0)
        last = offers["ALLOCATED_CAPACITY_[MW]"].cumsum().searchsorted(sign * demand[cycles])
        prices[cycles] = sign * offers["cost"].to_numpy()[last]
    return prices


@needs_public_files
def test_files_to_prices(tmp_path):
    bids, setpoint = (
        PUBLIC / "afrr/de_bids_2024-09-01.xlsx",
        PUBLIC / "afrr/de_setpoint_2025-05-01.csv",
    )
    for path in (bids, setpoint):
        write(tmp_path / "germany", path.name, path.read_bytes())
    write(tmp_path / "germany", "areas.csv", "area,picasso,igcc\nDE,true,true\n")
    write(tmp_path / "germany", "gridclock.toml", SETTINGS)
    outcome = gridclock("compute", "replay", tmp_path / "germany", tmp_path / "prices")
    assert outcome.code == 0, outcome.err

    demand = pd.read_csv(setpoint).iloc[:, 1].to_numpy().reshape(-1, 4).mean(axis=1)
    expected = walked_prices(pd.read_excel(bids, engine="calamine"), demand)
    prices = pd.read_csv(tmp_path / "prices/afrr_cycles.csv")["price_eur_mwh"].to_numpy()
    assert prices[demand != 0] == pytest.approx(expected[demand != 0])
