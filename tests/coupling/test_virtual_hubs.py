"""JAO's domain as it is published, with the two hubs of ALEGrO."""

import shutil

import pandas as pd
import pytest

from tests.support import ROOT, gridclock

LINKS = "link,from_bus,to_bus,limit_mw\n"
EQUALITIES = "".join(
    f"{n};2026-03-10T10:00:00Z;Equality;NA;True;0;{ptdfs};\n"
    for n, ptdfs in enumerate(("1;1;0;0", "-1;-1;0;0", "1;1;1;1", "-1;-1;-1;-1"), start=3)
)
"""The rows by which JAO says that the two hubs cancel, and that all hubs do."""


def cleared(tmp_path, links="", settings=""):
    folder = shutil.copytree(ROOT / "tests/formats/faults/jao-hubs-coupling/input", tmp_path / "in")
    (folder / "gridclock.toml").write_text(settings)
    with (folder / "final_domain.csv").open("a") as domain:
        domain.write(EQUALITIES)
    if links:
        (folder / "dc_links.csv").write_text(LINKS + links)
    outcome = gridclock("compute", "couple", folder, tmp_path / "out")
    assert outcome.code == 0, outcome.err
    return pd.read_csv(tmp_path / "out/zone_results.csv"), outcome.err


def test_with_no_link_the_hubs_are_held_at_0(tmp_path):
    zones, warnings = cleared(tmp_path)
    assert zones["net_position_mw"].tolist() == pytest.approx([2000, -2000])
    assert zones["price_eur_mwh"].tolist() == pytest.approx([10, 50])
    assert "ALBE and ALDE of ALEGrO are held at 0" in warnings


@pytest.mark.parametrize(
    ("links", "settings"),
    [
        ("A,Ash,Beech,900", ""),
        ("A,Beech,Ash,900", ""),
        ("A,Ash,Beech,900\nB,Ash,Beech,0", '[coupling.virtual_hubs]\nA = ["ALBE", "ALDE"]'),
    ],
)
def test_the_link_takes_the_hubs_columns(links, settings, tmp_path):
    """0.3 x export - 0.2 x 900 on the link <= 600."""
    zones, warnings = cleared(tmp_path, links, settings)
    assert zones["net_position_mw"].tolist() == pytest.approx([2600, -2600])
    assert "held at 0" not in warnings
