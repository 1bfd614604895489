"""A made-up European day for benchmarks/replay.py: seeded, and about PICASSO's size."""

import numpy as np
import pandas as pd
from scipy import signal, spatial
from scipy.sparse.csgraph import minimum_spanning_tree

from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from gridclock.stages import stage_named
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, empty, in_key_order

AREAS, BORDERS, BIDS = 30, 50, 6_000
CYCLES = QUARTER_HOUR // CYCLE
START = pd.Timestamp("2026-03-09 23:00", tz="UTC")
NAMES = np.array([f"Z{n:02}" for n in range(AREAS)])


def european_day(quarter_hours=96):
    """Every area is in PICASSO. Bids and limits change each quarter-hour."""
    random = np.random.default_rng(3)
    starts = pd.date_range(START, periods=quarter_hours, freq=QUARTER_HOUR)
    size = random.lognormal(0, 0.5, AREAS)
    tables = {read.table: empty(TABLES[read.table]) for read in stage_named("replay").reads}
    return tables | _typed(
        areas={"area": NAMES, "picasso": True, "igcc": True},
        borders=_borders(random, starts),
        bids=_bids(random, starts, size),
        demand=_demand(random, quarter_hours * CYCLES, size),
    )


def with_regions_and_profiles(day):
    """Ten areas only net, six of them in two regions, and eight have a profile round them."""
    region = ["north"] * 3 + ["south"] * 3 + [None] * (AREAS - 6)
    areas = day["areas"].assign(picasso=np.arange(AREAS) >= 10, region=region)
    borders = day["borders"][["from_area", "to_area"]].drop_duplicates()
    profiles = [
        borders[borders["to_area" if n % 4 < 2 else "from_area"] == area].assign(
            profile=area, kind=("net", "directed")[n % 2], limit_mw=150
        )
        for n, area in enumerate(NAMES[1::4].tolist())
    ]
    return day | _typed(areas=areas, profiles=pd.concat(profiles))


def with_a_wide_profile(day):
    """A profile on four borders of different areas, which no flow network can express."""
    borders = day["borders"][["from_area", "to_area"]].drop_duplicates("from_area")
    wide = borders.iloc[12::5].assign(profile="wide", kind="directed", limit_mw=150)
    return day | _typed(profiles=wide)


def _typed(**tables):
    return {
        name: in_key_order(TABLES[name], conform(TABLES[name], pd.DataFrame(data)))
        for name, data in tables.items()
    }


def _borders(random, starts):
    """The shortest links that join all areas on a map, and then the next shortest."""
    distance = spatial.distance.squareform(spatial.distance.pdist(random.random((AREAS, 2))))
    tree = minimum_spanning_tree(distance).toarray()
    tail, head = np.triu_indices(AREAS, 1)
    chosen = np.lexsort((distance[tail, head], (tree + tree.T)[tail, head] == 0))[:BORDERS]
    tail, head = np.append(tail[chosen], head[chosen]), np.append(head[chosen], tail[chosen])
    count = len(starts) * len(tail)
    return {
        "time": starts.repeat(len(tail)),
        "from_area": np.tile(NAMES[tail], len(starts)),
        "to_area": np.tile(NAMES[head], len(starts)),
        "limit_mw": random.uniform(0, 400, count).round() * (random.random(count) > 0.15),
    }


def _bids(random, starts, size):
    count = len(starts) * BIDS
    number = np.arange(count) % BIDS
    area, is_up = number % AREAS, number // AREAS % 2 == 0
    markup = random.lognormal(4.5, 0.9, count) * random.uniform(0.6, 1.6, AREAS)[area]
    return {
        "time": starts.repeat(BIDS),
        "bid": np.char.mod("b%04d", number),
        "product": "afrr",
        "provider": np.char.add(NAMES[area], np.char.mod("-P%d", random.integers(5, size=count))),
        "area": NAMES[area],
        "direction": np.where(is_up, "up", "down"),
        "volume_mw": np.ceil(random.uniform(0, 6, count) * size[area]),
        "price_eur_mwh": np.where(is_up, 80 + markup, 80 - markup).clip(-15e3, 15e3).round(2),
    }


def _demand(random, cycles, size):
    """Each area drifts, with a memory of about three minutes."""
    memory = 0.98
    shocks = random.normal(0, np.sqrt(1 - memory**2), (cycles + 500, AREAS))
    drift = signal.lfilter([1], [1, -memory], shocks, axis=0)[500:]
    return {
        "time": pd.date_range(START, periods=cycles, freq=CYCLE).repeat(AREAS),
        "area": np.tile(NAMES, cycles),
        "mw": (120 * size * drift).round(2).ravel(),
    }
