"""The manual's examples run as they are written, and its links lead somewhere."""

import re

import pytest

from tests.compiler import skip_without_compiler
from tests.manual import GUIDE, PAGES, README, blocks


@pytest.mark.parametrize(
    "example",
    [
        pytest.param(example, id=f"{page.stem}-{number}")
        for page in PAGES
        for number, example in enumerate(blocks(page, "python"), 1)
    ],
)
def test_python_example(example, tmp_path, monkeypatch):
    skip_without_compiler()
    monkeypatch.chdir(tmp_path)
    exec(example, {})


def test_the_command_lines_in_the_manual(bench, run):
    bench.connect()
    examples = blocks(GUIDE / "driving.md", "sh") + blocks(GUIDE / "self-test.md", "sh")
    lines = "".join(examples).splitlines()
    assert len(lines) > 10
    for line in lines:
        status, shown = run(line.removeprefix("ledgen "))
        assert status == 0, (line, shown)
    bench.check()


def prose(page):
    """The page without its blocks of code, in which a comment would look like a heading."""
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def links(page):
    """The file and the anchor of each link within the project."""
    for name, anchor in re.findall(r"\]\((?!https:)([^#)]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / name).resolve() if name else page, anchor


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for linked, anchor in links(page):
        assert linked.exists()
        if anchor:
            assert anchor in anchors(linked)


def test_the_readme_links_to_every_page():
    linked = {path for path, _ in links(README)}
    assert {page.resolve() for page in PAGES if page != README} <= linked


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_no_page_installs_ledgen_by_name(page):
    """ledgen is not on PyPI, so that could fetch a stranger's package."""
    assert not re.search(r"pip install\W+ledgen", page.read_text(encoding="utf-8"))
