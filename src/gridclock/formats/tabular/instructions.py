"""Several mFRR instructions in one quarter-hour, with no bid to tell them apart."""

import pandas as pd

from gridclock.core.wording import counted
from gridclock.tables.frames import FILE, LINE
from gridclock.tables.spec import Table


def added_up(table: Table, frame: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Instructions that differ only in power become one. A named bid is activated once."""
    alike = [*table.key, "point"]
    is_further = frame["bid"].isna() & frame.duplicated(alike)
    if not is_further.any():
        return frame, []
    total = frame.groupby(alike, dropna=False)["mw"].transform("sum")
    summed = frame.assign(mw=total.where(frame["bid"].isna(), frame["mw"]))
    first = frame[is_further].iloc[0]
    return summed[~is_further].reset_index(drop=True), [
        f"{first[FILE]}: added {counted(int(is_further.sum()), 'instruction')} to an earlier one "
        f"of the same time, provider, zone and kind, the first on line {first[LINE]}."
    ]
