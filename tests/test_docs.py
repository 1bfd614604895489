"""The manual's examples give what it shows, its links resolve, and its reference is current."""

import re

import pytest

from gridclock.reference import pages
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


def test_the_reference_is_current():
    folder = DOCS / "reference"
    kept = {p.relative_to(folder).as_posix(): p.read_text("utf-8") for p in folder.rglob("*.md")}
    outdated = sorted({name for name, _ in kept.items() ^ pages().items()})
    assert not outdated, "Run `python -m gridclock.reference`."


def test_every_entry_of_the_reference_has_a_meaning():
    lines = (line for page in pages().values() for line in page.splitlines())
    assert [line for line in lines if line.endswith("|  |")] == []
