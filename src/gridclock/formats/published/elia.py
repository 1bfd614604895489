"""The layout in which Elia publishes its Congestion Risk Indicator (data set ods183)."""

import numpy as np
import pandas as pd

from gridclock.core.calendar import HOUR
from gridclock.formats.csv_writer import to_csv
from gridclock.formats.published.layout import Layout, Result, as_table
from gridclock.formats.tabular.sheet import Dialect, Sheet

DIRECTIONS = ("up", "down")
VALUES = {"level": "cri_level", "cap_mw": "cap"}
"""Our column, and the start of the names of Elia's two."""


def read_cri(sheet: Sheet, dialect: Dialect) -> Result:
    """A row holds until its zone's next one, so `resolutioncode` adds nothing."""
    columns = {
        ours: pd.concat([sheet[f"{theirs}_{way}"] for way in DIRECTIONS], ignore_index=True)
        for ours, theirs in VALUES.items()
    }
    both = sheet.take(np.tile(np.arange(len(sheet)), 2))
    ways = pd.Series(DIRECTIONS, dtype="str").repeat(len(sheet))
    long = both.recast(columns | {"direction": ways.array}, time="datetime", cri_zone="zonename")
    long = long.labelled({ours: f"{theirs}_" + ways for ours, theirs in VALUES.items()})
    tables, notes = as_table("cri", long, dialect)
    cri = tables["cri"]
    cri["cap_mw"] = cri["cap_mw"].abs().mask(cri["level"] == "low")
    return tables, notes


def cri_csv(cri: pd.DataFrame) -> bytes:
    """One row for each zone and time. Caps are magnitudes in both directions."""
    key = ["time", "cri_zone"]
    wide = cri[key].drop_duplicates().sort_values(key, ignore_index=True)
    hour = [wide["cri_zone"], wide["time"].dt.floor(HOUR)]
    is_hourly = wide.groupby(hour)["time"].transform("max") == hour[1]
    published = {
        "datetime": wide["time"],
        "resolutioncode": np.where(is_hourly, "PT60M", "PT15M"),
        "zonename": wide["cri_zone"],
    }
    for way in DIRECTIONS:
        rows = wide.merge(cri[cri["direction"] == way], how="left", on=key)
        level = rows["level"].groupby(hour).ffill()
        cap = rows["cap_mw"].abs().groupby(hour).ffill().mask(level == "low")
        published |= {f"cri_level_{way}": level.str.capitalize(), f"cap_{way}": cap}
    return to_csv(pd.DataFrame(published))


CRI = Layout(
    "Elia CRI",
    ("datetime", "zonename", "cri_level_up", "cap_up", "cri_level_down", "cap_down"),
    read_cri,
)
