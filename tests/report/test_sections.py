"""Small days on which one thing happens."""

import re
from datetime import timedelta

import pytest

from gridclock.analysis.report.content import Urgency
from gridclock.core.calendar import month_period
from gridclock.core.checks import Check
from gridclock.core.errors import InputError
from gridclock.store.workspace import Workspace
from gridclock.tables import TABLES
from gridclock.timeline import FLOWS, run_flow
from tests.report.support import (
    DAY,
    as_dicts,
    block,
    page_of,
    period_of,
    publish,
    run_of,
    sections,
)
from tests.support import gridclock, utc


def headlines(section, urgency=Urgency.ACT):
    return [finding.headline for finding in section.findings if finding.urgency is urgency]


def load(workspace, folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    outcome = gridclock("load", *(folder / f"{name}.csv" for name in files), "-w", workspace.root)
    assert outcome.code == 0, outcome.err


def run(workspace, flow):
    return list(run_flow(workspace, FLOWS[flow], FLOWS[flow].slots(DAY, workspace.settings)))


@pytest.fixture(scope="module")
def blank(tmp_path_factory):
    return sections(Workspace.create(tmp_path_factory.mktemp("blank")))


def test_an_empty_day_says_so_in_every_section(blank):
    report = dict(blank)
    assert headlines(report.pop("runs")) == ["No flow has run for this period."]
    assert all(s.summary and not (s.blocks or s.findings or s.facts) for s in report.values())


SOURCES = (
    *("cri", "fb_domain", "zone_results", "shadow_prices", "bids"),
    *("bid_availability", "afrr_cycles", "violations", "redispatch_results", "flex_awards"),
    *("flex_results", "volume_matches", "tso_settlement", "provider_settlement", "flex_settlement"),
    *("mfrr_results", "imbalance_prices", "imbalance_terms"),
)


def test_loadings_are_told_without_a_grid_to_draw(demo, workspace):
    publish(workspace, branch_loadings=demo.snapshot().read("branch_loadings"))
    assert [listing.title for listing in sections(workspace)["grid"].blocks] == ["Peak loadings"]


@pytest.mark.parametrize("table", SOURCES)
def test_one_table_of_required_columns_is_shown(demo, blank, workspace, tmp_path, table):
    frame = demo.snapshot().read(table, period_of(demo))
    frame = frame[frame["time"] == frame["time"].iloc[-len(frame) // 4]]
    optional = [column.name for column in TABLES[table].columns if not column.required]
    publish(workspace, **{table: frame.drop(columns=optional).drop_duplicates()})
    page = page_of(workspace, tmp_path)
    told = page.xpath("//section[not(@id='runs')]/p[@class='summary']/text()")
    assert set(told) - {s.summary for s in blank.values()} or page.xpath(
        "//section[not(@id='runs')]/figure"
    )
    words = " ".join(page.xpath("//section//*[not(self::script)]/text()"))
    assert not re.search(r"\b(nan|NaT|None|NA)\b", words)


def test_a_tso_that_only_matches_is_told_of_its_mismatch_and_not_of_200_runs(workspace, tmp_path):
    header = "time,area,demand_mw,afrr_correction_mw,netting_correction_mw,residual_mw"
    cycles = (
        f"2026-03-10T12:{second // 60:02}:{second % 60:02},BE,40,-40,0,0,0,90"
        for second in range(0, 900, 4)
    )
    load(
        workspace,
        tmp_path,
        afrr_cycles="\n".join([f"{header},unsatisfied_mw,price_eur_mwh", *cycles]),
        platform_volumes="time,area,import_mwh,export_mwh\n2026-03-10T12:00,BE,12.5,0",
    )
    run(workspace, "matching")
    report = sections(workspace)
    assert headlines(report["runs"]) == []
    assert headlines(report["runs"], Urgency.LOOK) == ["1 flow did not run at all:"]
    (finding,) = report["mismatches"].findings
    assert finding.headline == "1 mismatch is open and must be resolved."
    assert finding.detail.startswith("It is the aFRR import of BE at 12:00. We count 10.000 MWh")
    assert gridclock(*finding.command.split()[1:], "-w", workspace.root).code == 0
    sample = dict(report["quality"].blocks[0].rows)
    assert (sample["time"], sample["platform_mwh"]) == ("12:00", "12.5")


def test_a_failed_run_shows_its_error_until_it_is_made_good(workspace, tmp_path):
    bids = "time,bid,product,provider,area,direction,volume_mw,price_eur_mwh\n"
    load(workspace, tmp_path, bids=bids + "2026-03-10T12:00,B,afrr,P,BE,up,5,90")
    load(workspace, tmp_path, demand="time,area,mw\n2026-03-10T12:00,BE,3")
    with pytest.raises(InputError, match="needs areas"):
        run(workspace, "replay")
    report = sections(workspace)
    (failed,) = (finding for finding in report["runs"].findings if "failed" in finding.headline)
    assert "needs areas" in failed.detail
    assert as_dicts(block(report["quality"], "Failed runs"))[0]["Made good"] == "no"

    load(workspace, tmp_path, areas="area,picasso,igcc\nBE,true,true")
    run(workspace, "replay")
    report = sections(workspace)
    assert headlines(report["runs"]) == []
    assert as_dicts(block(report["quality"], "Failed runs"))[0]["Made good"] == "yes"


def test_the_checks_of_a_failed_run_come_with_their_rows(workspace):
    sample = ({"time": "2026-03-10 11:00:00+00:00", "sum_eur": "0.01"},)
    rule = {"table": "tso_settlement", "statement": "Sums to `0`", "tool": "dbt", "rule": "zero"}
    checks = workspace.keep_checks([Check(**rule, passed=False, failing_rows=7, sample=sample)])
    workspace.record_failure(run_of(workspace, "settle", period_of(workspace), checks=checks), "No")
    quality = sections(workspace)["quality"]
    assert headlines(quality) == ["A failed check stopped settle."]
    listing = block(quality, "Failed in tso_settlement: Sums to 0")
    assert as_dicts(listing) == [{"time": "12:00", "sum_eur": "0.01"}]
    assert "Failing rows: 7." in listing.caption

    publish(workspace, stage="settle", checks=workspace.keep_checks([Check(**rule, passed=True)]))
    quality = sections(workspace)["quality"]
    assert headlines(quality) == []
    (drawer,) = block(quality, "Every check, by table").listings
    assert drawer.rows == [("failed earlier", "Sums to 0", "dbt", "settle", "2", "1")]
    assert block(quality, "Failed earlier in tso_settlement: Sums to 0").rows == listing.rows


def test_a_check_that_fails_daily_does_not_crowd_out_another(workspace):
    for days, statement in enumerate(["Once", *["Daily"] * 4]):
        check = Check(table="bids", statement=statement, tool="dbt", rule="r", passed=False)
        checks = workspace.keep_checks([check.model_copy(update={"failing_rows": days + 1})])
        publish(workspace, DAY + timedelta(days), checks=checks)
    quality = sections(workspace, month_period(DAY, workspace.settings.zone))["quality"]
    titles = [shown.title.removeprefix("Failed in bids: ") for shown in quality.blocks[:-1]]
    assert titles == ["Daily", "Daily", "Once"]
    assert "3 of 5 failures are shown" in quality.summary


def test_a_month_keeps_short_and_long_hours_apart(workspace):
    cycles = """
        time,area,demand_mw,afrr_correction_mw,netting_correction_mw,residual_mw,unsatisfied_mw,price_eur_mwh
        2026-03-10T10:00Z,BE,40,0,0,40,0,90
        2026-03-10T11:00Z,BE,-20,0,0,-20,0,10
    """
    publish(workspace, afrr_cycles=cycles)
    prices = sections(workspace, month_period(DAY, workspace.settings.zone))["prices"]
    (view,) = block(prices, "How aFRR demand was met").views
    assert [bars["y"][9] for bars in view.traces if bars["name"] == "Own bids"] == [10, -5]
    assert block(prices, "aFRR price").common.traces[0]["type"] == "heatmap"


def test_each_update_of_the_cri_is_held_against_the_one_before(workspace):
    for issued, level in (("09 21", "low,"), ("10 03", "high,0"), ("10 10", "medium,-42")):
        cri = f"""
            time,cri_zone,direction,level,cap_mw,branch,outage
            2026-03-10T13:00Z,Liège,up,{level},L12,L9
            2026-03-10T14:00Z,Liège,up,low,,,
        """
        publish(workspace, stage="cri", effective_at=utc(f"2026-03-{issued}:00"), cri=cri)
    section = sections(workspace)["cri"]
    limit = "branch L12 if L9 trips"
    assert block(section, "What each update changed").rows == [
        ("04:00", "Liège", "up", "low", "high", "14:00 to 15:00", "0.0", limit),
        ("11:00", "Liège", "up", "high", "medium", "14:00 to 15:00", "42.0", limit),
    ]
    chart = block(section, "CRI by zone and hour")
    assert [view.traces[0]["text"][0][14] for view in chart.views] == ["▲42", "", "▲0", "▼42"]


def test_an_hour_shows_its_strictest_quarter_hour(workspace):
    cri = """
        time,cri_zone,direction,level,cap_mw
        2026-03-10T13:00Z,Z,up,low,
        2026-03-10T13:15Z,Z,up,medium,80
        2026-03-10T13:30Z,Z,up,medium,30
    """
    publish(workspace, cri=cri)
    (row,) = as_dicts(block(sections(workspace)["cri"], "Zones at risk"))
    assert (row["Level"], row["Hours"], row["Least cap"]) == ("medium", "1", "30.0")


def test_a_domain_of_two_zones_shows_their_ranges(workspace):
    publish(
        workspace,
        fb_domain="time,cnec,ram_mw,ptdf_A,ptdf_B\n2026-03-10T13:00Z,c,100,0.5,0",
        net_position_ranges="time,zone,min_mw,max_mw\n2026-03-10T13:00Z,A,-50,200",
    )
    (bars,) = block(sections(workspace)["domain"], "Net positions").views[0].traces
    assert (bars["y"], bars["base"], bars["x"]) == (["A", "B"], [-50, None], [250, None])


def test_a_month_adds_up_its_own_days_to_the_cent(workspace):
    header = "time,provider,up_mwh,down_mwh,amount_eur\n"
    for day, amount in (
        (DAY, "0.10"),
        (DAY + timedelta(21), "1000.20"),
        (DAY + timedelta(22), "7"),
    ):
        start = period_of(workspace, day).start.isoformat()
        publish(workspace, day, provider_settlement=f"{header}{start},007,1,0,{amount}")
    section = sections(workspace, month_period(DAY, workspace.settings.zone))["settlement"]
    (row,) = as_dicts(block(section, "With providers"))
    assert (row["Provider"], row["aFRR up"], row["Total"]) == ("007", "2.000", "1,000.30")


@pytest.mark.parametrize(
    ("anchor", "headline", "table", "text"),
    [
        (
            "flexibility",
            "The flexibility market left congestion in 1 quarter-hour.",
            "flex_results",
            "time,cost_eur,imbalance_mw,status\n{},0,0,overflow",
        ),
        (
            "settlement",
            "1.500 MWh have no price.",
            "provider_settlement",
            "time,provider,up_mwh,down_mwh,amount_eur,unpriced_mwh\n{},P,1.5,0,0,1.5",
        ),
    ],
)
def test_what_somebody_must_act_on_comes_first(workspace, tmp_path, anchor, headline, table, text):
    publish(workspace, **{table: text.format("2026-03-10T13:00Z")})
    page = page_of(workspace, tmp_path)
    assert page.xpath("//section/@id")[0] == "attention"
    assert page.xpath(f"//ul[@class='findings act']/li[a/@href='#{anchor}']//strong/text()") == [
        headline
    ]


def test_money_of_a_closed_month_that_has_changed_needs_action(workspace):
    paid = "time,provider,up_mwh,down_mwh,amount_eur\n2026-03-10T13:00Z,P,1,0,90"
    corrections = """
        time,run,role,party,item,before_eur,after_eur,difference_eur,difference_mwh,booked
        2026-03-10T13:00Z,1,provider,P,afrr_energy,90,85.5,-4.5,0,false
    """
    differences = """
        time,document,area,item,own_eur,platform_eur,difference_eur
        2026-03-10T13:00Z,statement,BE,netting,10,12,2
    """
    publish(
        workspace,
        provider_settlement=paid,
        corrections=corrections,
        statement_differences=differences,
    )
    section = sections(workspace)["settlement"]
    assert headlines(section) == [
        "The platform's amounts differ from ours on 1 line.",
        "Corrections to 1 line of a closed month are not booked.",
    ]
    assert block(section, "Corrections").rows == [
        ("1", "P", "aFRR energy", "no", "\N{MINUS SIGN}4.50")
    ]
