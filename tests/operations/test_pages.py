"""The status page and the reports that `serve` hosts."""

import asyncio

import httpx
import pytest
from lxml import html

from gridclock.core.calendar import MINUTE
from gridclock.service.pages.app import create_app
from gridclock.service.pages.status import render
from tests.operations.support import DAY, NOON, run, supply_bids, supply_cap

MARKUP = "<img src=x onerror=alert(1)>"


def get(workspace, path, password=None, method="GET", **options):
    async def ask():
        transport = httpx.ASGITransport(create_app(workspace.root, "http://127.0.0.1:1", password))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            return await client.request(method, path, **options)

    return asyncio.run(ask())


@pytest.fixture
def report(workspace):
    (workspace.root / "reports").mkdir()
    (workspace.root / "reports" / "2026-03-10.html").write_text("made up")
    return "/reports/2026-03-10.html"


def test_the_page_shows_the_day_and_the_command_that_mends_it(workspace):
    supply_bids(workspace)
    run(workspace, "filter", time=NOON)
    supply_cap(workspace, 10)
    page = html.fromstring(render(workspace, "", DAY, NOON + 7 * MINUTE))
    states = page.xpath("//div[@data-flow='filter']/i/@class")
    assert (len(states), states[46:52]) == (
        96,
        ["missing", "missing", "stale", "late", "upcoming", "upcoming"],
    )
    (row,) = page.xpath("//section[@id='actions']//tr[td[1]='stale']")
    assert "cri changed" in row.text_content()
    assert row.findtext(".//code") == f"gridclock catch-up --day 2026-03-10 -w {workspace.root}"


@pytest.mark.parametrize(("day", "runs"), [("2026-03-29", 92), ("2026-10-25", 100)])
def test_the_timeline_follows_the_clock_change(workspace, day, runs):
    page = html.fromstring(get(workspace, f"/?day={day}").text)
    assert len(page.xpath("//div[@data-flow='filter']/i")) == runs


def test_files_are_listed_and_their_text_stays_text(workspace):
    (workspace.inbox / "rejected").mkdir()
    for name in (f"{MARKUP}.csv", f"rejected/{MARKUP}.csv", f"rejected/{MARKUP}.csv.reason.txt"):
        (workspace.inbox / name).write_text(MARKUP)
    (workspace.inbox / "caf\udce9.csv").write_text("")
    page = html.fromstring(get(workspace, "/").text)
    assert page.xpath("//section[@id='rejected']//td/text()") == [f"{MARKUP}.csv", MARKUP]
    assert f"{MARKUP}.csv" in page.xpath("//section[@id='waiting']//td/text()")
    assert page.xpath("//img") == []


def test_only_the_reports_are_served_and_only_read(workspace, report):
    (workspace.root / "reports" / "link.html").symlink_to(workspace.root / "gridclock.toml")
    assert get(workspace, report).text == "made up"
    for path in ("/reports/..%2Fgridclock.toml", "/gridclock.toml", "/reports/link.html"):
        assert get(workspace, path).status_code == 404
    assert get(workspace, report, method="PUT").status_code == 405
    assert get(workspace, "/?day=never").status_code == 400


def test_the_password_is_asked_for_and_without_one_only_loopback_is_answered(workspace, report):
    for path in ("/", report):
        assert get(workspace, path, "a:b").status_code == 401
        assert get(workspace, path, "a:b", auth=("a", "c")).status_code == 401
    assert get(workspace, report, "a:b", auth=("a", "b")).status_code == 200
    assert get(workspace, report, headers={"Host": "other.example"}).status_code == 403
