"""PyPSA networks. The samples were written by PyPSA 1.4, and the flows are those of its `lpf`."""

import shutil

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import read, write
from tests.grids.support import SAMPLES, our_flows
from tests.support import PUBLIC, needs_public_files, rows

pytest.importorskip("xarray")

FLOWS = [[257.2599, -42.7401, 2.7401, 97.2599], [197.6202, 17.6202, 22.3798, 107.6202]]


@pytest.mark.parametrize("sample", ["pypsa", "pypsa.nc"])
def test_flows_equal_pypsas(sample):
    flows = [list(our_flows(SAMPLES / sample, hour).values()) for hour in (0, 2)]
    assert flows == [pytest.approx(each, abs=1e-3) for each in FLOWS]


def test_netcdf_and_csv_give_the_same_and_name_the_rest():
    (packed, _), (tables, notes) = read(SAMPLES / "pypsa.nc"), read(SAMPLES / "pypsa")
    assert packed.keys() == tables.keys()
    for name, frame in tables.items():
        pd.testing.assert_frame_equal(packed[name], frame)
    assert tables["branches"]["limit_mw"].tolist() == [350, 900, 400, 300]
    assert tables["dc_links"][["limit_mw", "reverse_limit_mw"]].to_numpy().tolist() == [[100, 50]]
    assert tables["availability"]["mw"].tolist() == [100, 100, 50, 50]
    lake = tables["units"].iloc[-1]
    assert lake[["storage_mwh", "efficiency"]].tolist() == pytest.approx([160, 0.72])
    for told in ("left out: gas", "grid: off", "not read: generators.ramp_limit_up, stores"):
        assert told in notes


@pytest.mark.parametrize(
    ("name", "old", "new", "told"),
    [
        ("lines.csv", "Al/St 240/40 4", "Unheard", "lines.csv, line 3: The reactance of the type"),
        ("loads-p_set.csv", "180.0", "much", 'line 3, column town: "much"'),
        ("loads-p_set.csv", "1,180.0", "", "1 rows for 2 snapshots"),
    ],
)
def test_a_fault_names_its_place(name, old, new, told, tmp_path):
    shutil.copytree(SAMPLES / "pypsa", tmp_path, dirs_exist_ok=True)
    write(tmp_path, name, (tmp_path / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=told):
        read(tmp_path)


@needs_public_files
def test_flows_in_pypsas_own_ac_dc_example_equal_pypsas():
    schedules = """time,unit,mw
        2015-01-01T00:00Z,Manchester Wind,1458.8102
        2015-01-01T00:00Z,Norway Wind,520.0358
        2015-01-01T00:00Z,Frankfurt Wind,1188.1342"""
    links = """time,link,mw
        2015-01-01T00:00Z,Norwich Converter,100
        2015-01-01T00:00Z,Norway Converter,-300
        2015-01-01T00:00Z,Bremen Converter,200
        2015-01-01T00:00Z,DC link,50"""
    planned = {
        "schedules": rows("schedules", schedules),
        "dc_schedules": rows("dc_schedules", links),
    }
    flows = our_flows(PUBLIC / "grids/pypsa_ac_dc_meshed.nc", **planned)
    theirs = [-179.3092, 421.9496, 32.9305, 132.9305, -167.0695, -93.513, -790.0864]
    assert list(flows.values()) == pytest.approx(theirs, abs=1e-3)
