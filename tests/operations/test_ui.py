"""An operator's rerun, clicked through Prefect's UI."""

import re
import shutil

import pytest

from gridclock.core.calendar import MINUTE
from tests.operations.served import serve
from tests.operations.support import NOON, PATIENCE_S, available, supply_bids

pytestmark = pytest.mark.browser

QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture
def page():
    from playwright.sync_api import sync_playwright

    names = ("chromium", "chromium-browser", "google-chrome")
    chromium = next(filter(None, map(shutil.which, names)), None)
    assert chromium, "Chromium must be on PATH."
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page()
        page.set_default_timeout(1000 * PATIENCE_S)
        page.route(re.compile(r"^(?!http://127\.0\.0\.1:)"), lambda route: route.abort())
        yield page


def copy_with_change(page, ui, run, change):
    page.goto(f"{ui}/v2/runs/flow-run/{run['id']}")
    page.get_by_role("tab", name="Artifacts").click()
    page.get_by_text("filter-checks").first.wait_for()
    page.get_by_role("button", name="Open menu").first.click()
    page.get_by_text("Copy to new run").click()
    page.get_by_role("tab", name="list", exact=True).click()
    page.get_by_role("button", name="Add item").click()
    page.get_by_role("tabpanel", name="list").get_by_role("textbox").fill(change)
    with page.expect_response(re.compile("/create_flow_run$")) as created:
        page.get_by_role("button", name="Submit").click()
    return created.value.json()


def test_a_copy_of_a_run_keeps_its_period_and_takes_a_changed_setting(workspace, page):
    supply_bids(workspace)
    with serve(workspace, "--port", "0") as served:
        first = served.until(served.start("filter", scheduled=NOON - 10 * MINUTE))
        assert available(workspace) == ["a", "b"]
        ui = served.url.removesuffix("/api")
        copy = served.until(copy_with_change(page, ui, first, "filtering.enabled=false"))
    assert (copy["state_type"], copy["name"]) == ("COMPLETED", "filter 2026-03-10 12:00 CET")
    assert available(workspace) == ["a", "b", "c"]
