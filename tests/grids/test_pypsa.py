"""PyPSA networks. The samples were written by PyPSA 1.4, and the flows are those of its `lpf`."""

import shutil

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from tests.formats.support import read, write
from tests.grids.support import SAMPLES, our_flows
from tests.support import PUBLIC, needs_public_files, rows, utc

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


NETWORK = {
    "snapshots": ",snapshot\n0,2026-01-01 00:00:00",
    "buses": "name,v_nom\na,100\nb,100",
    "lines": "name,bus0,bus1,x,s_nom\nl,a,b,10,500",
    "generators": "name,bus,p_nom,p_set\ng,a,500,100",
    "loads": "name,bus,p_set\nd,b,100",
}


def network(folder, **changed):
    for name, text in (NETWORK | changed).items():
        write(folder, f"{name.replace('__', '-')}.csv", text)
    return read(folder)


def test_a_stated_reactance_counts_for_a_typed_line_only_once_pypsa_has_worked_it_out(tmp_path):
    typed = "name,bus0,bus1,x,type{}\nl,a,b,10,243-AL1/39-ST1A 110.0{}"
    with pytest.raises(InputError, match="The reactance of the type"):
        network(tmp_path, lines=typed.format("", ""))
    assert network(tmp_path, lines=typed.format(",x_pu", ",0.001"))[0]["branches"]["x_pu"][0] == 0.1


def test_infinite_bounds_signs_and_shared_names(tmp_path):
    tables, notes = network(
        tmp_path,
        lines="name,bus0,bus1,x,s_nom,v_ang_max\nl,a,b,10,inf,30",
        links="name,bus0,bus1,p_nom\nk,a,b,inf",
        generators="name,bus,p_nom,p_set,sign,marginal_cost\ng,a,inf,90,1,5\nshed,b,1e4,,0.001,3",
        storage_units="name,bus,p_nom,p_set\ng,a,20,10",
    )
    assert tables["units"][["unit", "max_mw", "cost_eur_mwh"]].to_numpy().tolist() == [
        ["g", 100, 5],
        ["shed", 10, 3000],
        ["storage g", 20, 0],
    ]
    assert tables["schedules"]["mw"].tolist() == [90, 0, 10]
    assert tables["dc_links"].loc[0, ["limit_mw", "reverse_limit_mw"]].tolist() == [100, 0]
    for told in ("not monitored: l", "scheduled at 0: shed", "lines.v_ang_max", "peak load of 100"):
        assert told in notes


def test_uneven_snapshots_leave_no_hour_empty(tmp_path):
    stamps = "".join(f"\n{n},2026-01-01 0{hour}:00:00,2" for n, hour in enumerate((0, 2, 5)))
    tables, notes = network(
        tmp_path, snapshots=f",snapshot,objective{stamps}", loads__p_set=",d\n0,1\n1,2\n2,3"
    )
    assert tables["loads"]["mw"].tolist() == [1, 1, 2, 2, 2, 3, 3]
    assert "weightings are not read" in notes


def test_a_network_may_have_links_and_no_lines(tmp_path):
    tables, _ = network(tmp_path, lines="name", links="name,bus0,bus1,p_nom\nk,a,b,50")
    assert ("branches" in tables, tables["dc_links"]["limit_mw"].tolist()) == (False, [50])


def test_series_as_a_spreadsheet_saves_them(tmp_path):
    snapshots = ",snapshot\n0,10 Mar 2026 00:00\n1,10 Mar 2026 01:00"
    tables, notes = network(tmp_path, snapshots=snapshots, loads__p_set="sep=;\n;d\n0;7,5\n1;")
    assert tables["loads"]["mw"].tolist() == [7.5, 100]
    assert tables["loads"]["time"][0] == utc("2026-03-10T00:00")
    assert "loads-p_set with gaps, which the static value fills: d" in notes


@pytest.mark.parametrize(
    ("change", "told"),
    [
        ({"loads__p_set": ""}, "loads-p_set.csv: This file is empty"),
        ({"lines": "name,bus0,bus1,x\nl,a,b,inf"}, 'column x: "inf" is not a number'),
        ({"transformers": "name,bus0,bus1,x\nt,a,b,0.1"}, "line 2: This transformer has no s_nom"),
    ],
)
def test_what_cannot_be_meant_is_refused(change, told, tmp_path):
    with pytest.raises(InputError, match=told):
        network(tmp_path, **change)


def test_a_workbook_gives_what_the_folder_gives(tmp_path):
    expected = network(tmp_path / "csv")[0]
    with pd.ExcelWriter(path := tmp_path / "network.xlsx") as book:
        for name in NETWORK:
            pd.read_csv(tmp_path / f"csv/{name}.csv").to_excel(book, sheet_name=name, index=False)
    tables = read(path)[0]
    assert all(tables[name].equals(rows) for name, rows in expected.items())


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
