"""The made-up grid: a country of ten electrical zones, three AC neighbours and an island."""

import math

import pandas as pd

from gridclock.tables import TABLES
from gridclock.tables.frames import Frames, conform

HOME = "Midland"

PLACES = {
    # name: bidding zone, latitude, longitude, peak load in MW
    "Coast": (HOME, 51.3, 2.9, 450),
    "Harbour": (HOME, 51.3, 4.0, 1100),
    "Heath": (HOME, 51.2, 5.3, 600),
    "Delta": (HOME, 50.8, 3.2, 700),
    "Capital": (HOME, 50.8, 4.3, 1500),
    "Lakes": (HOME, 50.7, 5.5, 650),
    "Plain": (HOME, 50.3, 3.3, 550),
    "Valley": (HOME, 50.3, 4.4, 750),
    "Ridge": (HOME, 50.2, 5.6, 400),
    "Forest": (HOME, 49.8, 4.9, 300),
    "Northland": ("Northland", 52.0, 4.7, 4200),
    "Eastland": ("Eastland", 50.9, 6.8, 5200),
    "Southland": ("Southland", 49.4, 3.4, 5600),
    "Westisle": ("Westisle", 51.5, 1.4, 2600),
}
"""Each place is a triangle of buses, numbered 1 to 3."""

CORRIDORS = (
    # from, to, limit in MW
    ("Coast 2", "Harbour 3", 700),
    ("Coast 3", "Delta 1", 700),
    ("Coast 1", "Harbour 1", 700),
    ("Harbour 2", "Heath 3", 1500),
    ("Harbour 3", "Capital 1", 1500),
    ("Heath 2", "Lakes 1", 1400),
    ("Delta 2", "Capital 3", 1400),
    ("Delta 3", "Plain 1", 1400),
    ("Capital 2", "Lakes 3", 1400),
    ("Capital 3", "Valley 1", 1400),
    ("Lakes 2", "Ridge 1", 1200),
    ("Plain 2", "Valley 3", 1400),
    ("Valley 2", "Ridge 3", 1200),
    ("Valley 2", "Forest 1", 480),
    ("Ridge 2", "Forest 2", 480),
    ("Harbour 1", "Northland 3", 1200),
    ("Heath 1", "Northland 2", 1200),
    ("Lakes 2", "Eastland 3", 1200),
    ("Northland 2", "Eastland 1", 1800),
    ("Plain 3", "Southland 1", 1200),
    ("Valley 3", "Southland 2", 1200),
    ("Southland 2", "Eastland 2", 1800),
)
PHASE_SHIFTER = "Heath 1 - Northland 2"
INNER_LIMIT_MW = {HOME: 1600.0}
"""Of the lines within a place. The neighbours' own lines are not monitored."""

UNITS = (
    # unit, bus, kind, MW, EUR/MWh
    ("Coast offshore wind", "Coast 1", "renewable", 2400, 0),
    ("Coast gas", "Coast 3", "thermal", 400, 96),
    ("Harbour nuclear", "Harbour 2", "thermal", 1000, 12),
    ("Harbour gas", "Harbour 3", "thermal", 800, 78),
    ("Heath solar", "Heath 1", "renewable", 600, 0),
    ("Heath biomass", "Heath 2", "thermal", 300, 58),
    ("Delta gas", "Delta 2", "thermal", 450, 84),
    ("Delta wind", "Delta 1", "renewable", 300, 0),
    ("Capital gas", "Capital 1", "thermal", 500, 88),
    ("Capital waste", "Capital 2", "thermal", 150, 30),
    ("Lakes gas", "Lakes 1", "thermal", 850, 73),
    ("Plain solar", "Plain 2", "renewable", 500, 0),
    ("Plain gas", "Plain 1", "thermal", 350, 92),
    ("Valley nuclear", "Valley 2", "thermal", 1000, 13),
    ("Valley peaker", "Valley 1", "thermal", 250, 145),
    ("Ridge pumped storage", "Ridge 1", "storage", 600, 1),
    ("Ridge wind", "Ridge 3", "renewable", 300, 0),
    ("Forest wind", "Forest 3", "renewable", 350, 0),
    ("Forest gas", "Forest 1", "thermal", 450, 81),
    ("Northland wind", "Northland 1", "renewable", 2500, 0),
    ("Northland gas 1", "Northland 2", "thermal", 2200, 69),
    ("Northland gas 2", "Northland 3", "thermal", 2500, 99),
    ("Eastland solar", "Eastland 2", "renewable", 3000, 0),
    ("Eastland coal", "Eastland 1", "thermal", 2800, 64),
    ("Eastland gas", "Eastland 3", "thermal", 3200, 108),
    ("Southland nuclear", "Southland 3", "thermal", 5200, 16),
    ("Southland hydro", "Southland 2", "thermal", 1500, 47),
    ("Southland gas", "Southland 1", "thermal", 1500, 104),
    ("Westisle wind", "Westisle 1", "renewable", 1500, 0),
    ("Westisle gas", "Westisle 2", "thermal", 3200, 90),
)
STORAGE_HOURS = 5
CORNERS = {1: (0.13, 0.0), 2: (-0.08, 0.22), 3: (-0.08, -0.22)}
REACTANCE_PU_PER_DEGREE = 0.02


def built_in_grid() -> Frames:
    buses = _buses()
    link = {
        "link": "Westisle cable",
        "from_bus": "Coast 1",
        "to_bus": "Westisle 2",
        "limit_mw": 500,
    }
    tables = {
        "buses": buses,
        "branches": _branches(buses),
        "units": _units(),
        "dc_links": pd.DataFrame([link]),
    }
    return {name: conform(TABLES[name], frame) for name, frame in tables.items()}


def peak_loads_mw() -> pd.Series:
    return pd.Series(
        {f"{name} {n}": place[3] / 3 for name, place in PLACES.items() for n in CORNERS}
    )


def _buses() -> pd.DataFrame:
    return pd.DataFrame(
        {
            "bus": f"{name} {number}",
            "zone": zone,
            "cri_zone": name if zone == HOME else None,
            "lat": round(lat + north, 2),
            "lon": round(lon + east, 2),
        }
        for name, (zone, lat, lon, _) in PLACES.items()
        for number, (north, east) in CORNERS.items()
    )


def _branches(buses: pd.DataFrame) -> pd.DataFrame:
    where = dict(zip(buses["bus"], zip(buses["lat"], buses["lon"], strict=True), strict=True))
    inner = [
        (f"{name} {first}", f"{name} {second}", INNER_LIMIT_MW.get(place[0]))
        for name, place in PLACES.items()
        for first, second in ((1, 2), (2, 3), (1, 3))
    ]
    branches = pd.DataFrame(
        {
            "branch": f"{start} - {end}",
            "from_bus": start,
            "to_bus": end,
            "x_pu": round(REACTANCE_PU_PER_DEGREE * math.dist(where[start], where[end]), 4),
            "limit_mw": limit,
        }
        for start, end, limit in (*CORRIDORS, *inner)
    )
    branches.loc[branches["branch"] == PHASE_SHIFTER, ["min_shift_deg", "max_shift_deg"]] = (-3, 3)
    return branches


def _units() -> pd.DataFrame:
    units = pd.DataFrame(UNITS, columns=["unit", "bus", "kind", "max_mw", "cost_eur_mwh"])
    power = units["max_mw"].where(units["kind"] == "storage")
    return units.assign(
        charge_mw=power, storage_mwh=STORAGE_HOURS * power, efficiency=0.78 * power / power
    )
