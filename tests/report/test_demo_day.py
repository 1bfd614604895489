"""The demo's report, held against the tables that it is made from."""

from decimal import Decimal

import pytest

from gridclock.analysis.report.content import Chart
from gridclock.core.calendar import month_period
from tests.report.support import (
    DAY,
    MARKUP,
    as_dicts,
    block,
    charts_in,
    page_of,
    period_of,
    sections,
    with_markup,
)


@pytest.fixture(scope="module")
def report(demo):
    return sections(demo)


@pytest.fixture(scope="module")
def month(demo):
    return sections(demo, month_period(DAY, demo.settings.zone))


def figure(text):
    return Decimal(text.replace(",", "").replace("\N{MINUS SIGN}", "-"))


def charts_of(report):
    return [b for section in report.values() for b in section.blocks if isinstance(b, Chart)]


def test_every_section_has_something_to_show(report, month):
    assert all(section.blocks and section.summary for section in report.values())
    assert all(section.blocks and section.summary for section in month.values())


def test_every_choice_has_its_view(report, month):
    for chart in charts_of(report) + charts_of(month):
        combinations = 1
        for choice in chart.choices:
            combinations *= len(choice.options)
            assert len(set(choice.options)) == len(choice.options) > choice.chosen
        assert max(len(chart.views), 1) == combinations, chart.title


def test_every_axis_of_numbers_or_times_states_its_unit(report):
    units = ("MW", "Mvar", "EUR", "%", "°", "Europe/Brussels")
    for chart in charts_of(report):
        for view in filter(lambda view: view.traces, chart.views or [chart.common]):
            layout = chart.common.layout | view.layout
            for trace in view.traces:
                for side in "xy":
                    axis = layout[trace.get(f"{side}axis", side).replace(side, f"{side}axis")]
                    is_names = side == "y" and axis.get("type") == "category"
                    assert is_names or any(u in axis["title"]["text"] for u in units), chart.title


@pytest.mark.parametrize(
    ("title", "role", "party"),
    [("Between TSOs", "tso", "Area"), ("With providers", "provider", "Provider")],
)
def test_each_partys_total_is_that_of_its_statement(demo, report, month, title, role, party):
    statements = demo.snapshot().read("statements").query(f"role == '{role}'")
    expected = statements.groupby("party")["amount_eur"].sum().to_dict()
    for either in (report, month):
        listing = block(either["settlement"], title)
        assert {row[party]: figure(row["Total"]) for row in as_dicts(listing)} == expected
        assert figure(listing.total[-1]) == sum(expected.values())


def test_exchanged_energy_is_what_dbt_publishes(demo, report):
    published = demo.snapshot().read("daily_benefits").set_index("area")
    shown = as_dicts(block(report["prices"], "Exchanges by area"))
    assert [row["Area"] for row in shown] == list(published.index)
    for row in shown:
        for heading in ("aFRR import", "aFRR export", "Netting import", "Netting export"):
            expected = published.loc[row["Area"], heading.lower().replace(" ", "_") + "_mwh"]
            assert float(figure(row[heading])) == pytest.approx(expected, abs=1e-3)


def test_the_ways_of_meeting_demand_add_up_to_it(report):
    for view in block(report["prices"], "How aFRR demand was met").views:
        *ways, demand = (trace["y"] for trace in view.traces)
        assert list(map(sum, zip(*ways, strict=True))) == pytest.approx(demand, abs=0.02)


def test_the_merit_order_marks_all_filtered_volume(demo, report):
    verdicts = demo.snapshot().read("bid_availability")
    filtered = verdicts.query("status == 'unavailable' and cause != 'as_submitted'")
    views = block(report["merit-order"], "Merit order").views
    bars = [trace for view in views for trace in view.traces if trace.get("name") == "Filtered"]
    assert len(filtered) == sum(len(trace["width"]) for trace in bars) > 0
    assert filtered["volume_mw"].sum() == pytest.approx(sum(sum(t["width"]) for t in bars))


def test_hours_at_risk_are_those_of_the_cri_statistics(demo, report):
    statistics = demo.snapshot().read("cri_statistics")
    shown = as_dicts(block(report["cri"], "Zones at risk"))
    for level in ("medium", "high"):
        hours = sum(int(row["Hours"]) for row in shown if row["Level"] == level)
        assert hours == statistics[f"{level}_hours"].sum() > 0


def test_the_edges_that_bind_are_limits_with_a_shadow_price(demo, report):
    chart = block(report["domain"], "Slice through the market's point")
    period, planes = chart.choices
    traces = chart.views[period.chosen * len(planes.options)].traces
    (binding,) = (trace for trace in traces if trace.get("name") == "Binding limit")
    names = {text.splitlines()[0] for text in binding["hovertext"]}
    assert names & set(demo.snapshot().read("shadow_prices")["element"])


def test_every_check_of_every_run_is_listed(demo, report):
    snapshot = demo.snapshot()
    runs = {run.checks: run for run in snapshot.versions(period_of(demo))}.values()
    checks = {(c.table, c.statement, c.tool) for run in runs for c in snapshot.checks(run)}
    folder = block(report["quality"], "Every check, by table")
    assert sum(len(listing.rows) for listing in folder.listings) == len(checks)
    assert {row[2] for x in folder.listings for row in x.rows} == {"dbt", "Great Expectations"}


def test_a_month_of_one_day_says_what_is_lacking(month):
    headlines = [finding.headline for section in month.values() for finding in section.findings]
    assert "Nothing ran on 30 days:" in headlines
    assert any("the month from closing" in headline for headline in headlines)
    assert not any("missing" in headline for headline in headlines)


def test_names_stay_text_and_the_page_links_to_nothing(demo, tmp_path):
    page = page_of(with_markup(demo, tmp_path / "workspace"), tmp_path)
    assert page.xpath("//header/p/text()") == [MARKUP]
    assert f"Eastland{MARKUP}" in page.xpath("//td/text()")
    assert not page.xpath("//img | //*[@onerror] | //*[@src]")
    assert {link[0] for link in page.xpath("//a/@href")} == {"#"}
    assert "q" not in page.xpath("//code/text()")
    views = [view for chart in charts_in(page) for view in (chart["common"], *chart["views"])]
    templates = {
        trace.get(kind, "")
        for view in views
        for trace in view["traces"]
        for kind in ("hovertemplate", "texttemplate")
    }
    assert len(templates) > 3
    assert not any("script" in template for template in templates)
