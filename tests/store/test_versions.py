"""Which rows count, when several versions speak for the same time."""

from decimal import Decimal
from itertools import combinations

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclock.core.calendar import Period, now
from gridclock.core.errors import InputError
from gridclock.operations.intake.supply import supply
from gridclock.settings.loading import MARKER
from gridclock.store.outbox import safe_name
from gridclock.store.provenance import new_run
from gridclock.store.snapshot import Query
from gridclock.store.workspace import Workspace
from tests.support import rows, utc


def hours(first, last):
    return Period(
        utc("2026-03-10") + pd.Timedelta(hours=first), utc("2026-03-10") + pd.Timedelta(hours=last)
    )


def loads(values, bus="A"):
    times = [hours(hour, hour).start for hour in values]
    return pd.DataFrame({"time": times, "bus": bus, "mw": list(values.values())})


def publish(workspace, table, frame, period, moment, stage="test"):
    place = {"start": period.start, "end": period.end, "effective_at": utc(moment)}
    run = new_run(stage, workspace.settings, now()).model_copy(update=place)
    return workspace.publish(run, workspace.write(table, frame, stage, period))


def mw(workspace, period=None, as_of=None):
    frame = workspace.snapshot().read("loads", period or hours(-48, 48), as_of and utc(as_of))
    return frame["mw"].tolist()


def test_an_update_changes_only_its_hours_and_only_from_its_moment(workspace):
    publish(workspace, "loads", loads({1: 1, 2: 1, 3: 1}), hours(0, 4), "2026-03-09 21:00")
    publish(workspace, "loads", loads({2: 2}), hours(2, 4), "2026-03-10 01:00")
    assert mw(workspace) == [1, 2]
    assert mw(workspace, as_of="2026-03-10 00:59") == [1, 1, 1]
    assert mw(workspace, as_of="2026-03-09 20:59") == []


def test_a_late_run_does_not_replace_a_newer_result(workspace):
    publish(workspace, "loads", loads({2: 2}), hours(2, 4), "2026-03-10 01:00")
    publish(workspace, "loads", loads({1: 1, 2: 1}), hours(0, 4), "2026-03-09 21:00")
    assert mw(workspace) == [1, 2]


def test_supplied_rows_hide_computed_ones_for_their_whole_hour(workspace):
    supply(workspace, {"loads": loads({1: 9})}, "file")
    publish(workspace, "loads", loads({1: 1, 1.25: 1, 2: 1}), hours(0, 4), "2026-03-09 21:00")
    assert mw(workspace) == [9, 1]
    assert mw(workspace, hours(1.25, 1.5)) == [9]


def test_a_corrected_file_drops_its_own_rows_and_no_others(workspace):
    supply(workspace, {"loads": loads({1: 1, 2: 1, 26: 1, 50: 1})}, "a")
    supply(workspace, {"loads": loads({2: 5}, bus="B")}, "b")
    supply(workspace, {"loads": loads({1: 2, 50: 2})}, "a")
    assert mw(workspace, hours(0, 72)) == [2, 5, 2]
    assert mw(workspace, hours(26, 27)) == []


def test_loads_are_ordered_on_the_timeline_and_an_undated_one_goes_on_top(workspace):
    supply(workspace, {"loads": loads({5: 1})}, "a")
    supply(workspace, {"loads": loads({5: 3})}, "c", utc("2026-03-10 03:00"))
    supply(workspace, {"loads": loads({5: 2})}, "b", utc("2026-03-10 02:00"))
    assert [mw(workspace, as_of=f"2026-03-10 0{hour}:00") for hour in (1, 2, 3)] == [[1], [2], [3]]
    supply(workspace, {"loads": loads({5: 4})}, "d")
    assert mw(workspace) == [4]


def test_the_store_can_be_read_as_it_really_stood(workspace):
    first = supply(workspace, {"loads": loads({1: 1})}, "a")
    supply(workspace, {"loads": loads({1: 2})}, "a")
    assert workspace.snapshot(first.written_at).read("loads")["mw"].tolist() == [1]


def test_a_held_row_lasts_until_the_next_however_long_ago_it_began(workspace):
    text = """time,from_area,to_area,limit_mw
        ,A,B,1
        ,B,A,2
        2025-01-01T00:00:00Z,A,B,3
        2026-03-10T01:10:00Z,A,B,4
        2026-03-10T05:00:00Z,A,B,5"""
    supply(workspace, {"borders": rows("borders", text)}, "file")
    assert sorted(workspace.snapshot().read("borders", hours(1, 2))["limit_mw"]) == [2, 3, 4]


def test_an_interval_is_read_in_every_period_that_it_touches(workspace):
    text = "branch,start,end\nL1,2026-01-01T00:00:00Z,2026-03-10T02:00:00Z"
    supply(workspace, {"outages": rows("outages", text)}, "file")
    assert [len(workspace.snapshot().read("outages", hours(h, h + 1))) for h in (1, 2)] == [1, 0]


def test_standing_data_are_replaced_whole(workspace):
    supply(workspace, {"buses": rows("buses", "bus,zone\nA,Z\nB,Z")}, "one")
    supply(workspace, {"buses": rows("buses", "bus,zone\n007,Z")}, "two")
    assert workspace.snapshot().read("buses")["bus"].tolist() == ["007"]


def test_money_stays_exact(workspace):
    text = "time,provider,up_mwh,down_mwh,amount_eur\n2026-03-10T01:00:00Z,P,1,0,123456789012345.67"
    supply(workspace, {"provider_settlement": rows("provider_settlement", text)}, "file")
    assert workspace.snapshot().read("provider_settlement")["amount_eur"][0] == Decimal(
        "123456789012345.67"
    )


def test_files_are_invisible_until_published(workspace):
    workspace.write("loads", loads({1: 1}), "test")
    assert mw(workspace) == []


def test_a_newer_format_is_refused(workspace):
    (workspace.root / MARKER).write_text('{"format": 99}')
    with pytest.raises(InputError, match="Upgrade gridclock"):
        Workspace.open(workspace.root)


def test_any_identifier_gives_a_distinct_name_inside_its_folder():
    names = [
        safe_name(text) for text in ("..", "../x", "a/b", "a_b", "a\\b", "", "é" * 500, "x.csv")
    ]
    assert len(set(names)) == len(names)
    assert all(name[0] != "." and "/" not in name and len(name) < 100 for name in names)


SPANS = st.tuples(st.integers(0, 7), st.integers(1, 5), st.sampled_from("ab"), st.booleans())


@given(st.lists(SPANS, min_size=2, max_size=9))
def test_any_pile_of_runs_reads_as_if_each_had_painted_over_its_stage_s_hours(
    tmp_path_factory, runs
):
    workspace, painted = Workspace.create(tmp_path_factory.mktemp("pile")), {}
    for number, (first, length, stage, has_rows) in enumerate(runs):
        span = range(first, first + length)
        frame = loads(dict.fromkeys(span, number), bus=stage)[: length * has_rows]
        moment = f"2026-03-09 12:{number:02}"
        publish(workspace, "loads", frame, hours(first, first + length), moment, stage)
        painted |= {(hour, stage): number if has_rows else None for hour in span}
    assert mw(workspace) == [value for _, value in sorted(painted.items()) if value is not None]
    scopes = [(x.part.source, x.scope) for x in workspace.snapshot().layers(Query("loads"))]
    assert not any(a == b and up.covers(low) for (a, low), (b, up) in combinations(scopes, 2))
