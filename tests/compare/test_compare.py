"""Made-up published series against made-up results, with the errors worked out beforehand."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest

import gridclock as api
from gridclock.core.calendar import CYCLE, QUARTER_HOUR
from tests.settlement.made_up import START, cycle_times, cycles
from tests.support import gridclock, rows

PRICES = """time,area,kind,product,direction,detail,activation,status,resolution_s,price_eur_mwh
    2026-03-10T09:00:00Z,A,activated,afrr,up,,,,,100.01
    2026-03-10T09:00:04Z,A,activated,afrr,up,,,,,97
    2026-03-10T11:00:00Z,A,activated,afrr,up,,,,,97
    2026-03-10T09:00:00Z,10Y-A,activated,afrr,up,A06,,,900,150
    2026-03-10T09:00:00Z,10Y-A,activated,afrr,up,A07,,,900,160
    2026-03-10T09:00:00Z,10Y-A,activated,afrr,down,A06,,intermediate,900,999
    2026-03-10T09:00:00Z,10Y-A,activated,afrr,down,A06,,,900,20
    2026-03-10T09:00:00Z,A,activated,mfrr,up,,scheduled,,900,80
    2026-03-10T09:00:00Z,A,activated,mfrr,up,,,,900,95
    2026-03-10T09:00:00Z,A,contracted,fcr,,,,,900,12
    2026-03-10T09:00:00Z,Elsewhere,activated,afrr,up,,,,900,12"""
VOLUMES = """time,area,kind,product,direction,to_area,resolution_s,mw
    2026-03-10T09:00Z,Block,activated,afrr,up,,900,25
    2026-03-10T09:00Z,A,activated,afrr,down,,60,0
    2026-03-10T09:10Z,A,activated,afrr,down,,60,28
    2026-03-10T09:00Z,A,exchanged,afrr,,B,900,6
    2026-03-10T09:00Z,B,exchanged,afrr,,A,900,0
    2026-03-10T09:00Z,B,imported,afrr,,,900,6
    2026-03-10T09:00Z,A,exported,netting,,,900,3
    2026-03-10T09:00Z,A,activated,mfrr,up,,900,16
    2026-03-10T09:15Z,A,activated,mfrr,up,,900,18
    2026-03-10T09:00Z,A,imported,mfrr,,,900,7
    2026-03-10T09:00Z,B,activated,afrr,up,,3600,5
    2026-03-10T09:15Z,B,activated,afrr,up,,3600,5"""


def results():
    """For five minutes each, A selects 10 MW at 100 EUR/MWh, 50 MW at 160, and -30 MW at 20."""
    times = cycle_times()
    selected, price = np.repeat([[10, 50, -30], [100, 160, 20]], 75, axis=1)
    flows = {"time": times, "from_area": "A", "to_area": "B", "process": "afrr", "mw": 6}
    auctions = {"time": [START, START + QUARTER_HOUR], "area": "A", "satisfied_mw": 17}
    return {
        "afrr_cycles": pd.concat(
            [cycles(times, "A", 6, 3, selected, price), cycles(times, "B", -6, selected=5)]
        ),
        "afrr_exchanges": pd.DataFrame(flows),
        "mfrr_results": pd.DataFrame(auctions).assign(price_eur_mwh=80, direct_up_price_eur_mwh=95),
        "mfrr_exchanges": rows(
            "mfrr_exchanges", "time,from_area,to_area,mw\n2026-03-10T09:00Z,B,A,7"
        ),
        "mfrr_activations": rows(
            "mfrr_activations",
            """time,provider,area,cri_zone,direction,mw,activation,starts_at
            2026-03-10T09:00Z,P,A,,up,10,scheduled,
            2026-03-10T09:00Z,P,A,,up,18,direct,2026-03-10T09:10Z""",
        ),
        "reported_prices": rows("reported_prices", PRICES),
        "reported_volumes": rows("reported_volumes", VOLUMES),
        "area_aliases": rows("area_aliases", "alias,area\n10Y-A,A\nblock,A\nblock,B"),
    }


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    made = api.Workspace.create(tmp_path_factory.mktemp("compare") / "a workspace")
    made.load(results())
    return made


def test_each_series_is_compared_at_its_publishers_resolution(workspace):
    card = workspace.compare()
    scores = card.scores.set_index(["area", "series", "resolution_s"])
    assert dict(
        zip(scores.index, scores[["compared", "within"]].to_numpy().tolist(), strict=True)
    ) == {
        ("A", "aFRR price, up", 4): [2, 1],
        ("10Y-A", "aFRR price, up, A06", 900): [1, 1],
        ("10Y-A", "aFRR price, up, marginal", 900): [1, 1],
        ("10Y-A", "aFRR price, down, A06", 900): [1, 1],
        ("A", "mFRR price, up, scheduled", 900): [1, 1],
        ("A", "mFRR price, up", 900): [1, 1],
        ("Block", "aFRR activated, up", 900): [1, 1],
        ("A", "aFRR activated, down", 60): [2, 1],
        ("A", "aFRR exchanged, to B", 900): [1, 1],
        ("B", "aFRR exchanged, to A", 900): [1, 1],
        ("B", "aFRR imported", 900): [1, 1],
        ("A", "netting exported", 900): [1, 1],
        ("A", "mFRR activated, up", 900): [2, 2],
        ("A", "mFRR imported", 900): [1, 1],
    }
    errors = ["median_error", "mean_error", "bias", "largest_error", "without_ours"]
    assert scores.loc[("A", "aFRR price, up", 4), errors].tolist() == pytest.approx(
        [1.505, 1.505, 1.495, 3, 1]
    )
    assert card.worst[["time", "error"]].to_numpy().tolist() == [
        [START + CYCLE, 3],
        [START + 150 * CYCLE, 2],
    ]
    for words in ("none of ours: Elsewhere", "aFRR activated in B", "FCR contracted price"):
        assert words in " ".join(card.notes)


def test_files_alone_give_the_same_scores(workspace):
    pd.testing.assert_frame_equal(api.compare(results()).scores, workspace.compare().scores)


def test_the_command_writes_a_chart_and_its_explain_commands_run(workspace):
    outcome = gridclock("compare", "--month", "2026-03", "-w", workspace.path)
    assert "within a cent of 6 of 7 published prices" in outcome.out
    assert "Published and ours" in (workspace.path / "reports/compare-2026-03.html").read_text()
    command = next(line for line in outcome.out.splitlines() if "gridclock explain" in line)
    assert "A has 100.00 EUR/MWh" in gridclock(*shlex.split(command)[1:]).out


def test_a_tolerance_can_be_set(workspace):
    days = ("--from", "2026-03-09", "--to", "2026-03-10")
    limits = ("--tolerance", 3, "--tolerance-mw", 2)
    outcome = gridclock("compare", *days, *limits, "--format", "json", "-w", workspace.path)
    found = json.loads(outcome.out)
    assert ({score["within_pct"] for score in found["scores"]}, found["worst"]) == ({100}, [])


def test_it_says_when_nothing_overlaps(workspace, tmp_path):
    outcome = gridclock("compare", "--day", "2026-03-11", "-w", workspace.path)
    assert outcome.code == 2
    assert "Nothing overlaps in 2026-03-11: the published series span 2026-03-10" in outcome.err
    card = api.Workspace.create(tmp_path).compare()
    assert card.scores.empty
    assert "there are no reported_prices" in card.notes[0]


ELIA = """\
DateTime;System imbalance;Marginal incremental price;Marginal decremental price;Imbalance price
2026-03-31T23:45:00+02:00;-650;100;30;291.19
2026-04-01T00:00:00+02:00;250;100;30;-69
"""


def test_from_a_publishers_file_to_a_score_and_its_reasons(tmp_path):
    """The second quarter-hour's alpha of 100 needs the first, in another day and month."""
    (tmp_path / "elia.csv").write_text(ELIA)
    workspace = api.Workspace.create(tmp_path / "workspace")
    (workspace.path / "gridclock.toml").write_text('[imbalance]\nrule = "belgium"\n')
    workspace.load(tmp_path / "elia.csv")
    assert "we have no results" in workspace.compare().notes[0]
    days = ("--from", "2026-03-31", "--to", "2026-04-01")
    assert gridclock("run", "matching", *days, "-w", workspace.path).code == 0
    card = workspace.compare()
    assert card.pairs["ours"].tolist() == pytest.approx([291.19, -70], abs=0.005)
    (command,) = card.worst["explain"]
    reasons = " ".join(gridclock(*shlex.split(command)[1:], "-w", workspace.path).out.split())
    for words in ("long, with -250 MW", "Alpha takes off 100.00", "elia.csv"):
        assert words in reasons
    page = workspace.report(day="2026-04-01").read_text()
    assert "within a cent of 0 of 1 published price" in page
    assert "Imbalance prices ran from" in page
