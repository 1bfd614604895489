"""A workspace that holds a made-up European day's results, for benchmarks/report.py.

The cycles are really replayed. Every other result is drawn at random, at a realistic size.
"""

from datetime import date

import numpy as np
import pandas as pd
from replay_day import NAMES, european_day, with_regions_and_profiles
from scipy import spatial

from gridclock.core.calendar import HOUR, QUARTER_HOUR, day_period, now
from gridclock.core.checks import Check
from gridclock.solvers.afrr.replay import replay
from gridclock.store.provenance import new_run
from gridclock.store.workspace import FIRST_SETTINGS, Workspace

DAY = date(2026, 3, 10)
BUSES, CRI_ZONES, HUBS, DOMAIN_ROWS, CHECKS = 3_000, 30, 14, 150, 1_300
FILTERED_SHARE = 0.01
REASON = (
    " is unavailable. Zone 7 is medium, cap 42 MW, set by branch L12 if L9 trips (CRI of 11:00). "
    "aFRR takes 12 MW and cheaper bids take 25 MW, which leaves 5 MW."
)


def european_workspace(folder):
    workspace = Workspace.create(folder, f'{FIRST_SETTINGS}label = "Benchmark: made-up data"')
    period = day_period(DAY, workspace.settings.zone)
    hours, quarters = (pd.DatetimeIndex(period.starts(step)) for step in (HOUR, QUARTER_HOUR))
    random, day = np.random.default_rng(5), with_regions_and_profiles(european_day())
    tables = {
        "bids": day["bids"],
        "bid_availability": _verdicts(random, day["bids"]),
        "cri": _cri(random, hours),
        **replay(day, day["bids"], workspace.settings.replay),
        **_grid(random, hours),
        **_market(random, quarters),
        **_accounts(random, quarters, day["bids"]["provider"].unique()),
    }
    checks = [
        Check(table=f"t{n // 11}", statement=f"Rule {n}", tool="dbt", rule="holds", passed=True)
        for n in range(CHECKS)
    ]
    run = new_run("made_up", workspace.settings, now()).model_copy(
        update={"start": period.start, "end": period.end, "checks": workspace.keep_checks(checks)}
    )
    parts = [p for name, rows in tables.items() for p in workspace.write(name, rows, run.stage)]
    for of_the_day in (False, True):
        workspace.publish(run, [part for part in parts if bool(part.start) == of_the_day])
    return workspace


def _every(**levels):
    return pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)


def _verdicts(random, bids):
    is_out = random.random(len(bids)) < FILTERED_SHARE
    return bids.assign(
        status=np.where(is_out, "unavailable", "available"),
        cause=np.where(is_out, "cap", "no_cap"),
        cri_zone="Zone 7",
        reason=("Bid " + bids["bid"] + REASON).where(is_out, "No cap applies."),
    )


def _cri(random, hours):
    zones = [f"Zone {n}" for n in range(CRI_ZONES)]
    rows = _every(time=hours, cri_zone=zones, direction=["up", "down"])
    levels = random.choice(["low", "medium", "high"], len(rows), p=[0.8, 0.15, 0.05])
    return rows.assign(level=levels, cap_mw=random.uniform(0, 900, len(rows)), branch="L12")


def _grid(random, hours):
    """Each bus is joined to its two nearest neighbours."""
    places = random.uniform([-5, 40], [25, 58], (BUSES, 2))
    names = np.char.mod("Bus %d", np.arange(BUSES))
    nearest = spatial.KDTree(places).query(places, [2, 3])[1].ravel()
    zones = NAMES[spatial.KDTree(places[: len(NAMES)]).query(places)[1]]
    branches = pd.DataFrame({"from_bus": names.repeat(2), "to_bus": names[nearest], "x_pu": 0.01})
    branches = branches.assign(branch=np.char.mod("L%d", branches.index), limit_mw=1000.0)
    rows = _every(time=hours, branch=branches["branch"])
    flow = random.gamma(5, 50, len(rows))
    return {
        "buses": pd.DataFrame(places, columns=["lon", "lat"]).assign(bus=names, zone=zones),
        "branches": branches,
        "branch_loadings": rows.assign(
            limit_mw=1000.0,
            flow_mw=flow,
            loading_pct=flow / 10,
            n_1_flow_mw=1.2 * flow,
            n_1_loading_pct=1.2 * flow / 10,
            outage="L9",
        ),
    }


def _market(random, quarters):
    rows = _every(time=quarters, cnec=[f"CNEC {n}" for n in range(DOMAIN_ROWS)])
    ptdf = {f"ptdf_{zone}": random.normal(0, 0.1, len(rows)) for zone in NAMES[:HUBS]}
    zones = _every(time=quarters, zone=NAMES[:HUBS])
    return {
        "fb_domain": rows.assign(ram_mw=random.uniform(500, 1500, len(rows)), **ptdf),
        "net_position_ranges": zones.assign(min_mw=-4000.0, max_mw=4000.0),
        "zone_results": zones.assign(
            net_position_mw=random.normal(0, 300, len(zones)),
            price_eur_mwh=random.normal(80, 20, len(zones)),
        ),
    }


def _accounts(random, quarters, providers):
    def euros(rows):
        return random.normal(0, 500, len(rows)).round(2).astype(str)

    areas, paid = _every(time=quarters, area=NAMES), _every(time=quarters, provider=providers)
    volumes = _every(time=quarters, area=NAMES, direction=["import", "export"])
    energy = {"import_mwh": 5.0, "export_mwh": 5.0}
    return {
        "volume_matches": volumes.assign(own_mwh=5.0, platform_mwh=5.0, status="matched"),
        "tso_settlement": areas.assign(**energy, energy_eur=euros, congestion_income_eur=euros),
        "provider_settlement": paid.assign(up_mwh=1.0, down_mwh=1.0, amount_eur=euros),
    }
