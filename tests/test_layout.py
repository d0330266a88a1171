"""What keeps the tree easy to find one's way in, beyond the import contracts."""

import ast
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parents[1]


def nodes_in(folder, kind):
    for path in (ROOT / folder).rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        yield from (node for node in ast.walk(tree) if isinstance(node, kind))


def test_no_two_classes_of_the_host_share_a_name():
    names = Counter(node.name for node in nodes_in("host", ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []


def test_no_test_imports_from_another_test_file():
    imported = [
        f"{getattr(node, 'module', '')}.{alias.name}"
        for node in nodes_in("tests", ast.Import | ast.ImportFrom)
        for alias in node.names
    ]
    assert "tests.trace.Trace" in imported
    assert [name for name in imported if ".test_" in name] == []
