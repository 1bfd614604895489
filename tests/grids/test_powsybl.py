"""Our flows on an imported grid, against pypowsybl's own DC load flow."""

import sys
import zipfile

import pytest

from gridclock.core.errors import InputError
from tests.formats.support import read, write
from tests.grids.support import SAMPLES, computed, our_flows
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


def their_flows(path):
    """With the gap spread as we spread it: by each unit's maximum, regardless of its limits."""
    network = pypowsybl.network.load(str(path))
    units, ours = network.get_generators(), read(path)[0]["units"].set_index("unit")
    most = ours["max_mw"].reindex(units.index.str.strip()).fillna(0).to_numpy()
    started = units["target_p"].replace(0, 2e-4).to_numpy()  # One at 0 would take no share.
    network.update_generators(id=units.index, min_p=most * 0 - 1e4, max_p=most, target_p=started)
    for kind in ("vsc", "lcc"):
        stations = getattr(network, f"get_{kind}_converter_stations")().index
        getattr(network, f"update_{kind}_converter_stations")(
            id=stations, loss_factor=[0.0] * len(stations)
        )
    links = network.get_hvdc_lines().index
    network.update_hvdc_lines(id=links, r=[0.0] * len(links))
    rules = pypowsybl.loadflow.Parameters(
        component_mode=pypowsybl.loadflow.ComponentMode.ALL_CONNECTED,
        hvdc_ac_emulation=False,
        provider_parameters={"useActiveLimits": "false"},
    )
    pypowsybl.loadflow.run_dc(network, rules)
    flows = network.get_branches()["p1"].dropna().rename(str.strip).to_dict()
    for name, row in network.get_3_windings_transformers().iterrows():
        flows |= {f"{name} winding {leg}": row[f"p{leg}"] for leg in "123"}
    return flows


@pytest.mark.parametrize(
    "example",
    [
        "eurostag_tutorial_example1_network",
        "eurostag_tutorial_example1_with_tie_lines_and_areas",
        "four_substations_node_breaker_network",
        "metrix_tutorial_six_buses_network",
        "micro_grid_be_network",
        "micro_grid_nl_network",
        "ieee57",
        "ieee300",
    ],
)
def test_its_own_examples_as_xiidm(example, tmp_path):
    """With more load: in a surplus pypowsybl takes no unit below 0, and we do."""
    network, path = getattr(pypowsybl.network, f"create_{example}")(), tmp_path / "grid.xiidm"
    first = network.get_loads().head(1)
    network.update_loads(id=first.index, p0=first["p0"] + 150)
    network.save(str(path), "XIIDM")
    assert our_flows(path) == pytest.approx(their_flows(path), abs=0.001)


@needs_public_files
@pytest.mark.parametrize(
    "name", ["3nodes_pst.uct", "TestCase12Nodes.uct", "MicroGrid.zip", "CGMES_Full.zip"]
)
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


def test_dc_links_carry_their_setpoints_within_the_operators_range(tmp_path):
    network = pypowsybl.network.create_four_substations_node_breaker_network()
    ranges = {"opr_from_cs1_to_cs2": 200.0, "opr_from_cs2_to_cs1": 50.0}
    network.create_extensions("hvdcOperatorActivePowerRange", id="HVDC1", **ranges)
    tables, _ = read(write(tmp_path, "grid.xml", network.save_to_string()))
    limits = tables["dc_links"][["limit_mw", "reverse_limit_mw"]]
    assert limits.to_numpy().tolist() == [[200, 50], [300, 300]]
    assert tables["dc_schedules"]["mw"].tolist() == [10, 80]


def test_of_several_limit_sets_the_least_counts_and_names_are_kept():
    tables, notes = read(SAMPLES / "cgmes-two-limit-sets")
    assert tables["branches"]["limit_mw"].tolist() == pytest.approx([346.41] * 2)
    assert "2 elements with several limit sets" in notes
    names = [name for table in ("buses", "branches", "units") for name in tables[table]["name"]]
    assert names == ["Ash", "Beech", "Ash - Beech 1", "Ash - Beech 2", "Ash plant", "Beech plant"]
    cri = computed("cri", "cgmes-two-limit-sets")["cri"].set_index(["cri_zone", "direction"])
    assert list(cri.index[cri["level"] == "high"]) == [("BE", "up"), ("NL", "down")]


@needs_public_files
def test_every_branch_of_the_microgrid_has_a_limit_and_its_phase_shifters_a_range():
    branches = read(PUBLIC / "grids/CGMES_Full.zip")[0]["branches"]
    shifters = branches.dropna(subset="min_shift_deg")
    assert (branches["limit_mw"].count(), len(shifters)) == (17, 4)
    assert shifters["shift_deg"].between(shifters["min_shift_deg"], shifters["max_shift_deg"]).all()


def test_the_boundary_set_may_lie_apart_and_is_named_when_it_is_missing(tmp_path):
    folder = SAMPLES / "cgmes-boundary-zip"
    apart = write(tmp_path, "boundary.zip", (folder / "boundary.zip").read_bytes())
    for paths in ([folder], [apart, folder / "model.zip"]):
        tables, _ = read(*paths)
        assert tables["branches"]["limit_mw"].tolist() == pytest.approx([346.41] * 2)
        assert tables["schedules"]["mw"].tolist() == [600, 400]
    with pytest.raises(InputError, match="The boundary set is missing"):
        read(folder / "model.zip")
    with pytest.raises(InputError, match="only a boundary set"):
        read(apart)


def test_a_unit_with_blank_limits_is_held_at_its_setpoint():
    tables, notes = read(SAMPLES / "ucte-blank-unit-limits")
    small = tables["units"].set_index("unit").loc["BSMALL11_generator"]
    assert (small["min_mw"], small["max_mw"], "BSMALL11_generator" in notes) == (10, 10, True)
    cri = computed("cri", "ucte-blank-unit-limits")["cri"].dropna(subset="cap_mw")
    assert cri[["cri_zone", "direction", "cap_mw"]].to_numpy().tolist() == [["FR", "down", 160.8]]


def test_what_psse_states_is_honoured_or_named():
    tables, notes = read(SAMPLES / "made_up.raw")
    assert tables["loads"]["mw"].tolist() == [100 + 30 + 20, 10]
    assert tables["dc_links"]["limit_mw"][0] == 60
    shifter = tables["branches"].iloc[-1]
    assert shifter[["min_shift_deg", "shift_deg", "max_shift_deg"]].tolist() == [-20, 5, 20]
    for told in ("impedance correction", "not monitored: L-1-2-2", "disconnected: B2-G1", "B2-SH1"):
        assert told in notes


def test_what_ucte_states_and_is_dropped_or_altered_is_named(tmp_path):
    text = UCTE.replace("1 0 0.0000 10.000", "1 0 0.0000 0.0100").replace("-1000.0", "-0100.0")
    _, notes = read(write(tmp_path, "grid.uct", f"{text}##E\nBE NL   300.0\n"))
    for told in ("##E", "raised to 0.05 ohm: BAAAAA1  NBBBBB1  1", "setpoint: BAAAAA1"):
        assert told in notes
