"""Every worked case, through `gridclock compute`. Each case's about.txt gives its origin."""

import pandas as pd
import pytest

from tests.support import CASES, PUBLIC, gridclock

KEY_COLUMNS = [
    "time",
    "area",
    "bid",
    "branch",
    "cri_zone",
    "direction",
    "from_area",
    "line",
    "outage",
    "point",
    "provider",
    "sense",
    "to_area",
    "unit",
    "zone",
]
FOLDERS = sorted(
    path.parent for root in (CASES, PUBLIC / "cases") for path in root.glob("*/*/expected")
)


def tolerance(column):
    """Absolute and relative, by the precision with which the expected values were published."""
    exact = {
        "cap_mw": (0.11, 0),
        "price_eur_mwh": (0.0101, 0),
        "generation_cost_eur": (0.011, 1e-6),
    }
    by_unit = {"mwh": (0.0002, 0), "mw": (0.02, 0), "eur": (0.011, 0)}
    return exact.get(column) or by_unit.get(column.split("_")[-1])


def read(path):
    frame = pd.read_csv(path, dtype=str, keep_default_na=False)
    return frame.assign(time=pd.to_datetime(frame["time"], utc=True))


@pytest.mark.parametrize("case", FOLDERS, ids=lambda case: f"{case.parent.name}/{case.name}")
def test_case(case, tmp_path):
    outcome = gridclock("compute", case.parent.name, case / "input", tmp_path)
    assert outcome.code == 0, outcome.err
    for path in (case / "expected").glob("*.csv"):
        expected, actual = read(path), read(tmp_path / f"{path.name.split('.')[0]}.csv")
        if ".some." not in path.name:
            assert len(actual) == len(expected), path.name
        key = [name for name in expected if name in KEY_COLUMNS]
        actual = expected[key].merge(actual, how="left", on=key, validate="one_to_one")
        for column in expected.columns.difference(key):
            stated = expected[column] != ""
            wanted, got = expected.loc[stated, column], actual.loc[stated, column]
            if limits := tolerance(column):
                close = pytest.approx(wanted.astype(float).tolist(), abs=limits[0], rel=limits[1])
                assert got.astype(float).tolist() == close, f"{path.name}: {column}"
            else:
                assert got.tolist() == wanted.tolist(), f"{path.name}: {column}"
