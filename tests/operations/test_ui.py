"""What an operator sees and clicks, in Prefect's UI and on the status page."""

import re
import shutil

import pytest

from gridclock.core.calendar import MINUTE
from tests.operations.support import PATIENCE_S, available
from tests.support import gridclock

pytestmark = pytest.mark.browser

CREDENTIALS = {"username": "operator", "password": "made-up"}
LOGIN = ":".join(CREDENTIALS.values())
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
        page = playwright.chromium.launch(executable_path=chromium, args=QUIET).new_page(
            timezone_id="America/New_York", http_credentials=CREDENTIALS
        )
        page.add_init_script(f"localStorage.setItem('prefect-password', btoa('{LOGIN}'))")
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
    return submit(page)


def fill_in(page, field, text):
    form = page.locator(f"label:text-matches('^{field}', 'i')").locator(
        "xpath=ancestor::*[.//*[@role='tab']][1]"
    )
    form.get_by_role("tab", name="str", exact=True).click()
    form.get_by_role("textbox").fill(text)


def submit(page):
    with page.expect_response(re.compile("/create_flow_run$")) as created:
        page.get_by_role("button", name="Submit").click()
    assert created.value.ok, created.value.text()
    return created.value.json()


def test_a_copy_of_a_run_keeps_its_period_and_takes_a_changed_setting(served, noon, page):
    first = served.until(served.start("filter", scheduled=noon - 10 * MINUTE))
    assert available(served.workspace, noon) == ["a", "b"]
    copy = served.until(copy_with_change(page, served.ui, first, "filtering.enabled=false"))
    assert (copy["state_type"], copy["name"]) == ("COMPLETED", f"filter {noon:%Y-%m-%d} 12:00 CET")
    assert available(served.workspace, noon) == ["a", "b", "c"]


def test_a_time_in_the_form_is_the_workspace_s_whatever_the_browser_s_zone(served, noon, page):
    page.goto(f"{served.ui}/v2/deployments/deployment/{served.deployment('filter')['id']}/run")
    page.get_by_text("A rerun publishes").first.wait_for()
    fill_in(page, "time", f"{noon:%Y-%m-%d} 12:15")
    assert served.until(submit(page))["name"] == f"filter {noon:%Y-%m-%d} 12:15 CET"


def test_the_deployments_say_what_they_are(served, page):
    page.goto(f"{served.ui}/v2/deployments/deployment/{served.deployment('settlement')['id']}")
    page.get_by_text("between day 3 and 7 of the month").first.wait_for()
    assert "Every year" not in page.inner_text("body")


def test_a_rejected_file_leads_from_the_run_list_to_the_status_page(served, noon, page):
    (served.workspace.inbox / "loads.csv").write_text("time,bus,mw\n<b>never</b>,A,1")
    run = served.until(served.start("capacity", day=f"{noon:%Y-%m-%d}"))
    assert gridclock("report", "--day", f"{noon:%Y-%m-%d}", "-w", served.workspace.root).code == 0
    page.goto(f"{served.ui}/v2/runs")
    page.get_by_text("FileRejected").first.wait_for()
    page.goto(f"{served.ui}/v2/runs/flow-run/{run['id']}")
    page.get_by_role("tab", name="Artifacts").click()
    page.get_by_text("status", exact=True).first.click()
    page.goto(page.get_by_role("link", name="Status page", exact=True).get_attribute("href"))
    assert '"<b>never</b>"' in page.inner_text("#rejected")
    assert page.locator("[data-flow=filter] i").count() in (92, 96, 100)
    page.locator("#reports").get_by_role("link", name=f"{noon:%Y-%m-%d}").click()
    page.get_by_role("heading", name=f"{noon.day} {noon:%B %Y}").first.wait_for()
