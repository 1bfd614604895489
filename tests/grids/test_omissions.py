"""What pypowsybl's importers drop or alter is mended, named or refused."""

import json
import re

import pytest

from gridclock.core.errors import InputError
from tests.formats.support import read, write
from tests.grids.support import SAMPLES
from tests.grids.test_powsybl import UCTE, pypowsybl
from tests.support import PUBLIC, needs_public_files

RAW = (SAMPLES / "made_up.raw").read_text()
X_NODE = """##ZXX
XAAAA11  X            0 0          50.00 0.00000 0.00000 0.00000
##L
BAAAAA1  XAAAA11  1 0 0.0000 10.000 0.000000   1000
XAAAA11  NBBBBB1  1 0 0.0000 10.000 0.000000    500
"""
LOAD_Q = "<cim:EnergyConsumer.q>0</cim:EnergyConsumer.q>"
LINE_OFF = (
    '<cim:Equipment rdf:about="#_l1"><cim:Equipment.inService>false</cim:Equipment.inService>'
    "</cim:Equipment></rdf:RDF>"
)


def changed(folder, name, old, new):
    text = RAW if name.endswith("raw") else UCTE
    assert old in text
    return read(write(folder, name, text.replace(old, new, 1)))


def cgmes(folder, *changes):
    for path in (SAMPLES / "cgmes-two-limit-sets").iterdir():
        text = path.read_text()
        for profile, old, new in changes:
            text = text.replace(old, new) if profile in path.name else text
        write(folder, path.name, text)
    return folder


@pytest.mark.parametrize(
    ("name", "old", "new", "told"),
    [
        ("g.raw", "3,'1',1,2,1,10.0", "9,'1',1,2,1,10.0", "Load: bus not found I: 9"),
        ("g.raw", "1,2,'2',0.0", "1,2,'1',0.0", "Duplicated NonTransformerBranch"),
        ("g.raw", "'1',0.0,0.1,", "'1',0.0,0.0,", "X fixed"),
        ("g.uct", "##L\n", X_NODE, "1 X-node whose load or generation is left out"),
        ("g.uct", "##L\n", "##DD\nremark\n##L\n", "not read: ##DD"),
        ("g.uct", "-300.00", "       ", "active power is undefined"),
        ("g.uct", "##L\n", "##R\nBAAAAA1  NBBBBB1  1\n##L\n", "1 regulation left out"),
    ],
)
def test_named(name, old, new, told, tmp_path):
    assert told in changed(tmp_path, name, old, new)[1]


@pytest.mark.parametrize(
    ("name", "old", "new", "told"),
    [
        ("g.raw", ", 33,", ", 34,", "revision 34.\nSave it as one of those that are read: 32,"),
        ("g.raw", "0, 100.0", "1, 100.0", "changes to another case"),
        ("g.raw", RAW[RAW.index("1,2,'2'") :], "", "breaks off in its acline data"),
        ("g.uct", "1  2 0 0.0", "1  1 0 0.0", "line 9: .* is also in line 8"),
        ("g.uct", "NBBBBB1  2", "NCCCCC1  2", 'line 9: There is no node "NCCCCC1"'),
        ("g.uct", "##C 2007.05.01", "##C", "line 1: .* UCTE-DEF of a known version"),
    ],
    ids=["revision", "changes", "cut", "twice", "node", "version"],
)
def test_refused(name, old, new, told, tmp_path):
    with pytest.raises(InputError, match=told):
        changed(tmp_path, name, old, new)


def test_an_isolated_psse_bus_is_left_out_with_all_that_is_on_it(tmp_path):
    tables, notes = changed(tmp_path, "g.raw", "220.0,1,", "220.0,4,")
    assert tables["buses"]["bus"].tolist() == ["B1", "B2"]
    assert (tables["loads"]["mw"].tolist(), len(tables["branches"])) == ([150], 2)
    assert "marked as isolated, and left out: B3" in notes


@pytest.mark.parametrize(
    ("ratings", "limit"), [("300.0,1000", 300), ("900.0,500", 200), ("0,0", 40)]
)
def test_a_vsc_link_is_limited_by_its_power_and_current_or_else_its_setpoint(
    ratings, limit, tmp_path
):
    tables, _ = read(write(tmp_path, "g.raw", RAW.replace("300.0,1000", ratings)))
    assert tables["dc_links"]["limit_mw"][1] == limit


@pytest.mark.parametrize("name", ["g.raw", "g.rawx"])
def test_revision_35(name, tmp_path):
    """Of the loads of 125, 90 and 100 MW, two get 25 MW of generation, and one has it on."""
    path, is_raw = tmp_path / name, name == "g.raw"
    options = {"psse.export.raw-format": str(is_raw).lower()}
    pypowsybl.network.create_ieee9().save(str(path), "PSS/E", options)
    assert "not read" not in read(path)[1]
    text = path.read_text()
    for mode in "10":
        text = re.sub(r"0\.0,0\.0,0,(''|\"\")", rf"25.0,5.0,{mode},\1", text, count=1)
    if is_raw:
        switch = "4,9,'1',0.0001,0,0,0,0,0,0,0,0,0,0,0,0,1,1,1,1,'S'\n"
        text = re.sub("(?=0 / END OF SYSTEM SWITCHING)", switch, text)
    else:
        case = json.loads(text)
        case["network"]["sysswd"] = {"fields": ["ibus", "jbus", "ckt"], "data": [[4, 9, "1"]]}
        text = json.dumps(case)
    tables, notes = read(write(tmp_path, name, text))
    assert tables["loads"]["mw"].tolist() == [100, 90, 100]
    assert "not read: its system switching devices" in notes
    assert len(tables["buses"]) == 9


def test_cgmes_setpoints_and_service_states_are_honoured(tmp_path):
    changes = ("SSH", LOAD_Q, ""), ("SSH", "</rdf:RDF>", LINE_OFF), ("EQ", '"#_gu2"', '"#_gu1"')
    tables, notes = read(cgmes(tmp_path, *changes))
    assert (tables["loads"]["mw"].tolist(), tables["branches"]["branch"].tolist()) == (
        [1000],
        ["l2"],
    )
    assert "GeneratingUnit that they share: g1, g2" in notes


def test_cgmes_equipment_that_is_not_imported_is_named(tmp_path):
    unknown = ("", "EnergyConsumer", "PowerElectronicsConnection")
    no_setpoint = ("SSH", "<cim:RotatingMachine.p>-600</cim:RotatingMachine.p>", "")
    notes = read(cgmes(tmp_path, unknown, no_setpoint))[1]
    assert "1 element of the class PowerElectronicsConnection left out by pypowsybl: ld" in notes
    assert "no active power in the SSH profile, left at pypowsybl's default: g1" in notes


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        (">1000<", ">5<", "gives ld another setpoint"),
        ("FullModel", "DifferenceModel", "difference"),
    ],
)
def test_cgmes_profiles_that_are_not_one_model(old, new, told, tmp_path):
    write(tmp_path, "other.xml", (cgmes(tmp_path) / "model_SSH.xml").read_text().replace(old, new))
    with pytest.raises(InputError, match=told):
        read(tmp_path)


def test_a_cgmes_profile_in_another_encoding_than_it_declares(tmp_path):
    path = cgmes(tmp_path, ("EQ", "Ash plant", "Liège")) / "model_EQ.xml"
    path.write_bytes(path.read_text().encode("cp1252"))
    assert read(tmp_path)[0]["units"]["name"][0] == "Liège"


def test_a_missing_cgmes_profile_is_named(tmp_path):
    (cgmes(tmp_path) / "model_TP.xml").unlink()
    with pytest.raises(InputError, match="It has no TP profile"):
        read(tmp_path)


@needs_public_files
def test_nothing_of_the_microgrid_is_reported_lost_and_its_notes_use_names():
    notes = read(PUBLIC / "grids/CGMES_Full.zip")[1]
    assert "of the class" not in notes
    assert "of which the least counts: BE-Line_6, BE-Line_2, BE-Line_5 + NL-Line_5" in notes


def test_xiidm_extensions_that_bear_on_the_flows_are_named(tmp_path):
    network = pypowsybl.network.create_eurostag_tutorial_example1_network()
    network.create_extensions("activePowerControl", id="GEN", droop=4.0, participate=False)
    network.create_extensions("entsoeCategory", id="GEN", code=5)
    notes = read(write(tmp_path, "grid.xiidm", network.save_to_string()))[1]
    assert "not read: activePowerControl." in notes
