"""Grid models in workbooks and folders: JAO's static grid, and POMATO cases."""

import pandas as pd
import pytest

from gridclock.engine.gates import check_inputs
from tests.formats.support import read, write
from tests.support import PUBLIC, needs_public_files

LINES = [
    ["", "", "", "Substation_1", "Substation_2", "", "Maximum Current Imax (A)", "", "Electrical"],
    [
        "NE_name",
        "EIC_Code",
        "TSO",
        "Full_name",
        "Full_name",
        "Voltage_level(kV)",
        "Period 1",
        "Fixed",
        "Reactance_X(Ω)",
    ],
]
JAO = {
    "Lines": [
        *LINES,
        ["Ash - Föhre", "", "APG", "Ash", "Föhre", 400, 2000, 1000, 16],
        ["Ash - Föhre", "", "APG", "ASH ", "Foehre", 380, "", "", 14.44],
        ["Ash - Oak", "", "APG", "Ash", "Oak", 220, 1000, "", 4.84],
    ],
    "Tielines": [
        *LINES,
        ["Oak - Elm", "10T-AT-CZ-00001X", "APG", "Oak", "Elm", 220, 1000, "", 1],
        ["Elm - Oak", "10T-AT-CZ-00001X", "CEPS", "Elm", "Oak", 220, 500, "", 3.84],
    ],
    "Transformers": [
        [
            "Location",
            "",
            "",
            "Maximum Current Imax (A) primary",
            "Voltage_level(kV)",
            "",
            "Electrical",
        ],
        ["Full Name", "EIC_Code", "TSO", "Fixed", "Primary", "Secondary", "Reactance_X(Ω)"],
        ["TR Ash 1", "", "APG", 1000, 400, 231, 16],
        ["PST Ash", "", "APG", 1000, 400, 400, 16],
    ],
}
POMATO = {
    "nodes": [["index", "zone"], ["n1", "BE"], ["n2", "NL"]],
    "lines": [["node_i", "node_j", "x_pu", "capacity", "index"], ["n1", "n2", 0.01, 900, "l1"]],
    "plants": [["", "node", "g_max", "mc_el"], ["p1", "n1", 100, 12.5]],
    "net_position": [["timestep", "BE"], ["t1", 5]],
}


def workbook(path, sheets):
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        for title, cells in sheets.items():
            pd.DataFrame(cells).to_excel(book, sheet_name=title, header=False, index=False)
    return path


def test_ohms_and_amperes_become_per_unit_and_megawatts(tmp_path):
    tables, notes = read(workbook(tmp_path / "grid.xlsx", JAO))
    branches = tables["branches"].set_index("branch")
    assert tables["buses"].set_index("bus")["zone"].to_dict() == {
        "Ash 400": "AT",
        "Ash 220": "AT",
        "Föhre 400": "AT",
        "Oak 220": "AT",
        "Elm 220": "CZ",
    }
    assert branches["x_pu"].tolist() == pytest.approx([0.01] * 5)
    assert (branches["limit_mw"].dropna() / 3**0.5).tolist() == pytest.approx(
        [400, 220, 110, 400], abs=1e-3
    )
    assert "not monitored: Ash - Föhre #2" in notes
    assert "a reactance: PST Ash" in notes


@needs_public_files
def test_the_published_static_grid_passes_the_gate():
    tables, _ = read(PUBLIC / "grids/jao_static_grid.xlsx")
    check_inputs(tables, [])
    first = tables["branches"].set_index("branch").loc["Eula - Röhrsdorf 203"]
    assert first[["x_pu", "limit_mw"]].tolist() == pytest.approx([18.349 / 484, 301.03], rel=1e-5)


@pytest.mark.parametrize("as_workbook", [False, True])
def test_a_pomato_case_with_no_series_and_its_index_last(as_workbook, tmp_path):
    if as_workbook:
        workbook(tmp_path / "case.xlsx", POMATO)
    else:
        for name, cells in POMATO.items():
            write(tmp_path, f"{name}.csv", "\n".join(",".join(map(str, row)) for row in cells))
    tables, notes = read(tmp_path)
    assert tables["branches"]["branch"].tolist() == ["l1"]
    assert tables["units"].loc[0, ["unit", "kind", "max_mw"]].tolist() == ["p1", "thermal", 100]
    assert "not read: net_position" in notes
