import zipfile

import pandas as pd
import pytest

from gridclock.core.errors import InputError
from gridclock.engine.gates import check_inputs
from gridclock.formats import combine, read_paths
from gridclock.formats.grids import matpower, pomato
from gridclock.settings import Settings
from gridclock.settings.files import FileSettings
from gridclock.tables.frames import without_origin
from tests.coupling.systems import NOON, first, run
from tests.support import PUBLIC, needs_public_files, utc

MATPOWER = """function mpc = made_up
mpc.baseMVA = 50;  % not 100
mpc.bus = [
  1 3  0 0 0 0 1 1 0 230 1 1.1 0.9;
  2 1 90 0 5 0 2 1 0 230 1 1.1 0.9;  % 5 MW of shunt
  7 4 10 0 0 0 2 1 0 230 1 1.1 0.9;
];
mpc.gen = [
  1, 0, 0, 0, 0, 1, 100, 1, 200, 20; 2 0 0 0 0 1 100 0 99 0
  2 0 0 0 0 1 100 1 ... continued
      100 0
];
mpc.branch = [
  1 2 0 0.1 0 80 0 0 0    0 1
  1 2 0 0.1 0  0 0 0 1.05 3 1
  1 2 0 0.1 0 80 0 0 0    0 0
  2 7 0 0.1 0 80 0 0 0    0 1
];
mpc.gencost = [
  2 0 0 3 0.1 20 500 0 0 0;
  2 0 0 2 99 0 0 0 0 0;
  1 0 0 3 0 0 50 1000 100 4000;
];
mpc.dcline = [1 2 1 0 0 0 0 1 1 -30 30];
"""
POMATO = {
    "nodes.csv": "index,zone,lat,lon\nn1,A,50.5,4.5\nn2,B,,",
    "lines.csv": "index,node_i,node_j,x,x_pu,voltage,capacity,contingency,status\n"
    "l1,n1,n2,40,0.00025,400,900,True,online\nl2,n1,n2,40,0.00025,400,6e8,False,planned",
    "plants.csv": "index,node,g_max,mc_el,eta,storage_capacity,h_max,heatarea\n"
    "coal,n1,100,30,0.4,,50,town\nwind,n2,80,0,1,,0,\nlake,n2,20,1,0.75,90,0,\nlost,nan,5,1,1,,0,",
    "demand_el.csv": "timestep,utc_timestamp,n1,n2\n"
    "t0001,2019-01-01 00:00:00,10.5,0\nt0002,2019-01-01 01:00:00,11.5,0",
    "availability.csv": "index,timestep,plant,availability\n0,t0002,wind,-3e-19\n1,t0001,wind,0.5",
    "inflows.csv": "timestep,lake,elsewhere\nt0001,3,4",
    "demand_h.csv": "timestep,town\nt0001,25",
    "net_export.csv": "timestep,node,net_export\nt0001,n1,4",
}


def read_pomato(changes=(), start=None, planned=True):
    members = {f"case/{name}": text.encode() for name, text in (POMATO | dict(changes)).items()}
    return pomato.read_case("made.zip", members, start, FileSettings(planned_lines=planned))


@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_a_matpower_case(encoding, newline):
    content = MATPOWER.replace("\n", newline).encode(encoding)
    tables = matpower.read_case("made.m", content, NOON).tables
    branches, units = tables["branches"], tables["units"].set_index("unit")
    assert matpower.is_case(content)
    assert tables["buses"][["bus", "zone"]].to_numpy().tolist() == [["1", "1"], ["2", "2"]]
    assert first(tables["loads"], "bus") == {"2": 95}
    assert branches["x_pu"].tolist() == pytest.approx([0.2, 0.21])
    assert branches["limit_mw"].isna().tolist() == [False, True]
    assert branches[["shift_deg", "_line"]].to_numpy().tolist() == [[0, 14], [3, 15]]
    assert units["cost_eur_mwh"].to_dict() == {"gen1": 42, "gen3": 40}
    assert tables["dc_links"]["limit_mw"].tolist() == [30]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 90", "2 1 9O", 'line 5: "9O" is not a number'),
        ("2 1 90 0", "2 1 90", "line 5: This row of bus has 12 numbers, not 13"),
        ("0.9;\n];", "0.9;", "line 3: The matrix bus is not closed"),
        ("mpc.dcline", "mpc.bus(:, 3) = mpc.bus(:, 3) / rand;\nmpc.dcline", "line 24: .* in code"),
        ("1 0 0 3 0 0", "1 0 0 4 0 0", "line 22: This cost curve lacks"),
        ("= 50;", "= base;", "baseMVA"),
    ],
)
def test_a_faulty_matpower_case_names_its_line(old, new, message):
    with pytest.raises(InputError, match=message):
        matpower.read_case("made.m", MATPOWER.replace(old, new).encode())


def test_a_pomato_case():
    reading = read_pomato()
    tables, units = reading.tables, reading.tables["units"].set_index("unit")
    check_inputs(tables, [])
    assert units["kind"].to_dict() == {"coal": "thermal", "wind": "renewable", "lake": "storage"}
    assert units.loc["coal", ["power_to_heat", "power_loss"]].tolist() == pytest.approx([1.7, 0.3])
    assert units["efficiency"].dropna().to_dict() == {"lake": 0.75}
    assert tables["branches"]["x_pu"].tolist() == pytest.approx([0.025, 0.025])
    assert tables["branches"]["limit_mw"].isna().tolist() == [False, True]
    assert tables["loads"].set_index("time")["mw"].to_dict() == {
        utc("2019-01-01"): 6.5,
        utc("2019-01-01 01:00"): 11.5,
    }
    assert tables["availability"].sort_values("time")["mw"].tolist() == [40, 0]
    assert first(tables["inflows"], "unit") == {"lake": 3}
    assert any("line 5: lost (5 MW) has no node" in note for note in reading.notes)


def test_a_pomato_case_can_be_moved_in_time_and_lose_its_planned_lines():
    tables = read_pomato(start=NOON, planned=False).tables
    assert tables["loads"]["time"].min() == NOON
    assert tables["branches"]["branch"].tolist() == ["l1"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("nodes.csv", "index,lat\nn1,5", "nodes.csv, line 1: There is no column zone"),
        ("inflows.csv", "timestep,x,lake\nt1,1,2\nt2,1,much", 'line 3, column lake: "much"'),
        ("demand_el.csv", "timestep,n1\nt0001,", "line 2, column n1: This value is missing"),
        ("inflows.csv", "timestep,lake\nnoon,3", 'line 2, column timestep: "noon"'),
        ("availability.csv", "timestep,mill\nt1,1", "line 2, column mill: This plant is not in"),
    ],
)
def test_a_faulty_pomato_case_names_its_cell(name, text, message):
    with pytest.raises(InputError, match=message):
        read_pomato({name: text})


def test_a_pomato_folder_reads_like_its_zip(tmp_path):
    (tmp_path / "case").mkdir()
    with zipfile.ZipFile(tmp_path / "case.zip", "w") as archive:
        for name, text in POMATO.items():
            (tmp_path / "case" / name).write_text(text)
            archive.writestr(name, text)
    folder, packed = (combine(read_paths([tmp_path / n], Settings())) for n in ("case", "case.zip"))
    assert len(folder) == 7
    for name, frame in folder.items():
        pd.testing.assert_frame_equal(without_origin(frame), without_origin(packed[name]))


@needs_public_files
def test_the_public_118_bus_case_costs_what_pglib_publishes():
    """PGLib-OPF's baseline is 9.3101e4; its DC model counts resistance in, which ours does not."""
    path = PUBLIC / "grids" / "pglib_opf_case118_ieee.m"
    tables = matpower.read_case(path.name, path.read_bytes()).tables
    costs = run("couple", tables, method="nodal")["market_costs"]
    assert costs["generation_cost_eur"].item() == pytest.approx(93_101, rel=5e-4)


@needs_public_files
def test_the_german_case_passes_the_gate():
    tables = combine(read_paths([PUBLIC / "grids" / "DE_2020.zip"], Settings()))
    check_inputs(tables, [])
    assert (len(tables["buses"]), len(tables["branches"]), tables["loads"]["time"].nunique()) == (
        636,
        1450,
        168,
    )
