"""Reads of held rows and intervals skip old loads, and give what reading all of them gives."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridclock.core.calendar import HOUR, Period, now
from gridclock.operations.intake.withdrawal import unload
from gridclock.operations.intake.writing import write_supplied
from gridclock.store import index
from gridclock.store.layers import flatten, layers_of, reach, stack
from gridclock.store.manifest import LOAD
from gridclock.store.provenance import new_run
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.tables.frames import conform, without_origin
from tests.support import utc

STEP = 15 * HOUR


def moment(n):
    return utc("2026-03-01") + n * STEP


def frame_of(table, keys, value):
    if table == "borders":
        rows = [
            {"time": moment(n), "from_area": a, "to_area": "Z", "limit_mw": value} for n, a in keys
        ]
    else:
        rows = [
            {"start": moment(n), "end": moment(n + 1 + value * 5 % 9), "branch": a} for n, a in keys
        ]
    return conform(TABLES[table], pd.DataFrame(rows))


def put(workspace, table, frame, source, known_at=None, as_released=False):
    run = new_run(LOAD, workspace.settings, now()).model_copy(update={"effective_at": known_at})
    parts = write_supplied(workspace, table, frame, source)
    if as_released:
        parts = [replace(part, until=None, series=None, complete_at=None) for part in parts]
    return workspace.publish(run, parts)


def from_all_loads(snapshot, table, period, as_of):
    layers = [
        layer
        for layer in layers_of(snapshot.versions(), table.name)
        if layer.version.effective_at <= as_of and layer.scope.overlaps(reach(table, period, True))
    ]
    return without_origin(flatten(snapshot.read_file, table, stack(table, layers), period))


LOADS = st.tuples(
    st.integers(0, 9),
    st.sets(st.tuples(st.integers(0, 2), st.sampled_from("AB")), min_size=1, max_size=3),
    st.sampled_from("xy"),
    st.integers(0, 3),
    st.sampled_from(["kept", "kept", "kept", "withdrawn", "as released"]),
)


@pytest.mark.parametrize("name", ["borders", "outages"])
@settings(max_examples=12)
@given(st.lists(LOADS, min_size=4, max_size=9))
def test_any_pile_of_loads_reads_as_if_none_were_skipped(name, tmp_path_factory, loads):
    workspace = Workspace.create(tmp_path_factory.mktemp("pile"))
    for value, (first, keys, source, known, fate) in enumerate(loads):
        frame = frame_of(name, [(first + n, series) for n, series in keys], value)
        version = put(workspace, name, frame, source, moment(known), fate == "as released")
        if fate == "withdrawn":
            unload(workspace, version.id, "wrong")
    snapshot = workspace.snapshot()
    for n, known in ((3, 3), (7, 1), (9, 3), (12, 2), (16, 3)):
        period, as_of = Period(moment(n), moment(n) + HOUR), moment(known)
        expected = from_all_loads(snapshot, TABLES[name], period, as_of)
        assert snapshot.read(name, period, as_of).to_csv() == expected.to_csv()


@pytest.mark.parametrize(("name", "layers"), [("borders", 2), ("outages", 1)])
def test_a_read_opens_no_more_manifests_in_an_older_workspace(name, layers, workspace, monkeypatch):
    opened, read = [], index.read_manifest
    monkeypatch.setattr(index, "read_manifest", lambda *at: opened.append(Path(*at)) or read(*at))
    put(workspace, name, frame_of(name, [(-9, "Retired")], 0), "once")
    counts = []
    for n in range(41):
        put(workspace, name, frame_of(name, [(n, "A"), (n, "B")], 0), "feed")
        if n in (8, 40):
            opened.clear()
            query = Query(name, Period(moment(n), moment(n) + HOUR))
            assert len(workspace.snapshot().layers(query)) == layers
            counts.append(len(opened))
    assert counts[0] == counts[1]
