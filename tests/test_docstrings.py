"""`help()` describes each public name and attribute, and each port of a component."""

import ast
import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import pytest

import ledgen_gateware
from ledgen._bench.selftest.result import SelfTestResult
from ledgen._instruments.capture.recording import Recording
from ledgen._instruments.pattern.playback import PlayedPattern
from ledgen.board import Moment

PACKAGES = [
    "ledgen",
    "ledgen.check",
    "ledgen.circuit",
    "ledgen.drivers",
    "ledgen.margin",
    "ledgen.panel",
    "ledgen.rig",
    "ledgen_platforms.virtual",
]


def exported():
    for package in map(importlib.import_module, PACKAGES):
        yield from (getattr(package, name) for name in package.__all__)


CLASSES = [*filter(inspect.isclass, exported()), Moment, PlayedPattern, Recording, SelfTestResult]
MEMBERS = {
    **{function.__name__: function for function in filter(inspect.isfunction, exported())},
    **{
        f"{cls.__name__}.{name}": member
        for cls in CLASSES
        for base in cls.__mro__
        if base.__module__.startswith("ledgen")
        for name, member in vars(base).items()
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
    },
}


def listed(docstring, heading):
    """The names under a heading. An entry may have several, as `a, b (in): ...`."""
    section = re.search(rf"^{heading}.*:\n((?:    .*\n?)+)", docstring or "", re.MULTILINE)
    entries = re.split(r"\n(?=    \S)", section[1]) if section else []
    names = " ".join(entry.partition(":")[0] for entry in entries)
    return set(re.findall(r"\w+", re.sub(r"\(.*?\)", "", names)))


def gaps_in_class(cls):
    assigned = re.findall(r"self\.([a-z]\w*)(?:: [^=\n]+)? = ", inspect.getsource(cls))
    names = set(assigned) - vars(cls).keys()
    if dataclasses.is_dataclass(cls):
        names |= {field.name for field in dataclasses.fields(cls) if not field.name.startswith("_")}
    return names - listed(inspect.getdoc(cls), "Attributes")


def test_each_public_call_has_a_docstring():
    assert {"connect", "Cat4016.play", "Ncp5612.rate", "Recording.save"} <= MEMBERS.keys()
    assert [name for name, member in MEMBERS.items() if not inspect.getdoc(member)] == []


def test_each_public_class_describes_its_attributes():
    """A string under a field is lost when Python runs, so `help()` cannot show it."""
    gaps = {cls.__name__: gaps_in_class(cls) for cls in CLASSES}
    assert {name: missing for name, missing in gaps.items() if missing} == {}


def components():
    for path in sorted(Path(ledgen_gateware.__file__).parent.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            bases = [ast.unparse(base) for base in getattr(node, "bases", [])]
            if "wiring.Component" in bases:
                yield pytest.param(node, id=f"{path.stem}.{node.name}")


def ports_of(component):
    """Read from the source, which also shows the ports that only some arguments give it."""
    for node in ast.walk(component):
        pairs = []
        if isinstance(node, ast.AnnAssign):
            pairs = [(node.target, node.annotation)]
        elif isinstance(node, ast.Dict):
            pairs = zip(node.keys, node.values, strict=True)
        elif isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Subscript):
            pairs = [(node.targets[0].slice, node.value)]
        for name, member in pairs:
            is_named = isinstance(name, ast.Name | ast.Constant)
            if is_named and re.match(r"(wiring\.)?(In|Out)\(", ast.unparse(member)):
                yield ast.unparse(name).strip("'")


@pytest.mark.parametrize("component", list(components()))
def test_each_component_lists_its_ports(component):
    ports = set(ports_of(component))
    assert ports
    assert ports - listed(ast.get_docstring(component), "Ports") == set()
