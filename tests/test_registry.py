import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclock.tables import SUBJECTS, TABLES
from gridclock.tables.frames import conform, few_rows, is_in_key_order


def test_no_two_tables_share_a_name():
    assert len(TABLES) == sum(map(len, SUBJECTS.values()))


@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_is_consistent(table):
    assert len(set(table.names)) == len(table.names)
    assert set(table.key) <= set(table.names)
    assert table.time_column in (None, *table.names)
    for column in table.columns:
        if column.refers_to:
            other, name = column.refers_to.split(".")
            assert name in TABLES[other].names


@given(st.lists(st.tuples(st.sampled_from("ABé"), st.sampled_from("ABé")), max_size=4))
def test_key_order_agrees_with_sorting(keys):
    table = TABLES["technical_limits"]
    frame = conform(table, pd.DataFrame(keys, columns=list(table.key)).assign(limit_mw=1))
    assert is_in_key_order(table, frame) == (keys == sorted(set(keys)))


@pytest.mark.parametrize("wanted", [[], [2], [0, 3], [0, 1, 2, 3]])
def test_few_rows_are_those_that_pandas_picks(wanted):
    piece = pd.DataFrame({"time": pd.Timestamp("2026-03-10T10:00Z"), "mw": [1.0, None]})
    piece = piece.assign(area=["A", None], revision=pd.array([None, 2], "Int64"))
    frame = pd.concat([piece, piece], ignore_index=True).rename(index=lambda row: 9 - row)
    is_wanted = pd.Series([row in wanted for row in range(4)], frame.index)
    pd.testing.assert_frame_equal(few_rows(frame, is_wanted), frame[is_wanted])
