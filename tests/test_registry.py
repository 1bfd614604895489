import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridclock.tables import SUBJECTS, TABLES
from gridclock.tables.frames import conform, is_in_key_order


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
