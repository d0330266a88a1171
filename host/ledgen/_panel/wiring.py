"""What the Bench view shows of the rig itself: its connectors and its circuit."""

from itertools import groupby
from typing import Any

from ledgen import _chips
from ledgen._circuit import wording
from ledgen._common.chip_settings import chip_title
from ledgen._control.card import Card
from ledgen._control.steps import chip_name
from ledgen.circuit import review
from ledgen.rig import Rig
from ledgen_gateware.spec.features import EVERY_CHIP, feature_names
from ledgen_platforms.boards import ONBOARD_UART

_PMOD_POWER = {"5": "GND", "6": "3.3 V", "11": "GND", "12": "3.3 V"}
_PMOD_COLUMNS = range(1, 7), range(7, 13)
_PMOD_SIGNALS = {"1", "2", "3", "4", "7", "8", "9", "10"}
_SHORT_HEADER = 12


def pinout(rig: Rig) -> dict[str, Any]:
    """Each connector that has a pin of the design, as columns of contacts."""
    # These import Amaranth, which is slow.
    from ledgen_platforms.ice40.pinout import locate_pins
    from ledgen_platforms.loading import load_platform

    design, board = rig.design, rig.design.board
    platform = load_platform(board.platform)
    locations = locate_pins(design, platform)
    chips = feature_names(design.features & EVERY_CHIP)
    cards = {chip_name(card.feature): card for card in _chips.cards()}
    wired: dict[str, dict[str, Any]] = {}
    elsewhere = []
    for pin in design.fitted_pins:
        package_pin, position, resources = locations[pin.name]
        if position is None or design.pins[pin.name] in ONBOARD_UART.values():
            shared = f" ({', '.join(resources)})" if resources else ""
            elsewhere.append(f"{pin.name} on package pin {package_pin}{shared}")
            continue
        chip, _, signal = pin.name.partition("_")
        connector, _, number = position.partition(":")
        wired.setdefault(connector, {})[number] = {
            "pin": pin.name,
            "signal": cards.get(chip, Card).pin_name(rig, signal) if chip in chips else pin.name,
            "owner": chip_title(rig, chip) if chip in chips else None,
            "hue": chips.index(chip) if chip in chips else None,
            "direction": pin.direction.value,
            "packagePin": package_pin,
            "notes": [*filter(None, [board.schematic_names.get(position)]), *resources],
        }

    connectors = []
    for (kind, index), connector in platform.connectors.items():
        if contacts := wired.get(name := f"{kind}_{index}"):
            is_pmod = kind == "pmod" and set(connector.mapping) == _PMOD_SIGNALS
            columns = _pmod(contacts) if is_pmod else _header(contacts, list(connector.mapping))
            connectors.append({"name": board.labels.get(name, name), "columns": columns})
    return {"connectors": connectors, "elsewhere": elsewhere, "note": board.wiring_note}


def _pmod(contacts: dict[str, Any]) -> list[list[Any]]:
    return [
        [
            {"number": number, "power": _PMOD_POWER.get(number), **contacts.get(number, {})}
            for number in map(str, column)
        ]
        for column in _PMOD_COLUMNS
    ]


def _header(contacts: dict[str, Any], numbers: list[str]) -> list[list[Any]]:
    """A platform gives neither a header's rows nor its power pins, so this is one strip.

    A short one is whole, to count along. A long one has `None` where contacts are left out.
    """
    if all(map(str.isdigit, numbers)) and (length := max(map(int, numbers))) <= _SHORT_HEADER:
        return [
            [
                {"number": number, "power": None if number in numbers else "not an I/O"}
                | contacts.get(number, {})
                for number in map(str, range(1, length + 1))
            ]
        ]
    column: list[Any] = []
    last = None
    for number in (each for each in numbers if each in contacts):
        if last and not (number.isdigit() and last.isdigit() and int(number) == int(last) + 1):
            column.append(None)
        column.append({"number": number, **contacts[number]})
        last = number
    return [column]


def circuit(rig: Rig) -> list[dict[str, Any]]:
    """The review, chip by chip."""
    chips = []
    for _, group in groupby(review(rig).figures, key=lambda figure: figure.chip):
        figures = list(group)
        rows = [
            {
                "cells": [figure.name, *wording.cells(figure)],
                "verdict": figure.verdict,
                "isSecondHand": figure.second_hand,
                "source": figure.source,
                "note": figure.note,
                "cure": wording.advice(figure) if figure.cures else "",
            }
            for figure in figures
        ]
        lacks_keys = any(figure.missing for figure in figures)
        chips.append(
            {
                "title": figures[0].part,
                "datasheet": figures[0].datasheet,
                "figures": rows,
                "request": wording.request(figures) if lacks_keys else "",
            }
        )
    return chips
