"""The engines against each other, and the replay against what must hold whatever solves it."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from benchmarks.replay_day import european_day, with_a_wide_profile, with_regions_and_profiles
from gridclock.core.calendar import QUARTER_HOUR
from gridclock.solvers.afrr.engines import tableau
from gridclock.solvers.afrr.engines.linear import LinearEngine
from tests.replay.support import START, awkward_system, replayed


def assert_same(results, others):
    for name, table in results.items():
        pd.testing.assert_frame_equal(table, others[name], check_exact=False, atol=1e-5, rtol=0)


@pytest.mark.parametrize("seed", range(12))
def test_the_fast_engine_agrees_with_the_pyomo_model(seed):
    tables = awkward_system(seed, areas=3 + seed % 5, cycles=4)
    rules = {"own_bids_first": seed % 4 > 0}
    assert_same(replayed(tables, **rules), replayed(tables, engine="reference", **rules))


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_kernels_agree_with_highs(seed):
    tables = awkward_system(seed, areas=3 + seed % 9, cycles=20)
    if seed % 3 == 0:
        random = np.random.default_rng(seed)
        for table, column in (("demand", "mw"), ("borders", "limit_mw"), ("bids", "volume_mw")):
            tables[table][column] *= random.uniform(0.5, 1.5, len(tables[table]))
        tables["bids"]["price_eur_mwh"] *= random.uniform(-180, 180, len(tables["bids"]))
    assert_same(replayed(tables), replayed(tables, LinearEngine()))


def test_the_engines_agree_on_a_congested_europe_with_many_ties():
    """Its many price areas once lost an eigenvector, which joined two of them."""
    tables = with_regions_and_profiles(european_day(quarter_hours=1))
    tables["bids"]["price_eur_mwh"] = tables["bids"]["price_eur_mwh"].round(-1)
    tables["demand"] = tables["demand"].assign(mw=2.5 * tables["demand"]["mw"])[30 * 120 : 30 * 160]
    assert_same(replayed(tables), replayed(tables, LinearEngine()))


@pytest.mark.parametrize("kind", ["directed", "net"])
def test_the_simplex_agrees_with_highs_where_a_profile_across_areas_binds(kind, monkeypatch):
    tables = with_a_wide_profile(european_day(quarter_hours=1))
    tables["profiles"] = tables["profiles"].assign(kind=kind, limit_mw=5.0)
    tables["demand"], solved = tables["demand"][: 30 * 50], []

    def counted(problem, simplex=tableau.flows_by_simplex):
        flows, is_solved = simplex(problem)
        solved.extend(is_solved)
        return flows, is_solved

    monkeypatch.setattr(tableau, "flows_by_simplex", counted)
    assert_same(replayed(tables), replayed(tables, LinearEngine()))
    assert sum(solved) >= 10


@pytest.mark.parametrize("seed", range(200, 215))
def test_no_profile_is_ever_exceeded(seed):
    tables = awkward_system(seed, areas=7, cycles=20)
    exchanges, profiles = replayed(tables)["afrr_exchanges"], tables["profiles"]
    profiles = profiles.fillna({"time": START})
    for time, flows in exchanges.groupby("time"):
        for _, rows in profiles[profiles["time"] <= time].groupby("profile"):
            rows = rows[rows["time"] == rows["time"].max()]
            kind, applies_to, limit_mw = rows.iloc[0][["kind", "applies_to", "limit_mw"]]
            named = set(zip(rows["from_area"], rows["to_area"], strict=True))
            load_mw = sum(
                flow.mw * ((flow.from_area, flow.to_area) in named)
                - flow.mw * ((flow.to_area, flow.from_area) in named and kind == "net")
                for flow in flows.itertuples()
                if applies_to in ("both", flow.process)
            )
            assert load_mw <= limit_mw + 1e-5


@pytest.mark.parametrize("seed", range(300, 306))
def test_cutting_up_a_period_changes_nothing(seed):
    tables = awkward_system(seed, areas=8, cycles=15, quarter_hours=3)
    quarter_hours = tables["demand"].groupby(tables["demand"]["time"].dt.floor(QUARTER_HOUR))
    parts = [replayed(tables | {"demand": demand}) for _, demand in quarter_hours]
    for name, whole in replayed(tables).items():
        joined = pd.concat(part[name] for part in parts)
        key = list(whole.columns[:4])
        whole, joined = (frame.sort_values(key, ignore_index=True) for frame in (whole, joined))
        pd.testing.assert_frame_equal(whole, joined, check_exact=True)


def test_a_cycle_does_not_depend_on_the_one_before():
    tables = awkward_system(7, areas=9, cycles=30)
    demand, whole = tables["demand"], replayed(tables)
    kept = demand["time"].unique()[::-7]
    some = replayed(tables | {"demand": demand[demand["time"].isin(kept)]})
    for name in ("afrr_cycles", "afrr_exchanges"):
        expected = whole[name][whole[name]["time"].isin(kept)].reset_index(drop=True)
        pd.testing.assert_frame_equal(some[name], expected, check_exact=False, atol=1e-5)


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache folder differs elsewhere")
def test_a_kernel_is_cached_for_the_user_when_its_folder_cannot_be_written(tmp_path):
    (tmp_path / "__pycache__").touch()  # In the way, also for root.
    (tmp_path / "doubling.py").write_text(
        "from gridclock.solvers.afrr.engines.kernels import kernel\n"
        "@kernel\ndef double(x):\n    return 2 * x\n"
        "assert double(2) == 4\n"
    )
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")
    subprocess.run([sys.executable, tmp_path / "doubling.py"], env=environment, check=True)
    assert list((tmp_path / "cache").rglob("doubling.double*.nbc"))
