"""Made-up forecasts of load, wind and sun: a still morning and a windy afternoon."""

from collections.abc import Mapping
from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR, day_period
from gridclock.demo.delivery import dice, long_form

LOAD = {0: 0.68, 4: 0.62, 8: 0.92, 12: 0.9, 15: 0.86, 19: 1.0, 23: 0.74}
WIND = {0: 0.25, 8: 0.15, 12: 0.45, 16: 0.85, 20: 0.9, 23: 0.7}
SUN = {6: 0.0, 9: 0.35, 13: 0.7, 16: 0.35, 19: 0.0}
"""Shares of the peak, by the hour on the local clock."""


def hours_of(day: date, zone: ZoneInfo) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(day_period(day, zone).starts(HOUR))


def load_forecast(peaks_mw: pd.Series, day: date, zone: ZoneInfo) -> pd.DataFrame:
    hours = hours_of(day, zone)
    noise = dice("loads", day).normal(1, 0.01, (len(hours), len(peaks_mw)))
    mw = np.outer(daily_shape(LOAD, hours, zone), peaks_mw) * noise
    return long_form(hours, "bus", peaks_mw.index, mw)


def renewable_forecast(units: pd.DataFrame, day: date, zone: ZoneInfo) -> pd.DataFrame:
    hours, renewables = hours_of(day, zone), units[units["kind"] == "renewable"]
    is_solar = renewables["unit"].str.contains("solar", case=False).to_numpy()
    shares = np.where(
        is_solar, daily_shape(SUN, hours, zone)[:, None], daily_shape(WIND, hours, zone)[:, None]
    )
    noisy = np.clip(shares * dice("weather", day).normal(1, 0.03, shares.shape), 0, 1)
    return long_form(hours, "unit", renewables["unit"], noisy * renewables["max_mw"].to_numpy())


def daily_shape(values: Mapping[int, float], times: pd.DatetimeIndex, zone: ZoneInfo) -> np.ndarray:
    """Straight lines between values that are given by the hour on the local clock."""
    clock = times.tz_convert(zone)
    return np.asarray(
        np.interp(clock.hour + clock.minute / 60, list(values), list(values.values()))
    )
