"""The Chips view: it shows the chips' cards, and carries out what is done to them."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import Any

from ledgen._control.card import Button, Card, Field, Knob, Readout
from ledgen._control.onlooker import LinkInUseError, Onlooker
from ledgen.board import Board
from ledgen.errors import BudgetWarning

from .hub import Hub
from .script import Script
from .station import Station

_DIGITS = 5


class ChipsView:
    """Publishes what the cards are as the topic "cards", and each one's readout as "card NAME"."""

    def __init__(
        self, hub: Hub, station: Station, script: Script, kinds: Sequence[type[Card]]
    ) -> None:
        self._hub = hub
        self._station = station
        self._script = script
        self._kinds = kinds
        self._onlooker: Onlooker | None = None
        self._cards: dict[str, Card] = {}
        self._controls: dict[str, dict[str, Knob | Button]] = {}
        station.watchers.append(self._watch)
        hub.handlers.update(operate=self._operate, paint=self._paint)

    async def _operate(
        self, chip: str, control: str, values: list[Any], gesture: object = None
    ) -> str | None:
        try:
            found = self._controls[chip][control]
            pairs = list(zip(_fields_of(found), values, strict=True))
        except (KeyError, TypeError, ValueError):
            raise ValueError("the panel has no such control: reload the page") from None
        arguments = [_from_page(field, value) for field, value in pairs]
        return await self._act(chip, lambda driver: found.apply(driver, *arguments), gesture)

    async def _paint(self, chip: str, levels: list[Any]) -> str | None:
        try:
            card, wanted = self._cards[chip], dict(levels)
        except (KeyError, TypeError, ValueError):
            raise ValueError("the panel has no such chain: reload the page") from None
        return await self._act(chip, lambda driver: card.paint(driver, wanted))

    async def _act(
        self, chip: str, action: Callable[[Any], object], gesture: object = None
    ) -> str | None:
        """Returns the driver's warning, if it gives one."""

        def job(board: Board) -> str | None:
            with (
                self._script.taking_down(board, gesture) as scribe,
                warnings.catch_warnings(record=True) as caught,
            ):
                warnings.simplefilter("always", BudgetWarning)
                action(scribe(chip))
            return str(caught[-1].message) if caught else None

        return await self._station.run(job)

    def _watch(self) -> bool:
        if self._onlooker is not self._station.onlooker:
            self._deal(self._station.onlooker)
        is_changing = False
        for name, card in self._cards.items():
            shown = None
            if not self._station.trouble:
                try:
                    readout = card.read()
                except LinkInUseError as error:
                    shown = {"summary": str(error)}
                else:
                    is_changing |= readout.is_changing
                    shown = self._readout_for_page(name, readout)
            self._hub.publish(f"card {name}", shown)
        return is_changing

    def _deal(self, onlooker: Onlooker) -> None:
        """A board that comes back may have another bitstream."""
        self._onlooker = onlooker
        cards = [
            kind(onlooker) for kind in self._kinds if kind.feature in onlooker.identity.features
        ]
        self._cards = {card.name: card for card in cards}
        self._controls = {
            card.name: {_name_of(control): control for control in card.controls()} for card in cards
        }
        described = [
            {
                "name": card.name,
                "title": card.title,
                "purpose": card.purpose,
                "controls": list(map(_control_for_page, self._controls[card.name].values())),
            }
            for card in cards
        ]
        self._hub.publish("cards", described)

    def _readout_for_page(self, chip: str, readout: Readout) -> dict[str, Any]:
        values = {
            name: _to_page(control.field, readout.values[name])
            for name, control in self._controls[chip].items()
            if isinstance(control, Knob) and name in readout.values
        }
        return {
            **vars(readout),
            "values": values,
            "leds": list(map(vars, readout.leds)),
            "lamps": list(map(vars, readout.lamps)),
            "matrix": readout.matrix and vars(readout.matrix),
        }


def _name_of(control: Knob | Button) -> str:
    return control.field.name if isinstance(control, Knob) else control.name


def _fields_of(control: Knob | Button) -> Sequence[Field]:
    return [control.field] if isinstance(control, Knob) else control.fields


def _control_for_page(control: Knob | Button) -> dict[str, Any]:
    fields = [
        asdict(field)
        | {
            "stops": [_to_page(field, stop) for stop in field.stops],
            "default": _to_page(field, field.default),
        }
        for field in _fields_of(control)
    ]
    is_knob = isinstance(control, Knob)
    return {
        "name": _name_of(control),
        "is_knob": is_knob,
        "is_rare": control.is_rare,
        "fields": fields,
    }


def _to_page(field: Field, value: Any) -> Any:
    if field.kind != "number" or value is None:
        return value
    return float(f"{value / field.scale:.{_DIGITS}g}")


def _from_page(field: Field, value: Any) -> Any:
    """The driver judges the value. This only sees to it that it is of the right kind."""
    if field.kind != "number":
        if not isinstance(value, bool if field.kind == "switch" else str):
            raise ValueError(f"{value!r} does not suit {field.name}: reload the page")
        return value
    if type(value) not in (int, float):
        raise ValueError(f"{field.name} needs a number")
    # A driver rounds down, so a step that is typed as the page shows it must not fall just short.
    meant = [stop for stop in field.stops if _to_page(field, stop) == value]
    scaled = float(f"{meant[0] if meant else value * field.scale:.8g}")
    return int(scaled) if scaled.is_integer() else scaled
