"""The report in headless Chromium."""

import shutil
from contextlib import contextmanager
from datetime import date

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from gridclock.analysis.report import write_report
from gridclock.core.calendar import HOUR, month_period
from tests.report.support import DAY, MARKUP, period_of, publish, with_markup

pytestmark = pytest.mark.browser

FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PRINT = "dispatchEvent(new Event('beforeprint'))"
HOVER_EVERYTHING = """() => [...document.querySelectorAll(".plot")].flatMap((plot) =>
    plot.data.flatMap((trace, curveNumber) => {
        const subplot = (trace.xaxis ?? "x") + (trace.yaxis ?? "y");
        const pointNumber = trace.type === "heatmap" ? [0, 0] : 0;
        if (!trace.x?.length || trace.hoverinfo === "skip") return [];
        Plotly.Fx.hover(plot, [{ curveNumber, pointNumber }], subplot);
        const labels = plot.querySelectorAll(".hoverlayer text");
        const found = [...labels].map((x) => [x.textContent, x.querySelectorAll("a").length]);
        Plotly.Fx.unhover(plot);
        return found;
    }))"""


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.fail("These tests need chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="module")
def day_report(demo, tmp_path_factory):
    return write_report(demo, period_of(demo), tmp_path_factory.mktemp("day") / "report.html")


@contextmanager
def opened(browser, path):
    """The page, far from the workspace's time zone. It may ask for nothing, and log no fault."""
    size, faults, asked = {"width": 1280, "height": 720}, [], []
    with browser.new_context(viewport=size, offline=True, timezone_id="Asia/Tokyo") as context:
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda m: m.type == "error" and faults.append(m.text))
        page.on("request", lambda request: asked.append(request.url))
        page.goto(path.as_uri())
        page.locator("body[data-ready]").wait_for()
        yield page
    assert faults == []
    assert [url for url in asked if not url.startswith("data:")] == [path.as_uri()]


def test_charts_are_drawn_as_they_come_into_view(browser, day_report):
    with opened(browser, day_report) as page:
        plots = page.locator(".plot").all()
        assert page.locator("#settlement .main-svg").count() == 0
        assert len(plots) > 10
        for plot in plots:
            plot.scroll_into_view_if_needed()
            expect(plot.locator(".trace, .hm").first).to_be_attached()
        assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def test_menus_and_buttons_change_the_chart(browser, day_report):
    with opened(browser, day_report) as page:
        figure = page.locator("#merit-order figure").first
        figure.get_by_label("Product").select_option("aFRR")
        figure.get_by_label("Quarter-hour").select_option("03:00")
        prices = "figure => figure.querySelector('.plot').data[0].y"
        before = figure.evaluate(prices)
        figure.get_by_role("button", name="Previous").click()
        expect(figure.get_by_label("Quarter-hour")).to_have_value("02:45")
        assert figure.evaluate(prices) != before


def test_a_long_table_can_be_searched_and_opened(browser, day_report):
    with opened(browser, day_report) as page:
        figure = page.locator("figure", has_text="Peak loadings")
        shown = figure.locator("tbody tr:visible")
        expect(shown).to_have_count(10)
        figure.get_by_role("button", name="Show all").click()
        expect(shown).to_have_count(figure.locator("tbody tr").count())
        figure.get_by_role("searchbox").fill("coast")
        assert all("Coast" in text for text in shown.all_inner_texts() or [""])


def test_printing_draws_every_chart_of_a_month_at_the_papers_width(browser, demo, tmp_path):
    path = write_report(demo, month_period(DAY, demo.settings.zone), tmp_path / "month.html")
    with opened(browser, path) as page:
        widths = page.evaluate(
            f"{PRINT}, [...document.querySelectorAll('.plot')]"
            ".map((plot) => plot.querySelector('.main-svg').width.baseVal.value)"
        )
        assert len(widths) > 10
        assert set(widths) == {966}


def test_the_repeated_hour_is_drawn_twice(browser, workspace):
    day = date(2026, 10, 25)
    times = period_of(workspace, day).starts(HOUR)
    cri = pd.DataFrame({"time": times, "cri_zone": "2026", "direction": "up", "level": "high"})
    publish(workspace, day, cri=cri)
    with opened(browser, write_report(workspace, period_of(workspace, day))) as page:
        page.evaluate(PRINT)
        ticks = page.locator("#cri g.xtick").all_text_contents()
        assert ticks[:4] == ["00:00", "02:00CEST", "02:00CET", "04:00"]
        assert page.locator("#cri g.ytick").all_text_contents() == ["2026"]
        assert page.locator("#cri .heatmap-label").count() == 25


def test_names_stay_text_in_labels_and_hovers(browser, demo, tmp_path):
    workspace = with_markup(demo, tmp_path / "workspace")
    with opened(browser, write_report(workspace, period_of(workspace))) as page:
        page.evaluate(PRINT)
        assert page.title().endswith(MARKUP)
        assert page.locator("img, svg a").count() == 0
        assert f"Coast{MARKUP}" in page.locator("#cri g.ytick").all_text_contents()
        assert f"Eastland{MARKUP}" in page.locator("#prices .legendtext").all_text_contents()
        hovers = page.evaluate(HOVER_EVERYTHING)
        assert sum(MARKUP in text for text, _ in hovers) > 10
        assert not any(links for _, links in hovers)
        assert all(MARKUP in text for text, _ in hovers if "go" in text and "&" in text)
