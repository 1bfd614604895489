"""Settle a made-up month: 31 days, 30 areas with 20 million cycle rows, and 50 providers.

    python benchmarks/settlement.py [DAYS]

Each measurement runs in a new process, so imports count and the peak memory is its own.
"""

import resource
import subprocess
import sys
import time
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from gridclock.core.calendar import CYCLE, DAY, MINUTE, QUARTER_HOUR, day_period
from gridclock.engine.runner import run_stage
from gridclock.operations.intake.supply import supply
from gridclock.stages import stage_named
from gridclock.store.workspace import Workspace
from gridclock.timeline import FLOWS

FIRST_DAY = date(2026, 10, 1)
AREAS = [f"A{number:02}" for number in range(30)]
PROVIDERS = [f"P{number:02}" for number in range(50)]
STEPS = 3


def grid(day, zone, step, **series):
    """A row for each step of the day and each combination of the series."""
    period = day_period(day, zone)
    times = pd.date_range(period.start, period.end, freq=step, inclusive="left")
    levels = {"time": times, **series}
    return pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)


def platform_day(day, zone, random):
    """The areas lie on a ring. Each border carries aFRR in half of the cycles, else netting."""
    cycles = grid(day, zone, CYCLE, area=AREAS)
    shape = (len(cycles) // len(AREAS), len(AREAS))
    flow, is_afrr = random.normal(0, 40, shape).round(3), random.random(shape) < 0.5
    afrr, netting = (f - np.roll(f, 1, axis=1) for f in (flow * is_afrr, flow * ~is_afrr))
    demand = random.normal(0, 120, len(cycles)).round(3)
    cycles = cycles.assign(
        demand_mw=demand,
        afrr_correction_mw=afrr.ravel(),
        netting_correction_mw=netting.ravel(),
        residual_mw=demand + (afrr + netting).ravel(),
        unsatisfied_mw=0.0,
        price_eur_mwh=random.normal(90, 60, len(cycles)).round(2),
    )
    exchanges = pd.DataFrame(
        {
            "time": cycles["time"],
            "from_area": cycles["area"],
            "to_area": np.tile(np.roll(AREAS, -1), shape[0]),
            "process": np.where(is_afrr.ravel(), "afrr", "netting"),
            "mw": flow.ravel(),
        }
    )
    prices = grid(day, zone, QUARTER_HOUR, area=AREAS)
    prices["import_price_eur_mwh"] = random.normal(130, 40, len(prices)).round(2)
    prices["export_price_eur_mwh"] = random.normal(40, 40, len(prices)).round(2)
    return {"afrr_cycles": cycles, "afrr_exchanges": exchanges, "opportunity_prices": prices}


def provider_day(day, zone, random):
    home = dict(zip(PROVIDERS, AREAS * 2, strict=False))
    both = {"provider": PROVIDERS, "direction": ["up", "down"]}
    bids = grid(day, zone, QUARTER_HOUR, **both, step_number=list(map(str, range(STEPS))))
    bids = bids.assign(
        bid=bids["provider"] + bids["direction"] + bids.pop("step_number"),
        product="afrr",
        area=bids["provider"].map(home),
        volume_mw=10.0,
        price_eur_mwh=random.normal(90, 60, len(bids)).round(2),
    )
    delivery = grid(day, zone, MINUTE, **both)
    requested = random.uniform(0, 0.5, len(delivery))
    delivery = delivery.assign(
        area=delivery["provider"].map(home),
        requested_mwh=requested.round(3),
        measured_mwh=(requested * random.uniform(0.8, 1.1, len(delivery))).round(3),
    )
    return {"bids": bids, "afrr_delivery": delivery}


def load_day(workspace, day, seed, makers=(platform_day, provider_day)):
    random = np.random.default_rng([seed, day.toordinal()])
    for make in makers:
        supply(workspace, make(day, workspace.settings.zone, random), f"{make.__name__} {day}")


def settle(folder):
    """What the settlement flow does, stage by stage."""
    workspace, flow = Workspace.open(folder), FLOWS["settlement"]
    slots = flow.slots(FIRST_DAY, workspace.settings)
    for name in flow.stages:
        start = time.perf_counter()
        versions = run_stage(workspace, stage_named(name), slots, flow.name)
        runs = sum(version.skipped is None for version in versions)
        print(f"  {name}: {runs} runs, {time.perf_counter() - start:.1f} s")
    usage = resource.getrusage(resource.RUSAGE_SELF)
    print(f"  CPU {usage.ru_utime + usage.ru_stime:.1f} s, peak {usage.ru_maxrss / 2**20:.2f} GB")


def measure(title, folder):
    print(title, flush=True)
    start = time.perf_counter()
    subprocess.run([sys.executable, __file__, "--settle", str(folder)], check=True)
    print(f"  wall {time.perf_counter() - start:.1f} s")


def main(days):
    with TemporaryDirectory() as scratch:
        for count in (days // 4, days):
            workspace = Workspace.create(Path(scratch) / str(count))
            for number in range(count):
                load_day(workspace, FIRST_DAY + number * DAY, seed=1)
            measure(f"{count} days", workspace.root)
        load_day(workspace, FIRST_DAY, seed=2, makers=[provider_day])
        measure(f"{days} days, again after one day's deliveries changed", workspace.root)


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--settle", folder]:
            settle(Path(folder))
        case arguments:
            main(int(arguments[0]) if arguments else 31)
