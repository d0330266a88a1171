"""Review a rig's resistors, supplies and heat against the datasheets. No board is needed.

>>> import ledgen
>>> ledgen.circuit.resistor("cat4016", 25)
2430
>>> ledgen.circuit.review().ok
True
"""

import os
from collections.abc import Mapping
from typing import Any

from ledgen_gateware.spec.features import feature_names
from ledgen_platforms.names import unknown

from . import _chips
from ._circuit.chip_circuit import ChipCircuit
from ._circuit.figure import Cure, Figure
from ._circuit.review import Review, review_at_current, review_chip
from .rig import Rig, load_rig

__all__ = ["Cure", "Figure", "Review", "resistor", "review"]


def review(
    rig: str | os.PathLike[str] | Rig | None = None, *, currents: Mapping[str, float] | None = None
) -> Review:
    """Judge the circuit of each chip that is among the rig's engines.

    Args:
        rig: a rig file, a `Rig`, or `None` for the default one.
        currents: the mA wanted of some chips, by name. Only those are then reviewed, each with
            the `resistor` for its current in place of the rig's.

    Raises:
        ValueError: the rig file is bad, or `resistor` refuses one of the currents.
    """
    if not isinstance(currents, Mapping | None):
        raise ValueError(f"currents must be like {{'cat4016': 25}}, not {currents!r}")
    rig = load_rig(rig)
    figures = []
    if currents:
        for chip, milliamps in currents.items():
            figures += review_at_current(_circuit_called(chip, rig), milliamps)
    else:
        for circuit in _circuits(rig):
            if circuit.chip in feature_names(rig.design.features):
                figures += review_chip(circuit)
    return Review(tuple(figures), rig.ambient)


def resistor(
    chip: str, milliamps: float, *, rig: str | os.PathLike[str] | Rig | None = None
) -> float:
    """Return the E96 value, in ohms, that gives the most nominal current up to `milliamps`.

    Args:
        chip: a chip's name, or that of a shipped part such as "tlc5916".
        milliamps: the most that an LED is to carry.
        rig: it says which part "cat4016" is. A 74HC595 needs its `supply` and `led_vf`.

    Raises:
        ValueError: the chip is unknown, or cannot be set to that current.
    """
    circuit = _circuit_called(chip, load_rig(rig))
    return circuit.resistor().choose(circuit.part, milliamps)


def _circuits(rig: Rig) -> list[ChipCircuit[Any]]:
    return [kind.in_rig(rig) for kind in _chips.circuits()]


def _circuit_called(name: str, rig: Rig) -> ChipCircuit[Any]:
    circuits: dict[str, ChipCircuit[Any]] = {}
    for circuit in _circuits(rig):
        circuits |= {**circuit.alternatives(), circuit.chip: circuit}
    if (plain := str(name).strip().lower()) not in circuits:
        raise unknown("chip", plain, circuits)
    return circuits[plain]
