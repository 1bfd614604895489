"""Everything about a made-up day that does not depend on gridclock's own results."""

from datetime import date, time

import pandas as pd

from gridclock.core.calendar import DAY, HOUR, QUARTER_HOUR, at, floor
from gridclock.demo import balancing, bids, mfrr
from gridclock.demo.delivery import Delivery, dice
from gridclock.demo.flex import flex_tables, meter_deliveries
from gridclock.demo.given_grid import home_of, series_for
from gridclock.demo.grid import built_in_grid, peak_loads_mw
from gridclock.demo.weather import load_forecast, renewable_forecast
from gridclock.settings import Settings
from gridclock.tables import TABLES
from gridclock.tables.frames import Frames
from gridclock.tables.spec import Timing


def made_up_day(day: date, settings: Settings, given: Frames | None = None) -> list[Delivery]:
    """A day's inputs, each with its time of arrival, on the built-in grid or a given one."""
    zone = settings.zone
    grid = given or built_in_grid()
    forecasts = series_for(given, day, zone) if given else _forecasts(grid, day, settings)
    home = home_of(grid["buses"])
    areas = balancing.areas(grid["buses"], home)
    names = list(areas["area"])
    points = bids.points(grid["buses"], grid["units"], home)
    flex = flex_tables(dice("flexibility", day), day, zone, grid["buses"], home)
    meter = flex.pop("meter")
    standing = {
        "areas": areas,
        "providers": bids.providers(home),
        "points": pd.concat([points, flex.pop("points")]),
        "reserved_capacity": balancing.reserved_capacity(grid, home),
        **{
            name: frame
            for name, frame in grid.items()
            if TABLES[name].timing is not Timing.PERIODIC
        },
    }
    bidding_time = at(day - DAY, time(15), zone)
    offered = bids.bids(points, names, home, day, zone, bidding_time)
    tripped = floor(at(day, balancing.TRIP_TIME, zone), QUARTER_HOUR)
    activation = bids.mfrr_activation(offered, points, tripped)
    demand = balancing.demand(names, day, zone)
    members = list(areas.loc[areas["mari"], "area"])
    offered = pd.concat([offered, mfrr.neighbour_bids(members[1:], day, zone)], ignore_index=True)
    return [
        Delivery("standing data", standing),
        Delivery("flexibility market", flex),
        *meter_deliveries(meter, day, zone),
        Delivery("forecasts", forecasts, at(day - 2 * DAY, time(12), zone)),
        Delivery("bids", {"bids": offered}, bidding_time),
        Delivery("mFRR demand", {"mfrr_demand": mfrr.demand(members, day, zone)}, bidding_time),
        Delivery("mFRR activation", {"mfrr_activations": activation}, tripped),
        Delivery(
            "disconnections",
            {"disconnections": balancing.disconnection(names, day, zone)},
            bidding_time,
        ),
        *(
            Delivery("demand", {"demand": rows}, hour + HOUR)
            for hour, rows in demand.groupby(demand["time"].dt.floor(HOUR))
        ),
    ]


def _forecasts(grid: Frames, day: date, settings: Settings) -> dict[str, pd.DataFrame]:
    return {
        "loads": load_forecast(peak_loads_mw(), day, settings.zone),
        "availability": renewable_forecast(grid["units"], day, settings.zone),
    }
