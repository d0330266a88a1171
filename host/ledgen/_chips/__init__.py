"""The table of chips. Each has a folder here, which holds all that the host knows of it.

A folder's modules have fixed names. The functions below load one module of every chip, so
a command pays only for those that it uses. The public modules hand them to the generic code.
"""

from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ledgen_gateware.spec.features import CHIPS, Feature

if TYPE_CHECKING:
    from ledgen._bench.chip_bench import ChipBench
    from ledgen._bench.sweep.catalogue import ChipSweeps
    from ledgen._circuit.chip_circuit import ChipCircuit
    from ledgen._common.chip_settings import ChipSettings
    from ledgen._control.card import Card
    from ledgen._instruments.chip_control import ChipControl
    from ledgen._judge.decoder import Decoder

FOLDERS = (
    "ncp5612",
    "cat4016",
    "ncp5623",
    "cat4026",
)


def settings() -> dict[str, type["ChipSettings"]]:
    return {chip: _module(chip, "settings").SETTINGS for chip in FOLDERS}


def controls() -> list["ChipControl"]:
    return [_module(chip, "control").CONTROL for chip in FOLDERS]


def decoders(rig: object, **options: Mapping[str, object]) -> list["Decoder"]:
    """With a `rig` of `None`, each assumes its defaults, and as little as it can.

    `options` has, by the chip's name, any further arguments of its `decoder`.
    """
    return [_module(chip, "rules").decoder(rig, **options.get(chip, {})) for chip in FOLDERS]


def benches() -> list["ChipBench"]:
    return [_module(chip, "bench").BENCH for chip in FOLDERS]


def sweeps(rig: object = None) -> list["ChipSweeps"]:
    """A sweep is a pattern, so a chip whose pins no pattern can drive has no such module."""
    swept = [chip for chip in FOLDERS if Feature[chip.upper()] in CHIPS]
    return [_module(chip, "sweeps").sweeps(rig) for chip in swept]


def cards() -> list[type["Card"]]:
    return [module.CARD for module in _optional_modules("card")]


def circuits() -> list[type["ChipCircuit[Any]"]]:
    return [module.CIRCUIT for module in _optional_modules("circuit")]


def cli_commands() -> list[Callable[..., None]]:
    return [command for chip in FOLDERS for command in _module(chip, "cli").COMMANDS]


def _module(chip: str, module: str) -> Any:
    return import_module(f"{__name__}.{chip}.{module}")


def _optional_modules(module: str) -> list[Any]:
    return [_module(chip, module) for chip in FOLDERS if find_spec(f"{__name__}.{chip}.{module}")]
