"""Every public data file that is no grid loads, with a mapping where its layout is private."""

import json
import re
import zipfile

import pandas as pd
import pytest

from tests.formats.support import read
from tests.formats.test_mapping import source
from tests.support import PUBLIC, gridclock, needs_public_files, utc

pytestmark = needs_public_files

FOLDERS = ("afrr", "baselines", "bids-xml", "domains", "transparency")
SETTINGS = """
[files.sources.steel]
match = "steel_plant_*.csv"
table = "meter"
columns = { time = "date", mw = "Usage_kWh" }
constants = { point = "steel" }
scale = { mw = 0.004 }
resolution_s = 900
stamps = "end_same_date"
time_zone = "Asia/Seoul"

[files.sources.load]
match = "input-example.txt"
table = "meter"
header = ["day", "hour", "load"]
columns = { time = ["day", "hour"], mw = "load" }
constants = { point = "site" }

[files.sources.expected]
match = "z1-*.txt"
table = "meter"
header = ["day", "hour", "load"]
columns = { time = ["day", "hour"], mw = "load" }
constants = { point = "baseline" }

[files.sources.joined]
match = "de_published_*.csv"
table = "reported_volumes"
columns = { time = "time_utc", mw = "activated_up_mw" }
constants = { area = "DE", kind = "activated", product = "afrr", direction = "up" }
"""


@pytest.mark.slow
def test_each_file_loads(workspace):
    with (workspace.root / "gridclock.toml").open("a") as settings:
        settings.write(SETTINGS)
    paths = [
        p for name in FOLDERS for p in sorted((PUBLIC / name).iterdir()) if p.name != "LICENSE"
    ]
    for path in paths:
        outcome = gridclock("load", path, "--workspace", workspace.root)
        assert outcome.code == 0, outcome.err
        assert "will be rejected" not in outcome.err, path.name


def test_transparency_documents_against_their_text():
    folder = PUBLIC / "transparency"
    tables, _ = read(folder)
    prices = re.findall(r"<price.amount>(.*)<", (folder / "day_ahead_prices.xml").read_text())
    assert tables["reported_prices"]["price_eur_mwh"][::4].tolist() == list(map(float, prices))
    with zipfile.ZipFile(folder / "exchanged_volumes.zip") as archive:
        energies = re.findall(rb"<quantity>(.*)<", archive.read(archive.namelist()[0]))
    assert tables["reported_volumes"]["mw"].tolist() == [4 * float(mwh) for mwh in energies]
    assert tables["ntc"].iloc[0].tolist()[1:] == ["10YGB----------A", "10YBE----------2", 1012]
    need = tables["mfrr_demand"][["time", "area", "direction", "mw", "price_eur_mwh"]]
    assert need.iloc[0].tolist() == [utc("2023-12-01T20:15"), "10YCZ-CEPS-----N", "down", 50, -60]
    assert "bids" not in tables


def test_tennets_day_against_direct_sums():
    path = PUBLIC / "afrr/tennet_balance_delta.json"
    points = pd.DataFrame(
        json.loads(path.read_text())["Response"]["TimeSeries"][0]["Period"]["Points"]
    )
    tables, notes = read(path)
    sums = tables["reported_volumes"].groupby(["kind", "product"])["mw"].sum()
    assert sums["imported", "netting"] == pytest.approx(points["power_igcc_in"].astype(float).sum())
    assert sums["exported", "afrr"] == pytest.approx(
        points["power_picasso_out"].astype(float).sum()
    )
    assert (tables["reported_volumes"]["time"][0], notes) == (utc("2025-02-26T23:00"), "")
    columns = {"time": "timeInterval_start", "mw": "power_afrr_in"}
    mapping = source(table="demand", columns=columns, constants={"area": "NL"}, resolution_s=60)
    assert len(read(path, **mapping)[0]["demand"]) == 21_600
