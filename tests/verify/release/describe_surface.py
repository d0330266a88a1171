"""Prints what a program may rely on in the ledgen that it imports, as JSON."""

import dataclasses
import enum
import importlib
import inspect
import json
import pkgutil
import re
from contextlib import suppress

import typer
from amaranth import Shape
from amaranth.lib import data

import ledgen
from ledgen.cli.app import app

PACKAGES = ["ledgen", "ledgen.check", "ledgen.drivers", "ledgen.rig", "ledgen_platforms.virtual"]
HAS_INSTRUMENTS = "margin" in {module.name for module in pkgutil.iter_modules(ledgen.__path__)}
"""The first release has no sweeps, captures or patterns."""
if HAS_INSTRUMENTS:
    PACKAGES.append("ledgen.margin")
ENGINES = {
    "analog": "SigmaDelta",
    "cat4016": "Cat4016",
    "cat4026": "Cat4026",
    "i2c": "I2cWriter",
    "ncp5612": "Ncp5612",
    "ncp5623": "Ncp5623",
}
MADE_ONLY_BY_LEDGEN = {"Board", "Timeline", "Result", "Cat4016", "Cat4026", "Ncp5612", "Ncp5623"}
"""The host's classes whose constructors are internal."""
ANY_NUMBER = -1
OPTION_VALUES = [
    *["0", "7", "010", "+5", "-1", "1_000", "65535", "2147483647"],
    *["0.25", ".5", "5.", "1e6", "2.5E-3", " 3 ", "nan", "inf"],
    *["amaranth", "cxxrtl"],
]


def describe_call(name, function):
    yield f"{name}()", "callable"
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name == "self":
            continue
        label = f"{name}() {parameter.name}"
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{label} position", position
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{label} keyword", True
        if dataclasses.is_dataclass(parameter.default):  # Its fields are described with its class.
            yield f"{label} default", type(parameter.default).__name__
        elif parameter.default is not parameter.empty:
            yield f"{label} default", repr(parameter.default)
        elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            yield f"{label} required", True


def describe_class(name, cls):
    for base in cls.__mro__[1:]:
        if issubclass(base, BaseException):
            yield f"{name} is a {base.__name__}", True
    if issubclass(cls, enum.Enum):
        yield from ((f"{name}.{member.name}", member.value) for member in cls)
        return
    if inspect.isfunction(cls.__init__) and cls.__name__ not in MADE_ONLY_BY_LEDGEN:
        yield from describe_call(name, cls)
    yield from describe_members(name, cls)


def describe_members(name, cls):
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("ledgen"):
            yield from describe_own_members(name, base)


def describe_own_members(name, cls):
    assigned = re.findall(r"self\.(\w+)(?:: [^=\n]+)? = ", inspect.getsource(cls))
    for attribute in [*assigned, *inspect.get_annotations(cls), *vars(cls)]:
        if attribute.startswith("_") and attribute not in ("__enter__", "__exit__", "__bool__"):
            continue
        label = f"{name}.{attribute}"
        yield label, "present"
        member = vars(cls).get(attribute)
        if isinstance(member, property) and member.fset:
            yield f"{label} settable", True
        elif inspect.isfunction(member) and not attribute.startswith("_"):
            yield from describe_call(label, member)


def describe_shape(name, shape):
    if isinstance(shape, data.Layout):
        for key, field in shape:
            yield f"{name}.{key} offset", field.offset
            yield from describe_shape(f"{name}.{key}", field.shape)
    else:
        yield f"{name} shape", repr(Shape.cast(shape))


def describe_engine(name, cls):
    yield from describe_call(name, cls)
    engine = cls()
    for path, member, _ in engine.signature.flatten(engine):
        port = ".".join(map(str, (name, *path)))
        yield f"{port} flow", member.flow.name
        yield from describe_shape(port, member.shape)


def describe_command(name, command):
    yield f"{name}()", "command"
    for position, option in enumerate(command.params):
        is_argument = option.param_type_name == "argument"
        for flag in [f"argument {position}"] if is_argument else option.opts:
            label = f"{name}() {flag}"
            yield f"{label} default", str(option.default)
            # An argument that takes any number of values is described as taking one, as it does.
            count = 1 if option.nargs == ANY_NUMBER else option.nargs
            yield f"{label} values", count
            if option.required:
                yield f"{label} required", True
            if option.multiple:
                yield f"{label} repeats", True
            if getattr(option, "is_flag", False):
                yield f"{label} is a flag", True
                continue
            for text in OPTION_VALUES:
                with suppress(typer.BadParameter):
                    given = text if count == 1 else [text] * count
                    yield f"{label} reads {text!r}", str(option.type.convert(given, option, None))
        for flag in option.secondary_opts:
            yield f"{name}() {flag} is the opposite of", option.opts[0]


def exported():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            yield f"{package.__name__}.{name}", getattr(package, name)


def handed_out():
    """The objects that a program gets from a board, and whose classes no package exports."""
    with ledgen.connect("sim") as board:
        with board.timeline() as timeline:
            moment = timeline.at(0)
            moment.cat4016.write([0])
        yield "moment", moment
        board.off()
        if HAS_INSTRUMENTS:
            yield "capture", board.capture()
            yield "pattern", board.play_pattern({"ncp5612_cntl": [(0, 1)]})


def import_paths():
    """Where exported names are defined, if a program could take that module for public."""
    for _, value in exported():
        if inspect.isclass(value) or inspect.isfunction(value):
            path = f"{value.__module__}:{value.__name__}"
            if "._" not in path:
                yield path


def describe():
    for label, value in exported():
        yield label, "present"
        if inspect.isclass(value):
            yield from describe_class(label, value)
        elif inspect.isfunction(value):
            yield from describe_call(label, value)
    for label, value in handed_out():
        yield from describe_members(label, type(value))
    for module, name in ENGINES.items():
        engines = importlib.import_module(f"ledgen_gateware.engines.{module}")
        yield from describe_engine(f"engines.{name}", getattr(engines, name))
    group = typer.main.get_command(app)
    yield from describe_command("ledgen", group)
    for name, command in group.commands.items():
        yield from describe_command(f"ledgen {name}", command)


if __name__ == "__main__":
    print(json.dumps({"facts": dict(describe()), "import paths": list(import_paths())}))
