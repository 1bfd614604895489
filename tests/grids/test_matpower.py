"""MATPOWER cases, against results worked out from its manual."""

import numpy as np
import pytest
from scipy.io import savemat

from gridclock.core.errors import InputError
from tests.formats.support import read, write
from tests.grids.support import SAMPLES, computed, our_flows

FEEDER = (SAMPLES / "feeder.m").read_text()
(DC_GRID,) = (path.read_text() for path in (SAMPLES / "matpower-dc-grid").iterdir())
OHMS = """
[F_BUS, T_BUS, BR_R, BR_X, ...
    BR_B] = idx_brch;
base_v = mpc.bus(1, BASE_KV) * 1e3;  % in volts
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (base_v^2 / (mpc.baseMVA * 1e6));
pf = 0.8; mpc.bus(:, PD) = mpc.bus(:, PD) .* pf;
%{
mpc.bus(:, PD) = 0;
%}
"""


@pytest.mark.parametrize(
    ("sample", "outputs", "cost"),
    [
        ("matpower-dc-grid", [300, 0], 3000),
        ("matpower-one-way-dcline", [130, 20], 6700),
        ("matpower-short-cost-curve", [0, 150], 3000),
    ],
)
def test_the_dispatch_keeps_to_what_the_case_states(sample, outputs, cost):
    results = computed("couple", sample, **{"coupling.method": "nodal"})
    assert results["schedules"]["mw"].tolist() == pytest.approx(outputs)
    assert results["market_costs"]["generation_cost_eur"].item() == pytest.approx(cost)


@pytest.mark.parametrize("method", ["ntc", "flow_based"])
def test_a_one_way_link_between_zones_does_not_run_backwards(method, tmp_path):
    ntc = "from_zone,to_zone,limit_mw\n1,2,500\n2,1,500"
    write(tmp_path, "ntc.csv", ntc if method == "ntc" else ntc.replace("500", "0"))
    write(tmp_path, "case.m", DC_GRID.replace("1 1 1 400 -400", "1 1 1 400 -30"))
    flow = computed("couple", tmp_path, **{"coupling.method": method})["dc_schedules"]["mw"].item()
    assert -400 <= flow <= 30 + 1e-6


def test_the_dispatch_of_the_case_is_its_schedules():
    loadings = computed("cri", "matpower-no-schedules")["branch_loadings"]
    assert loadings[["flow_mw", "n_1_flow_mw"]].to_numpy().tolist() == [[50, 100]] * 2


def test_kilowatts_and_ohms_are_converted_as_the_file_says(tmp_path):
    assert read(SAMPLES / "feeder.m")[0]["loads"]["mw"].tolist() == [0.25]
    tables, _ = read(write(tmp_path, "feeder.m", FEEDER.replace("0 0.02", "0 28.88") + OHMS))
    assert tables["branches"]["x_pu"].item() == pytest.approx(28.88 * 100 / 380**2)
    assert tables["loads"]["mw"].item() == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("code", "mw"),
    [
        ("k = 4, mpc.bus(:, PD) = mpc.bus(:, PD) * k", 1),
        ("fixed = 0; if fixed\n mpc.bus(2, PD) = 1;\nend", 0.25),
        ("if 0, mpc.bus(2, PD) = 1; else mpc.bus(2, PD) = 2; end", 2),
        ("for k = 1:3\n disp('a; b, %c')\nend\nmpc.bus(2, PD) = 3;", 3),
        ("return;\nmpc.bus(2, PD) = 1;", 0.25),
        ("[rows, columns] = size(mpc.bus); runpf(mpc)", 0.25),
        ("other.bus = [1 2 3];", 0.25),
    ],
)
def test_statements_take_effect_as_in_matlab(code, mw, tmp_path):
    assert read(write(tmp_path, "feeder.m", FEEDER + code))[0]["loads"]["mw"].item() == mw


def test_a_unit_with_no_bound_may_serve_the_whole_load(tmp_path):
    tables, notes = read(write(tmp_path, "feeder.m", FEEDER.replace("1 10 0;", "1 Inf -Inf;")))
    unit = tables["units"].loc[0, ["min_mw", "max_mw", "cost_eur_mwh"]]
    assert (unit.tolist(), "no bound on power" in notes) == ([-0.25, 0.25, 10], True)


@pytest.mark.parametrize("in_structure", [True, False])
def test_a_mat_file_gives_what_its_text_gives(in_structure, tmp_path):
    text = write(tmp_path, "case.m", FEEDER + 'mpc.bus_name = {"Ash"; "Beech"};')
    case = {
        "baseMVA": 100,
        "bus": [[1, 3, 0, 0, 0, 0, 1], [2, 1, 0.25, 0, 0, 0, 1]],
        "gen": [[1, 0, 0, 50, -50, 1, 100, 1, 10, 0]],
        "branch": [[1, 2, 0, 0.02, 0, 0, 0, 0, 0, 0, 1]],
        "gencost": [[2, 0, 0, 2, 10, 0]],
        "bus_name": np.array(["Ash", "Beech"], object),
        "reserves": {"req": [1, 2]},
    }
    savemat(
        path := tmp_path / "case.mat", {"mpc": case} if in_structure else case, do_compression=True
    )
    (tables, notes), expected = read(path), read(text)[0]
    assert {name: rows.to_csv() for name, rows in tables.items()} == {
        name: rows.to_csv() for name, rows in expected.items()
    }
    assert "not read: mpc.reserves." in notes


def test_mat_files_that_are_not_read(tmp_path):
    savemat(path := tmp_path / "case.mat", {"x": np.zeros(2**18)}, do_compression=True)
    with pytest.raises(InputError, match="a MAT-file with no case"):
        read(path)
    with pytest.raises(InputError, match="expands to more than 1 MB"):
        read(path, files={"max_expanded_mb": 1})
    with pytest.raises(InputError, match="cannot be opened"):
        read(write(tmp_path, "case.mat", path.read_bytes()[:200]))


def test_format_1_is_read():
    assert our_flows(SAMPLES / "old_case.m") == pytest.approx({"branch1": 100})


@pytest.mark.parametrize(
    "code",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.gen(1, :) = [];",
        "mpc.branch = mpc.branch(1:2, :);",
        "if rand > 0.5, mpc.bus(2, PD) = 1; end",
        "if rand > 0.5, return, end, mpc.bus(2, PD) = 1;",
        "mpc.bus(:, PD) /= 1000;",
        "[mpc.bus(2, PD), rest] = deal(1, 2);",
        "scale_the_loads",
        "load('other.mat')",
        "c = idx_dcline; mpc.gen(:, c.PMAX) = 0;",
        "k = 3; k = [4 5]; mpc.bus(:, k) = 0;",
        "mpc.bus(:, PD) = mpc.bus(:, PD) * mpc.bus(:, QD);",
        "mpc.bus(2, PD) = 9^9^9^9;",
    ],
)
def test_other_code_that_changes_the_case_is_refused_at_its_line(code, tmp_path):
    with pytest.raises(InputError, match=r"line 20: .* not understood"):
        read(write(tmp_path, "feeder.m", FEEDER + code))


def test_fields_that_are_not_read_are_named_and_names_are_kept(tmp_path):
    more = (
        "mpc.storage = [1 2 3];\nmpc.if.map = [1 1];\nmpc.bus_name = {'Ash; 5%'; 'Beech'};\ndisp(1)"
    )
    tables, notes = read(write(tmp_path, "feeder.m", FEEDER + more))
    assert "not read: mpc.storage, mpc.if.map." in notes
    assert tables["buses"]["name"].tolist() == ["Ash; 5%", "Beech"]


def test_in_a_meshed_dc_grid_the_resistances_share_out_the_flow(tmp_path):
    meshed = (
        DC_GRID.replace("  2 1 0 1 320", "  3 1 0 1 320 1.1 0.9 0;\n  2 1 0 1 320")
        .replace("Pacmax Pacmin", "Pacmax Pacmin P_g")
        .replace("1 1 1 400 -400", "1 1 1 400 -400 -90")
        .replace("2 2 1 400 -400", "2 2 1 400 -400 90")
        .replace("400 400 400 1;", "400 400 400 1;\n1 3 0.001 0 0 9 9 9 1;\n3 2 0.001 0 0 9 9 9 1;")
    )
    expected = {"branch1": 10, "dcbranch1": 60, "dcbranch2": 30, "dcbranch3": 30}
    assert our_flows(write(tmp_path, "meshed.m", meshed)) == pytest.approx(expected)
