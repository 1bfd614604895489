"""Reads that decode part of a file, or none of it, against a plain reading of the whole."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from gridclock.core.calendar import HOUR, MINUTE, Period
from gridclock.operations.intake.supply import supply
from gridclock.store import columnar, parts
from gridclock.store.packs import DamageError
from gridclock.store.recent import Recent
from gridclock.store.snapshot import Query
from gridclock.tables.frames import as_arrow
from tests.support import utc

START = utc("2026-03-10 20:00")


@pytest.mark.parametrize("remembered_bytes", [0, 10**6])
def test_any_period_has_just_its_rows(workspace, monkeypatch, remembered_bytes):
    monkeypatch.setattr(columnar, "ROW_GROUP", 7)
    monkeypatch.setattr(parts, "_RECENT", Recent(remembered_bytes))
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
    recent = Recent(25)
    recent.keep("a", "rows", 10)
    recent.keep("b", "rows", 10)
    recent.get("a")
    recent.keep("c", "rows", 10)
    recent.keep("d", "too many rows", 26)
    assert [name for name in "abcd" if recent.get(name) is not None] == ["a", "c"]


def test_a_change_to_a_frame_does_not_reach_the_next_read_of_its_snapshot(workspace):
    supply(workspace, {"loads": pd.DataFrame({"time": [START], "bus": "A", "mw": 1.0})}, "a")
    snapshot = workspace.snapshot()
    first = snapshot.trace(Query("loads"))
    first.loc[0, ["bus", "mw"]] = "B", 2.0
    assert snapshot.read("loads").loc[0, ["bus", "mw"]].tolist() == ["A", 1]


def test_numbers_and_times_reach_arrow_as_its_own_conversion_gives_them():
    times = pd.DatetimeIndex([START, None, START + HOUR] * 7).as_unit("us")
    frame = pd.DataFrame({"time": times, "mw": [np.nan, -0.5, np.inf] * 7, "full": 1.0})
    for rows in (frame, frame.iloc[3::2], frame.iloc[:0]):
        expected = pa.Table.from_pandas(rows, preserve_index=False)
        assert as_arrow(rows).equals(expected.replace_schema_metadata())
