"""The manual's examples run as they are written, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from tests.conftest import skip_without_compiler

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [page for page in PAGES if not page.is_symlink()]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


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
    lines = "".join(blocks(ROOT / "docs" / "reference" / "cli.md", "sh")).splitlines()
    assert len(lines) > 10
    for line in lines:
        status, shown = run(line.removeprefix("ledgen "))
        assert status == 0, (line, shown)
    bench.check()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target in re.findall(r"\]\((?!https:)(\S+?)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = target.partition("#")
        linked = page.parent / name if name else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings], target
