"""Reads that decode part of a file, or none of it, against a plain reading of the whole."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from gridclock.core.calendar import HOUR, MINUTE, Period
from gridclock.operations.intake.supply import supply
from gridclock.store import columnar, parts
from gridclock.store.columnar import RecentRows
from gridclock.store.packs import DamageError
from tests.support import utc

START = utc("2026-03-10 20:00")


@pytest.mark.parametrize("remembered_bytes", [0, 10**6])
def test_any_period_has_just_its_rows(workspace, monkeypatch, remembered_bytes):
    monkeypatch.setattr(columnar, "ROW_GROUP", 7)
    monkeypatch.setattr(parts, "_RECENT", RecentRows(remembered_bytes))
    times = pd.date_range(START, periods=6, freq=HOUR).repeat(5)
    loads = pd.DataFrame({"time": times, "bus": list("ABCDE") * 6, "mw": map(float, range(30))})
    supply(workspace, {"loads": loads.iloc[::-1]}, "loads.csv")
    for first in range(-1, 7):
        for last in range(first, 7):
            period = Period(START + first * HOUR, START + last * HOUR + MINUTE)
            expected = loads.loc[times.isin(period.starts(HOUR)), "mw"]
            assert workspace.snapshot().read("loads", period)["mw"].tolist() == expected.tolist()


def test_a_file_that_is_remembered_is_still_held_against_its_hash(workspace):
    loads = pd.DataFrame({"time": [START], "bus": "A", "mw": 1.0})
    (part,) = supply(workspace, {"loads": loads}, "loads.csv").parts
    (workspace.root / part.file).write_text("damaged")
    with pytest.raises(DamageError):
        workspace.snapshot().read("loads")


def test_a_change_to_a_frame_does_not_reach_what_was_stored_of_it(workspace):
    mw = np.array([1.0])
    supply(
        workspace, {"loads": pd.DataFrame({"time": [START], "bus": "A", "mw": mw}, copy=False)}, "a"
    )
    mw[0] = 2
    assert workspace.snapshot().read("loads")["mw"].tolist() == [1]


def test_the_rows_that_were_used_longest_ago_make_room():
    rows, recent = pa.table({"n": range(1_000)}), RecentRows(25_000)
    recent.keep("a", rows)
    recent.keep("b", rows)
    recent.get("a")
    recent.keep("c", rows)
    assert [name for name in "abc" if recent.get(name) is not None] == ["a", "c"]
