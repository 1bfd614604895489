"""The error of baselines on days without activation, on a steel plant's meter.

    python benchmarks/baseline.py [FILE]

The file, steel_plant_2018.csv, is data set 851 of the UCI Machine Learning Repository. Every day
from February on gets a trial request for 14:00 to 16:00; as nothing was activated, the meter is the
right answer.
"""

import sys
from pathlib import Path

import pandas as pd
from public_files import PUBLIC

from gridclock.core.calendar import HOUR, QUARTER_HOUR
from gridclock.engine.standalone import compute
from gridclock.settings import Settings

ZONE = "Asia/Seoul"
VARIANTS = {
    "high 4 of 5, 3 h adjustment (default)": {},
    "high 4 of 5, 1 h adjustment": {"adjustment_hours": 1},
    "high 4 of 5, no adjustment": {"adjustment_hours": 0},
    "middle 4 of 6, 3 h adjustment": {"select": "middle", "y": 6},
    "10 of 10, 3 h adjustment": {"x": 10, "y": 10},
}


def read_meter(path):
    """Stamps mark the end of a quarter-hour, and a day's last is 00:00 of that same date."""
    rows = pd.read_csv(path, encoding="utf-8-sig")
    end = pd.to_datetime(rows["date"], format="%d/%m/%Y %H:%M")
    start = end.dt.normalize() + (end - end.dt.normalize() - QUARTER_HOUR) % (24 * HOUR)
    mw = rows["Usage_kWh"] * (HOUR / QUARTER_HOUR) / 1000
    return pd.DataFrame({"time": start.dt.tz_localize(ZONE), "point": "plant", "mw": mw})


def errors(meter, rules):
    starts = pd.date_range("2018-02-01 14:00", "2018-12-31 14:00", freq="D", tz=ZONE)
    requests = pd.DataFrame({"point": "plant", "start": starts, "end": starts + 2 * HOUR})
    tables = {"meter": meter, "baseline_requests": requests.assign(activated=False)}
    settings = Settings(time_zone=ZONE, baseline={"holidays": "KR", **rules})
    found = compute("baseline", tables, settings).tables["baselines"].set_index("time")["mw"]
    metered = meter.set_index("time")["mw"].tz_convert("UTC")[found.index]
    error = found - metered
    return {
        "quarter-hours": len(error),
        "mean load kW": 1000 * metered.mean(),
        "MAE kW": 1000 * error.abs().mean(),
        "MAE %": 100 * error.abs().mean() / metered.mean(),
        "RMSE %": 100 * (error**2).mean() ** 0.5 / metered.mean(),
        "bias %": 100 * error.mean() / metered.mean(),
    }


if __name__ == "__main__":
    path = Path(sys.argv[1]) if sys.argv[1:] else PUBLIC / "baselines" / "steel_plant_2018.csv"
    if not path.is_file():
        sys.exit(__doc__)
    readings = read_meter(path)
    table = {name: errors(readings, rules) for name, rules in VARIANTS.items()}
    print(pd.DataFrame(table).T.round(1).to_string())
