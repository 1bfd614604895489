"""Our flows on an imported grid, against pypowsybl's own DC load flow."""

import sys
import zipfile

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.engine.gates import check_inputs
from gridclock.formats.grids.dc_model import DcModel
from gridclock.solvers.grid import Network, balance, bus_injections, capacity_by_bus
from tests.formats.support import read, write
from tests.support import PUBLIC, needs_public_files, utc

pypowsybl = pytest.importorskip("pypowsybl")

UCTE = """##C 2007.05.01
##N
##ZBE
BAAAAA1  A            0 2 400.00    0.00 0.00000 -300.00 0.00000 0000.00 -1000.0 9000.00 -9000.0
##ZNL
NBBBBB1  B            0 0         300.00 0.00000 0.00000 0.00000
##L
BAAAAA1  NBBBBB1  1 0 0.0000 10.000 0.000000   1000
BAAAAA1  NBBBBB1  2 0 0.0000 20.000 0.000000   1000
BAAAAA1  NBBBBB1  3 8 0.0000 20.000 0.000000   1000
"""


def our_flows(path):
    tables, _ = read(path)
    check_inputs(tables, [])
    grid = Network.from_frames(tables["buses"], tables["branches"])
    injections = bus_injections(grid, tables, pd.DatetimeIndex(tables["loads"]["time"][:1]))
    balanced = balance(grid, injections, capacity_by_bus(grid, tables["units"]))
    return dict(zip(tables["branches"]["branch"], grid.flows(balanced)[:, 0], strict=True))


def their_flows(path):
    """With the gap spread as we spread it: by each unit's maximum, regardless of its limits."""
    network = pypowsybl.network.load(str(path))
    rules = pypowsybl.loadflow.Parameters(provider_parameters={"useActiveLimits": "false"})
    pypowsybl.loadflow.run_dc(network, rules)
    flows = network.get_branches()["p1"].dropna().rename(str.strip).to_dict()
    for name, row in network.get_3_windings_transformers().iterrows():
        flows |= {f"{name} winding {leg}": row[f"p{leg}"] for leg in "123"}
    return flows


@needs_public_files
@pytest.mark.parametrize("name", ["3nodes_pst.uct", "TestCase12Nodes.uct", "MicroGrid.zip"])
def test_public_grids(name):
    path = PUBLIC / "grids" / name
    assert our_flows(path) == pytest.approx(their_flows(path), abs=0.001)


@pytest.mark.parametrize(("kind", "name"), [("PSS/E", "grid.raw"), ("CGMES", "grid.zip")])
def test_ieee_grid_in_another_format(kind, name, tmp_path):
    network = pypowsybl.network.create_ieee14()
    units = network.get_generators()
    network.update_generators(
        id=units.index, max_p=units["target_p"] * 2, min_p=units["target_p"] * 0
    )
    network.save(str(tmp_path / name), kind)
    assert our_flows(tmp_path / name) == pytest.approx(their_flows(tmp_path / name), abs=0.001)


@needs_public_files
def test_cgmes_profiles_in_a_folder_are_one_grid_zipped_or_not(tmp_path):
    with zipfile.ZipFile(PUBLIC / "grids/MicroGrid.zip") as archive:
        archive.extractall(tmp_path)
    for path in tmp_path.glob("*/*_BE_*.xml"):
        with zipfile.ZipFile(path.with_suffix(".zip"), "w") as archive:
            archive.write(path, path.name)
        path.unlink()
    assert our_flows(tmp_path / "MicroGrid") == our_flows(PUBLIC / "grids/MicroGrid.zip")


def test_ucte_names_zones_limits_and_time(tmp_path):
    path = write(tmp_path, "20260310_1030_FO2_UX0.txt", UCTE)
    tables, notes = read(path)
    assert tables["buses"][["bus", "zone"]].to_numpy().tolist() == [
        ["BAAAAA1", "BE"],
        ["NBBBBB1", "NL"],
    ]
    assert tables["branches"]["limit_mw"].tolist() == pytest.approx([3**0.5 * 380] * 2, abs=0.001)
    assert tables["loads"]["time"][0] == utc("2026-03-10T09:30")
    assert list(our_flows(path).values()) == pytest.approx([200, 100])
    assert "1 connection left out" in notes


def test_damaged_grid_and_missing_extra(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="This grid cannot be read"):
        read(write(tmp_path, "grid.raw", "not a grid"))
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    with pytest.raises(InputError, match="`grids` extra"):
        read(write(tmp_path, "grid.uct", UCTE))


def test_dc_links_carry_their_setpoints():
    network = pypowsybl.network.create_four_substations_node_breaker_network()
    links = DcModel(network).tables()["dc_schedules"]
    assert links[["link", "limit_mw", "mw"]].to_numpy().tolist() == [
        ["HVDC1", 300, 10],
        ["HVDC2", 300, 80],
    ]


def test_pomato_case_with_no_availability_and_its_index_last(tmp_path):
    write(tmp_path, "nodes.csv", "index,zone\nn1,BE\nn2,NL")
    write(tmp_path, "lines.csv", "node_i,node_j,x_pu,capacity,index\nn1,n2,0.01,900,l1")
    write(tmp_path, "plants.csv", ",node,g_max,mc_el\np1,n1,100,12.5")
    tables, _ = read(tmp_path)
    assert tables["branches"]["branch"].tolist() == ["l1"]
    assert tables["units"].loc[0, ["unit", "kind", "max_mw"]].tolist() == ["p1", "thermal", 100]
