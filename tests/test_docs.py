"""The manual's examples give what it shows, its links resolve, and its reference is current."""

import re

import pytest

from gridclock.reference import PAGES
from tests.support import ROOT
from tests.support.examples import finished_tutorial, run_page, tutorial  # noqa: F401

DOCS = ROOT / "docs"
MARKDOWN = sorted([*ROOT.glob("*.md"), *DOCS.rglob("*.md")])
FENCED = re.compile(r"^```.*?^```$", re.MULTILINE | re.DOTALL)
LINK = re.compile(r"\]\(([^)\s]+)\)")


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.usefixtures("tutorial")
@pytest.mark.parametrize("page", ["explain.md", "python.md"])
def test_the_tutorial_and_the_pages_that_follow_it_give_what_they_show(page):
    assert run_page(DOCS / page) >= 3


def test_an_example_that_shows_something_else_fails(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```console\n$ gridclock --version\ngridclock 0.0\n```\n")
    with pytest.raises(AssertionError, match="--version"):
        run_page(page)


@pytest.mark.parametrize("page", MARKDOWN, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_resolve(page):
    def resolves(link):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        return target.exists() and (not anchor or anchor in anchors(target))

    links = (link for link in LINK.findall(prose(page)) if "://" not in link)
    assert [link for link in links if not resolves(link)] == []


@pytest.mark.parametrize("name", PAGES)
def test_the_reference_is_current(name):
    is_current = (DOCS / "reference" / name).read_text(encoding="utf-8") == PAGES[name]()
    assert is_current, "Run `python -m gridclock.reference`."


@pytest.mark.parametrize("name", PAGES)
def test_every_entry_of_the_reference_has_a_meaning(name):
    assert [line for line in PAGES[name]().splitlines() if line.endswith("|  |")] == []
